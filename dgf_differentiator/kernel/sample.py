"""One sample, and the unbroken run of samples that have been accepted."""

import math
from typing import Final

from dgf_differentiator.kernel.config import KernelConfig

_DOUBLE_ROUNDING: Final = 4e-15  # the caller's arithmetic rounds more than once
SINGLE_ROUNDING: Final = 1.2e-7
_LONG_AGO: Final = 1000
_SPLIT: Final = 536870913.0  # 2²⁹ + 1: Veltkamp's constant for the leading 24 bits of a double


class Sample:
    """`raw` is the value as it came, and `u` is unwrapped and scaled."""

    def __init__(self) -> None:
        self.time = 0.0  # on the run's clock
        self.lag = 0.0  # how long before its stamp it was measured
        self.raw = 0.0
        self.turns = 0.0  # whole periods; a float, since they may be beyond any integer
        self.u = 0.0
        self.rounding = 0.0  # how far that may have moved `u`
        # The screen's measurements of it.
        self.offset = 0.0  # from the trend: the line on which the accepted samples were
        self.required = 0.0  # the least noise bound under which it fits the interval
        self.innovation = 0.0  # its distance from the filters' prediction
        self.threshold = 0.0  # the most that noise and L explain of that; 0 without the filters


class Run:
    """The newest accepted sample, and how it relates to those before it."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.count = 0  # samples since the start, or since a step or an impact; 0 between runs
        self.since = 0.0  # the time of the first of those
        self.still = 0  # samples since the value last changed
        self.raw = math.nan
        self.turns = 0.0
        self.u = 0.0
        self.rounding = 0.0
        self.quotient = 0.0  # the difference quotient over the last interval
        self.peak = 0.0  # the largest magnitude that rounding may have acted on

    def start(self, first: Sample) -> None:
        """Begin anew at `first`."""
        config = self.config
        self.count, self.since, self.still = 1, first.time, _LONG_AGO
        self.raw, self.turns, self.u, self.quotient = first.raw, first.turns, first.u, 0.0
        self.peak = max(config.wrap * abs(config.scale) + config.magnitude, abs(self.u))
        self.rounding = self.rounding_of(first.raw)

    def extend(self, sample: Sample, h: float) -> None:
        """Add a sample that came `h` after the newest."""
        change = sample.u - self.u
        self.raw, self.turns = sample.raw, sample.turns
        self.u, self.rounding = sample.u, sample.rounding
        self.quotient, self.still = change / h, self.still + 1 if change == 0.0 else 0
        if not -self.peak <= sample.u <= self.peak:
            self.peak = abs(sample.u)
        self.count += 1

    def turns_to(self, x: float, travel: float) -> float:
        """Return the whole periods that put `x` nearest to `travel` beyond the newest sample."""
        config = self.config
        if config.wrap == 0.0:
            return 0.0
        return self.turns - ((x - self.raw - travel / config.scale) / config.wrap + 0.5) // 1.0

    def change_to(self, x: float, travel: float) -> float:
        """Return by how much `u` would change if `x` were the next sample."""
        return (x + self.turns_to(x, travel) * self.config.wrap) * self.config.scale - self.u

    def rounding_of(self, x: float) -> float:
        """Return how far rounding may have moved the `u` of the sample `x`.

        A value that fits a float32 is taken to have been one, whatever type now carries it.
        """
        size = abs(x * self.config.scale)
        rounding = _DOUBLE_ROUNDING * (size if size > self.peak else self.peak)
        split = x * _SPLIT
        return rounding + SINGLE_ROUNDING * size if split - (split - x) == x else rounding
