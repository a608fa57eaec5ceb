"""What the user has set, as the kernel's parts read it. They share one, and none writes to it."""

import math


class KernelConfig:
    """`estimator.configure` fills it in from the settings."""

    def __init__(self) -> None:
        self.L = 0.0
        self.T = 0.0
        self.timeout = 0.0  # the longest interval within a run
        self.learns_noise = False
        self.learns_L = False  # L is a guess that the data may raise, and not a promise
        self.assumed_noise = 0.0  # stands in until the sensor has shown its own
        self.most_noise = math.inf  # beyond this there is no signal
        self.grace = 0.0  # seconds for which a slow signal may repeat before it counts as stuck
        self.magnitude = 0.0  # a value near 0 may be a difference of numbers as large as this
        self.smoothing = False
        self.bounded = False  # the error bound is reported
        self.screened = True  # false for the paper's baseline, which assumes no L
        self.max_outliers = 0
        self.max_error = math.inf
        self.max_speed = math.inf
        self.follows_jumps = False
        self.skips_repeats = False
        self.repeats_are_faults = False
        self.repeats_are_rest = False
        self.wrap = 0.0  # the period; 0 if the value does not wrap
        self.scale = 1.0
        self.valid_min = -math.inf
        self.valid_max = math.inf
        self.largest = math.inf  # a finite value beyond this is out of range, and not just invalid
        self.steady = False  # time_source: steady
        self.contested = False  # several publishers feed the signal
