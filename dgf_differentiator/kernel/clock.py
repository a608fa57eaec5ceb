"""The run's clock, which counts seconds from the first sample of an unbroken run."""

import sys
from typing import Any, Final

Time = Any  # the caller's: float seconds, or integer nanoseconds
MIN_INTERVAL: Final = 1e-12  # stamps closer than this count as repeated
_MEMORY: Final = 32  # intervals


class Clock:
    """`origin` keeps the caller's type, so that integers are subtracted before they round."""

    def __init__(self) -> None:
        self.origin: Time = 0
        self.origin_lag = 0.0
        self.per_second = 1.0
        self.epsilon = sys.float_info.epsilon  # relative rounding of the caller's times
        self.now = 0.0  # of the newest accepted sample
        self.h = 0.0  # the interval before it
        self.usual_h = 0.0  # the mean of recent ones
        self.lag = 0.0  # how long before its stamp the sample at hand was measured
        self.stamp_error = 0.0  # how far a difference of two times may be off
        self.extras = 0  # further samples at the newest stamp
        self.coarseness = 0.0  # the recent share of stamps that had some

    def time_of(self, t: Time) -> float:
        """Return when the sample at hand, which is stamped `t`, was measured."""
        elapsed: float = (t - self.origin) / self.per_second
        return elapsed - (self.lag - self.origin_lag)

    def start(self, t: Time) -> None:
        """Count from the sample stamped `t`."""
        self.origin, self.origin_lag = t, self.lag
        self.now = self.h = 0.0
        self.extras = 0
        self.stamp_error = self._rounding()

    def advance(self, now: float, lag: float, intervals: int) -> None:
        """Move on to an accepted sample, which ends the last of so many `intervals`."""
        self.h = h = now - self.now
        self.now, self.lag = now, lag
        self.usual_h += (h - self.usual_h) / (intervals if intervals < _MEMORY else _MEMORY)

    def note_stamp(self, h: float) -> None:
        """Take a new stamp, `h` after the last, from a clock that may be coarser than the data.

        The first sample at each stamp is used, and that is late by up to one sample interval.
        """
        self.coarseness += 0.2 * ((self.extras > 0) - self.coarseness)
        if self.coarseness < 0.3:  # a stamp that repeats now and then
            self.stamp_error = self._rounding()
            if self.coarseness < 0.01:
                self.coarseness = 0.0
        elif self.extras > 0:
            self.stamp_error = self._rounding() + h / (1.0 + self.extras)
        self.extras = 0

    def _rounding(self) -> float:
        if self.per_second == 1.0:
            return 2.0 * self.epsilon * abs(self.origin)
        return 2.0 / self.per_second
