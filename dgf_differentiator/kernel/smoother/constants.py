"""The smoother's fitted constants. `make fit` reproduces them."""

from dataclasses import dataclass


@dataclass
class Constants:
    """All are pure numbers. docs/smoothing.md has the model."""

    saturation: float = 10.3  # L h²/σ, beyond which Ω stops rising
    fixed_bandwidth: float = 0.574  # the fixed filter's, over Ω
    initial_share: float = 0.429  # of its highest bandwidth, at which a tuned filter starts
    adaptation_rate: float = 0.0401  # of log bandwidth, per time constant and unit correlation
    tolerance: float = 0.209  # the correlation of innovations at which a bandwidth is right
    correlation_fading: float = 0.37  # of past innovations, per time constant
    drift_rate: float = 0.00676  # how fast correlated noise is learnt, per step
    lag_1_tolerance: float = 0.257  # the correlation of neighbours that passes for none
    recent_weight: float = 0.2  # log odds lost for an innovation of the usual size
    recent_fading: float = 0.0361  # the share of the recent cost that each step forgets
    recent_cap: float = 2.89  # the most that a filter can fall behind in it
    lasting_weight: float = 0.0174  # the same two for the lasting cost
    lasting_cap: float = 1.71
    fixed_odds: float = 0.863  # prior odds against the tuned filter of order 3
    order_2_odds: float = 0.263
    order_5_odds: float = 1.7
    repeat_variance: float = 0.317  # a repeat's extra variance, over the last change squared
