"""The newest accepted sample: unwrapped, and with how far rounding may have moved it."""

import math
from typing import Final

from dgf_differentiator.kernel.held import Reading

_DOUBLE_ROUNDING: Final = 4e-15  # the caller's arithmetic rounds more than once
SINGLE_ROUNDING: Final = 1.2e-7
_LONG_AGO: Final = 1000
_SPLIT: Final = 2.0**29 + 1.0  # Veltkamp's constant for the leading 24 bits of a double


class Sample:
    """`raw` is as it came, and `u` is unwrapped and scaled."""

    def __init__(self) -> None:
        self.wrap = 0.0  # the period; 0 if it does not wrap
        self.scale = 1.0
        self.valid_min = -math.inf
        self.valid_max = math.inf
        self.count = 0  # samples since the start, or since a step or an impact
        self.since = 0.0  # the time of the first of those
        self.still = 0  # samples since the value last changed
        self.raw = math.nan
        self.turns = 0.0  # whole, but may be beyond any integer
        self.u = 0.0
        self.quotient = 0.0  # of the last interval
        self.rounding = 0.0
        self.peak = 0.0  # the largest magnitude in this run


def start_sample(sample: Sample, first: Reading, L: float) -> None:
    """Begin anew at `first`. A value near zero may be a difference of ones of some 250 s² L."""
    sample.count, sample.since, sample.still = 1, first.time, _LONG_AGO
    sample.raw, sample.turns, sample.u, sample.quotient = first.raw, first.turns, first.u, 0.0
    sample.peak = max(sample.wrap * abs(sample.scale) + 250.0 * L, abs(sample.u))
    sample.rounding = rounding_of(sample, first.raw)


def turns_to(sample: Sample, x: float, travel: float) -> float:
    """Return the whole periods that put `x` nearest to `travel` beyond the newest sample."""
    if sample.wrap == 0.0:
        return 0.0
    return sample.turns - ((x - sample.raw - travel / sample.scale) / sample.wrap + 0.5) // 1.0


def unwrapped(sample: Sample, x: float, travel: float) -> float:
    """Return the `u` that `x` would have as the next sample."""
    return (x + turns_to(sample, x, travel) * sample.wrap) * sample.scale


def rounding_of(sample: Sample, x: float) -> float:
    """Return how far rounding may have moved the `u` of the sample `x`.

    A value that fits a float32 is taken to have been one, whatever type now carries it.
    """
    size = abs(x * sample.scale)
    rounding = _DOUBLE_ROUNDING * (size if size > sample.peak else sample.peak)
    split = x * _SPLIT
    return rounding + SINGLE_ROUNDING * size if split - (split - x) == x else rounding
