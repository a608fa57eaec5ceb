"""Telling that several publishers send the same signal, from their message numbers."""

import math

# A driver's restart sets its message numbers back once; rivals do it again within this time.
WINDOW = 2.0


class Rivals:
    """Watches for message numbers that go back again and again.

    Attributes
    ----------
    contested : bool
        Whether several publishers are sending.
    """

    def __init__(self) -> None:
        """Start with no message seen."""
        self.contested = False
        self._set_back_at = self._due = self._held_until = -math.inf

    def watch(self, set_back: bool, arrival: float) -> None:
        """Take a message, whose number may be `set_back` from the last."""
        if set_back or self.contested:
            self.contested = arrival - self._set_back_at < WINDOW
        if set_back:
            if self.contested:
                self._due = arrival + 1.5 * (arrival - self._set_back_at)
            self._set_back_at = arrival

    def allow(self, ready: bool, now: float) -> bool:
        """Return `ready`, held down so that it cannot rise between a slow rival's messages."""
        if not self.contested:
            return ready
        if not ready:
            self._held_until = self._due
        return ready and now > self._held_until
