"""Numbers and stamps inside messages, rclpy's and a bag's alike."""
