"""The smoother's fitted constants. `make fit` reproduces them."""

from dataclasses import dataclass


@dataclass(slots=True)
class Constants:
    """All are pure numbers. docs/smoothing.md says what each means.

    They are state, not globals, so that the fit can vary them without compiling again.
    """

    saturation: float = 11.3
    fixed_bandwidth: float = 0.589
    initial_share: float = 0.351
    adaptation_rate: float = 0.0403
    tolerance: float = 0.191
    correlation_fading: float = 0.357
    drift_rate: float = 0.00742
    lag_1_tolerance: float = 0.264
    recent_weight: float = 0.199
    recent_fading: float = 0.0426
    recent_cap: float = 3.07
    lasting_weight: float = 0.0155
    lasting_cap: float = 1.81
    fixed_odds: float = 0.759
    order_2_odds: float = 0.255
    order_5_odds: float = 1.8
    repeat_variance: float = 0.255
