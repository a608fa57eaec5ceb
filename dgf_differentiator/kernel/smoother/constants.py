"""The smoother's fitted constants. `make fit` reproduces them."""

from dataclasses import dataclass


@dataclass(slots=True)
class Constants:
    """All are pure numbers. Bandwidths are in units of the one that L and the noise imply.

    They are state, not globals, so that the fit can vary them without compiling again.
    """

    # The filters.
    saturation: float = 12.4  # L h² over the noise, beyond which no filter need be faster
    guard: float = 0.67  # the bandwidth of the filter that is not tuned
    ceiling: float = 4.25  # a tuned filter's highest bandwidth, times its order
    outset: float = 0.21  # the share of that at which it starts
    least_2: float = 0.453  # the lowest bandwidth of the filter of order 2
    # Tuning.
    agility: float = 0.0341  # change of log bandwidth per time constant, per unit of correlation
    tolerance: float = 0.142  # the correlation between misses at which a bandwidth is right
    recall: float = 0.414  # how fast past misses fade from that correlation, per time constant
    drift_rate: float = 0.00947  # how fast correlated noise is learnt, per step
    echo_tolerance: float = 0.0762  # the correlation of neighbouring misses that passes for none
    # Weights.
    form_price: float = 0.18  # log odds lost for a miss of the usual size, in the short score
    form_fading: float = 0.0589  # the share of that score which is forgotten at each step
    form_cap: float = 3.97  # the most that a filter can fall behind in it
    record_price: float = 0.0145  # the same for the long score
    record_cap: float = 1.71
    guard_odds: float = 0.721  # prior odds, against the tuned filter of order 3
    order_2_odds: float = 0.778
    order_5_odds: float = 2.36
    # Noise.
    repeat_doubt: float = 0.283  # extra variance of a repeated value, over the last change squared
