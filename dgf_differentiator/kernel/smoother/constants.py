"""The smoother's fitted constants. `make fit` reproduces them."""

from dataclasses import dataclass


@dataclass(slots=True)
class Constants:
    """All are pure numbers. Bandwidths are in units of the one that L and the noise imply.

    They are state, not globals, so that the fit can vary them without compiling again.
    """

    # The filters.
    saturation: float = 11.3  # L h² over the noise, beyond which no filter need be faster
    guard: float = 0.589  # the bandwidth of the filter that is not tuned
    outset: float = 0.351  # the share of its highest bandwidth at which a tuned filter starts
    # Tuning.
    agility: float = 0.0403  # change of log bandwidth per time constant, per unit of correlation
    tolerance: float = 0.191  # the correlation between misses at which a bandwidth is right
    recall: float = 0.357  # how fast past misses fade from that correlation, per time constant
    drift_rate: float = 0.00742  # how fast correlated noise is learnt, per step
    echo_tolerance: float = 0.264  # the correlation of neighbouring misses that passes for none
    # Weights.
    form_price: float = 0.199  # log odds lost for a miss of the usual size, in the short score
    form_fading: float = 0.0426  # the share of that score which is forgotten at each step
    form_cap: float = 3.07  # the most that a filter can fall behind in it
    record_price: float = 0.0155  # the same for the long score
    record_cap: float = 1.81
    guard_odds: float = 0.759  # prior odds, against the tuned filter of order 3
    order_2_odds: float = 0.255
    order_5_odds: float = 1.8
    # Noise.
    repeat_doubt: float = 0.255  # extra variance of a repeated value, over the last change squared
