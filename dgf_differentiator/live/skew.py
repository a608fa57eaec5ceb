"""A sender's system clock against ours, known only from when its messages were taken."""

import math

_WINDOW = 1_000_000_000


class Skew:
    """It is 0, as on one machine, unless the messages prove otherwise. Times are nanoseconds."""

    def __init__(self) -> None:
        """Start from agreeing clocks."""
        self._offset = self._since = 0
        self._low: float = math.inf
        self._high: float = math.inf

    def local(self, sent: int, earliest: int, latest: int) -> int:
        """Return on our clock when a message was `sent` that came between the other two."""
        low, high = earliest - sent, latest - sent
        if high < self._offset:
            self._offset = high
        # The quickest message of a window had hardly any delay, so its limits are the offset's.
        if low < self._low:
            self._low = low
        if high < self._high:
            self._high = high
        if not 0 <= latest - self._since < _WINDOW:
            guess = 0 if self._low <= 0 <= self._high else self._offset
            self._offset = int(min(max(guess, self._low), self._high))
            self._since, self._low, self._high = latest, math.inf, math.inf
        return sent + self._offset
