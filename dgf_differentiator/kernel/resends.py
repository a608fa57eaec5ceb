"""Under `repeats: skip`: when a driver that resends its last value has measured it again."""

import math


class Resends:
    """Times are on the run's clock."""

    def __init__(self) -> None:
        self.period = math.inf  # between the sensor's measurements
        self.changes = 0  # of the value, in this run
        self._received = 0.0  # when the last message came

    def restart(self) -> None:
        """Begin a run, and keep the period."""
        self.changes, self._received = 0, 0.0

    def note_value(self, now: float, since: float) -> None:
        """Take a new value, where the last one first came at `since`."""
        self.changes, self._received = self.changes + 1, now
        if self.changes > 1:  # the first value may have been old when it came
            self.period = min(now - since, 1.5 * self.period)

    def measured_before(
        self, now: float, measured: float, accepted: float, repeats: int, timeout: float
    ) -> float:
        """Return how long before `now` a resent value must have been measured again, or NaN.

        The newest sample that counted was `measured` then, and the newest in the run `accepted`.
        """
        pause, self._received = now - self._received, now
        leeway = max(timeout - 1.5 * pause, 0.0)  # or the next message could come too late
        period = min(self.period, timeout / 3.0)
        # Until the value first changes, the messages' own rate is the best guess at the sensor's.
        unknown = repeats > 0 and self.period > period and self.changes < 1
        if not unknown and now - measured < min(2.5 * period, leeway - (measured - accepted)):
            return math.nan
        # Dating it back keeps it clear of the next value, which may be as much as a period old.
        return min(min(period, leeway), max(0.5 * (now - measured), now - measured - pause))
