"""Telling that several publishers send the same signal."""

import math

# A driver's restart sets its message numbers back once; rivals do it again within this time.
_WINDOW = 2.0


class Rivals:
    """Watches the publishers' message numbers.

    Attributes
    ----------
    contested : bool
        Whether several publishers are sending.
    """

    def __init__(self) -> None:
        """Start with no message seen."""
        self.contested = False
        self._sequence = 0
        self._set_back_at = self._due = self._held_until = -math.inf

    def watch(self, sequence: int, arrival: float) -> bool:
        """Take a message's number, and return whether `contested` has changed."""
        set_back, self._sequence = sequence <= self._sequence, sequence
        was = self.contested
        if set_back or was:
            self.contested = arrival - self._set_back_at < _WINDOW
        if set_back:
            if self.contested:
                self._due = arrival + 1.5 * (arrival - self._set_back_at)
            self._set_back_at = arrival
        return self.contested != was

    def allow(self, ready: bool, now: float) -> bool:
        """Return `ready`, held down so that it cannot rise between a slow rival's messages."""
        if not self.contested:
            return ready
        if not ready:
            self._held_until = self._due
        return ready and now > self._held_until
