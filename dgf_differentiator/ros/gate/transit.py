"""How long a message was under way, when its sender's clock may differ from ours."""

import math

_STEADY_SECONDS = 2.0


class Transit:
    """A late message and a sender whose clock is behind look alike, but a backlog soon ends.

    So the clocks are taken to agree until an unbroken stream has shown otherwise for a while.
    """

    def __init__(self, longest_gap: float) -> None:
        """Take the longest time between two messages of an unbroken stream."""
        self._longest_gap = longest_gap
        self._offset = 0.0
        self._least = math.inf
        self._since = self._last = -math.inf

    def age(self, lag: float, now: float) -> float:
        """Return a message's age, given our system time less its sender's, and the steady time."""
        if now - self._last > self._longest_gap:
            self._since, self._least = now, math.inf
        self._last, self._least = now, min(self._least, lag)
        if now - self._since >= _STEADY_SECONDS:
            self._offset, self._since, self._least = self._least, now, lag
        self._offset = min(self._offset, lag)  # no message arrives before it was sent
        return lag - self._offset
