"""When sim time stands still."""

from collections import deque
import math
from statistics import median

_LONGEST_STEP = 0.25  # a differentiator takes 0.3 s without a step for a pause
_JITTER = 0.015
_IN_FLIGHT = 0.02  # a flag that fell at the very end of a pause arrives after it


class Pauses:
    """Tells a pause from the usual wait for the next step of /clock.

    Attributes
    ----------
    paused : bool
        Whether sim time stands still now.
    sim_time : float
        The newest sim time, in seconds.
    began, began_in_sim_time : float
        When the newest pause was first evident, on the steady clock, and the sim time it held.
    """

    def __init__(self) -> None:
        """Start with no pause, which is how a gate on the real clock stays."""
        self.paused = False
        self.sim_time = self.began_in_sim_time = 0.0
        self.began = self._seen_at = -math.inf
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
        if now > overdue_at:
            self.began, self.began_in_sim_time, self._seen_at = overdue_at, sim_time, now
        # Every step counts as movement once, however late it is read.
        self.paused = now > overdue_at and not moved

    def explains(self, arrival: float) -> bool:
        """Return whether a message that arrived then was sent in the newest pause."""
        return self.began <= arrival <= self._seen_at + _IN_FLIGHT
