"""Periodic deadlines, on the steady clock or on sim time."""

import math
from time import monotonic

from dgf_differentiator.ros.sim_clock import SimClock

_SHORTEST_NAP, _PAUSED_NAP = 0.0005, 0.01


class Schedule:
    """Keeps its phase and skips the periods it has missed, as a ROS timer does."""

    def __init__(self, period: float, phase: float = 1.0) -> None:
        """Be due for the first time `phase` periods from now."""
        self.period = period
        self._due = monotonic() + phase * period

    def remaining(self) -> float:
        """Return the seconds until the next deadline, or 0."""
        return max(self._due - monotonic(), 0.0)

    def is_due(self) -> bool:
        """Return whether a deadline has come, and if so move on to the next."""
        late = monotonic() - self._due
        if late >= 0.0:
            self._due += (late // self.period + 1.0) * self.period
        return late >= 0.0


class SimSchedule:
    """The same on sim time. It sleeps until the deadline is likely, not for each clock step."""

    def __init__(self, period: float, clock: SimClock) -> None:
        """Be due at the clock's next step."""
        self.period = period
        self._clock = clock
        self._nanoseconds = round(period * 1e9)
        self._due = clock.now + 1

    def remaining(self) -> float:
        """Return the seconds of wall time after which to look again."""
        clock, now = self._clock, monotonic()
        step, wait = clock.step
        if clock.moved_at is None or step <= 0.0 or clock.is_paused(now):
            return _PAUSED_NAP
        steps = math.ceil((self._due - clock.now) * 1e-9 / step - 1e-6)
        likely = clock.moved_at + steps * wait - now
        return min(max(likely, 0.1 * wait, _SHORTEST_NAP), max(self.period, _SHORTEST_NAP))

    def is_due(self) -> bool:
        """Return whether a deadline has come, and if so move on to the next."""
        self._clock.update()
        late = self._clock.now - self._due
        if -self._nanoseconds <= late < 0:
            return False
        # Also after a step back. Whole periods keep the ticks on the steps of a round clock.
        self._due = (self._clock.now // self._nanoseconds + 1) * self._nanoseconds
        return True
