/**:
  ros__parameters:
    signals:
      # 2400 samples over 23.99 s at a rate of 100 Hz, jitter 1.1e-12 ms; unusable samples: 0.
      # Gaps above 3 intervals: 0; the longest interval is 0.01 s.
      # Outliers: 0.
      # The signal stops dead: repeats is rest. That gives up the detection of freezes: a sensor that freezes then reads as standing still, and stays ready.
      # Quantised in steps of 0.00153.
      # L = 7.5 and noise = 0.0012 include a margin of 1.5 each.
      # No one bound suits all of the noise, so the file has noise: auto.
      # At T = 0.1 s, expect an error of up to 0.19 per second; most are far smaller.
      # With these settings, ready is true for 100.0% of the samples after T.
      # From the column '1': set topic and field to your robot's.
      "column_1":
        topic: "column_1"
        L: 7.5
        T: 0.1
        noise: "auto"
        smoothing: true
        timeout: 0.5
        max_outliers: 3
        repeats: "rest"
# For dgf run, on CSV files with these columns: {"fields": {"column_1": "1"}, "checksum": 3793744346}
