"""The run's clock, which counts seconds from the first sample of an unbroken run."""

import sys
from typing import Any, Final

Time = Any  # the caller's: float seconds, or integer nanoseconds
MIN_INTERVAL: Final = 1e-12  # stamps closer than this count as repeated


class Clock:
    """`origin` keeps the caller's type, so that integers are subtracted before they round."""

    def __init__(self) -> None:
        self.origin: Time = 0
        self.origin_lag = 0.0
        self.per_second = 1.0
        self.epsilon = sys.float_info.epsilon  # relative rounding of the caller's times
        self.timeout = 0.0  # the longest interval within a run
        self.now = 0.0  # of the newest accepted sample
        self.h = 0.0  # the interval before it
        self.usual_h = 0.0  # the mean of recent ones
        self.lag = 0.0  # how long before its stamp the sample at hand was measured
        self.stamp_error = 0.0  # how far a difference of two times may be off
        self.extras = 0  # further samples at the newest stamp
        self.crowding = 0.0  # the recent share of stamps that had some


def start_clock(clock: Clock, t: Time) -> None:
    """Count from the sample stamped `t`."""
    clock.origin, clock.origin_lag = t, clock.lag
    clock.now = clock.h = 0.0
    clock.extras = 0
    clock.stamp_error = _rounding(clock)


def allow_for_crowding(clock: Clock, h: float) -> None:
    """Take a new stamp, `h` after the last, from a clock that may be coarser than the data.

    The first sample at each stamp is used, and that is late by up to one sample interval.
    """
    clock.crowding += 0.2 * ((clock.extras > 0) - clock.crowding)
    if clock.crowding < 0.3:  # a stamp that repeats now and then
        clock.stamp_error = _rounding(clock)
        if clock.crowding < 0.01:
            clock.crowding = 0.0
    elif clock.extras > 0:
        clock.stamp_error = _rounding(clock) + h / (1.0 + clock.extras)
    clock.extras = 0


def _rounding(clock: Clock) -> float:
    if clock.per_second == 1.0:
        return 2.0 * clock.epsilon * abs(clock.origin)
    return 2.0 / clock.per_second
