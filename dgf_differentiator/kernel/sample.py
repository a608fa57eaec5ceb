"""The newest accepted sample: unwrapped, and with how far rounding may have moved it."""

from dataclasses import dataclass

_DOUBLE_ROUNDING = 4e-15  # the caller's arithmetic rounds more than once
SINGLE_ROUNDING = 1.2e-7
_SPLIT = 2.0**29 + 1.0  # Veltkamp's constant for the leading 24 bits of a double


@dataclass(slots=True)
class Sample:
    """`raw` is as it came, and `u` is unwrapped."""

    wrap: float = 0.0  # the period; 0 if it does not wrap
    count: int = 0  # samples in this run
    raw: float = 0.0
    turns: float = 0.0  # whole, but may be beyond any integer
    u: float = 0.0
    quotient: float = 0.0  # of the last interval
    rounding: float = 0.0
    peak: float = 0.0  # the largest magnitude in this run


def start_sample(sample: Sample, x: float, usual_size: float) -> None:
    """Begin a run. A value near zero may be a difference of ones of `usual_size`."""
    sample.count = 1
    sample.raw = sample.u = x
    sample.turns = sample.quotient = 0.0
    sample.peak = sample.wrap + usual_size
    sample.rounding = rounding_of(sample, x, x)


def turns_in(change: float, period: float) -> float:
    """Return the whole number of periods nearest to `change`."""
    return (change / period + 0.5) // 1.0


def unwrap(sample: Sample, x: float) -> float:
    """Return `x` moved by whole periods to lie nearest to the newest sample."""
    sample.turns -= turns_in(x - sample.raw, sample.wrap)
    return x + sample.turns * sample.wrap


def rounding_of(sample: Sample, x: float, u: float) -> float:
    """Return how far rounding may have moved the sample `x`, which unwraps to `u`.

    A value that fits a float32 is taken to have been one, whatever type now carries it.
    """
    if not -sample.peak <= u <= sample.peak:
        sample.peak = abs(u)
    split = x * _SPLIT
    if split - (split - x) == x:
        return _DOUBLE_ROUNDING * sample.peak + SINGLE_ROUNDING * abs(x)
    return _DOUBLE_ROUNDING * sample.peak
