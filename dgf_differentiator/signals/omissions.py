"""The repeats that a publisher leaves out when it sends only on change."""

from collections import deque
from statistics import median_low
from typing import Any

_FIRST_PERIOD = 100_000_000  # until two messages show the sensor's own
_LATENESS = 20_000_000  # that a message may have before its absence counts
_MOST = 1_000_000  # repeats in one silence; a longer one is a gap


class Omissions:
    """Says when the last value was measured again. Times are nanoseconds.

    Attributes
    ----------
    value
        The last value that was sent; None if there is none to repeat.
    time : int
        When it last counted as measured.
    """

    def __init__(self) -> None:
        """Start with no message seen."""
        self.value: Any = None
        self.time = self._sent = 0
        self._intervals: deque[int] = deque(maxlen=5)

    def before(self, time: int, timeout: float) -> range:
        """Return the times of the repeats before a message that is stamped `time`."""
        period = self._period(timeout)
        silent = time - self._sent > 2.5 * period
        return self._until(time - period, period) if silent else range(0)

    def overdue(self, now: int, timeout: float) -> range:
        """Return the times of the repeats for which no message can still be on its way."""
        period = self._period(timeout)
        return self._until(now - 2 * period - min(_LATENESS, int(timeout * 1e9 / 8)), period)

    def note(self, time: int, value: Any) -> None:
        """Take a message."""
        if self.value is not None and time > self._sent:
            self._intervals.append(time - self._sent)
        self.value, self.time, self._sent = value, time, time

    def _period(self, timeout: float) -> int:
        usual = median_low(self._intervals) if self._intervals else _FIRST_PERIOD
        return max(min(usual, int(timeout * 1e9 / 4)), 1)

    def _until(self, end: int, period: int) -> range:
        if self.value is None or not period <= end - self.time <= _MOST * period:
            return range(0)
        times = range(self.time + period, end + 1, period)
        self.time = times[-1]
        return times
