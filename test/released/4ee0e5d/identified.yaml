/**:
  ros__parameters:
    signals:
      # 8022 samples over 80.21 s at a rate of 100 Hz, jitter 0.57 ms; unusable samples: 0.
      # Gaps above 3 intervals: 0; the longest interval is 0.0123 s.
      # Outliers: 0.
      # Quantised in steps of 1.53e-05.
      # L = 0.58 and noise = 0.0018 include a margin of 1.5 each.
      # No one bound suits all of the noise, so the file has noise: auto.
      # With these settings, ready is true for 100.0% of the samples after T.
      # From the column 'arm_3_joint_position': set topic and field to your robot's.
      "arm_3_joint_position":
        topic: "arm_3_joint_position"
        L: 0.58
        T: 0.67
        noise: "auto"
        smoothing: true
        timeout: 0.5
        max_outliers: 3
