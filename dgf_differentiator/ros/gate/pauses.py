"""When sim time stands still."""

from collections import deque
import math
from statistics import median

_LONGEST_STEP = 0.25  # a differentiator takes 0.3 s without a step for a pause
_JITTER = 0.015


class Pauses:
    """Tells a pause from the usual wait for the next step of /clock.

    Attributes
    ----------
    paused : bool
        Whether sim time stands still now.
    sim_time : float
        The newest sim time, in seconds.
    """

    def __init__(self) -> None:
        """Start with no pause, which is how a gate on the real clock stays."""
        self.paused = False
        self.sim_time = 0.0
        # When each was first evident, and the sim time it held. A flag can be several late.
        self._recent: deque[tuple[float, float]] = deque(maxlen=16)
        self._moved_at: float | None = None
        self._waits = deque([0.1], maxlen=15)

    def update(self, now: float, moved_at: float | None, sim_time: float) -> None:
        """Take the steady time of the newest step of /clock, or None if there has been none."""
        moved = moved_at != self._moved_at
        if moved and moved_at is not None and self._moved_at is not None:
            wait = moved_at - self._moved_at
            if wait < _LONGEST_STEP:
                self._waits.append(wait)
        self._moved_at, self.sim_time = moved_at, sim_time
        patience = min(1.5 * median(self._waits) + _JITTER, _LONGEST_STEP)
        overdue_at = math.inf if moved_at is None else moved_at + patience
        if now > overdue_at and (overdue_at, sim_time) not in self._recent:
            self._recent.append((overdue_at, sim_time))
        # Every step counts as movement once, however late it is read.
        self.paused = now > overdue_at and not moved

    def containing(self, sent: float, sim_time: float | None) -> float | None:
        """Return the start of the pause in which a message was sent, or None if time moved."""
        starts = [began for began, held in self._recent if held == sim_time and began <= sent]
        return max(starts, default=None)
