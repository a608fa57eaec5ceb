/**:
  ros__parameters:
    signals:
      # 2000 samples over 19.99 s at a rate of 100 Hz, jitter 8.9e-13 ms; unusable samples: 0.
      # Gaps above 3 intervals: 0; the longest interval is 0.01 s.
      # Outliers: 0.
      # L = 1.5 and noise = 0.0015 include a margin of 1.5 each.
      # With these settings, ready is true for 100.0% of the samples after T.
      # From the column 'position[elbow]': set topic and field to your robot's.
      "elbow":
        topic: "joints"
        field: "position[elbow]"
        L: 1.5
        noise: 0.0015
        T: 0.38
        timeout: 0.1
      # 2000 samples over 19.99 s at a rate of 100 Hz, jitter 8.9e-13 ms; unusable samples: 0.
      # Gaps above 3 intervals: 0; the longest interval is 0.01 s.
      # Outliers: 0.
      # Wraps: 3, with a period of 6.283185.
      # L = 1.5 and noise = 0.00015 include a margin of 1.5 each.
      # With these settings, ready is true for 100.0% of the samples after T.
      # From the column 'orientation.yaw': set topic and field to your robot's.
      "yaw":
        topic: "joints"
        field: "orientation.yaw"
        wrap: 6.283185307179586
        L: 1.5
        noise: 0.00015
        T: 0.12
        timeout: 0.1
