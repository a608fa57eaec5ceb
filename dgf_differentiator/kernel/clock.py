"""The run's clock, which counts seconds from the first sample of an unbroken run."""

from dataclasses import dataclass
import sys
from typing import Any

Time = Any  # the caller's: float seconds, or integer nanoseconds
MIN_INTERVAL = 1e-12  # stamps closer than this count as repeated


@dataclass(slots=True)
class Clock:
    """`origin` keeps the caller's type, so that integers are subtracted before they round."""

    origin: Time = 0
    per_second: float = 1.0
    epsilon: float = sys.float_info.epsilon  # relative rounding of the caller's times
    stamp_error: float = 0.0  # rounding of `origin`, in seconds
    timeout: float = 0.0  # the longest interval within a run
    now: float = 0.0  # of the newest accepted sample
    h: float = 0.0  # the interval before it


def start_clock(clock: Clock, t: Time) -> None:
    """Count from `t`."""
    clock.origin = t
    in_seconds = clock.per_second == 1.0
    clock.stamp_error = clock.epsilon * abs(t) if in_seconds else 1.0 / clock.per_second
    clock.now = clock.h = 0.0
