"""The clock of a sensor that samples evenly, recovered from the times at which samples came.

A line through the stamps, against the count of samples, gives period and drift. Of a burst only
the last stamp is used, which waited least. A sample that comes later than usual is in doubt:
either it was held up, and the next ones catch up, or messages were lost, and they never do.
Batches of changing size look like losses too, so where the motion shows how many periods have
passed, that decides.
"""

import math
from typing import Final

from dgf_differentiator.kernel.clock import Time

_FEWEST_SAMPLES: Final = 8
_FEWEST_BURSTS: Final = 4
_UNSURE: Final = 100  # samples that may yet turn out to have been a single burst
_MEMORY: Final = 500  # bursts
_SLEW: Final = (
    0.02  # of its distance from the line, the recovered clock makes up this much per sample
)
_MOST_DOUBTS: Final = (
    8  # bursts that fit no count of lost messages, before the rate counts as changed
)


class Steady:
    """Times are seconds from `origin`."""

    def __init__(self) -> None:
        self.origin: Time = 0
        self.samples = 0
        self.bursts = 0
        self.stamp = 0.0  # of the newest sample
        self.line = 0.0  # its time by the line
        self.time = 0.0  # its recovered time
        self.longest = 0.0  # pause
        self.head_start = 0.0  # the pause before the first sample, if it was in a burst
        self.period = 0.0
        self.unfitted = 0.0  # periods since the line was last corrected
        self.jitter = 0.0  # the mean distance of a burst's end from the line
        self.usual_lag = 0.0
        self.last_lag = 0.0  # of the last sample that raised a doubt
        self.doubts = 0
        self.in_doubt = False
        self.missing = 0.0  # how many messages the last burst's end found missing
        self.ended = 0.0  # the stamp of that end, and its number
        self.ended_at = 0
        self.trend = 0  # bursts in a row that took longer than the period says, or shorter
        self.drift = 0.0  # by how much in all
        self.lost = 0
        self.restarts = 0

    def update(
        self,
        t: Time,
        per_second: float,
        timeout: float,
        travelled: float = math.nan,
        doubt: float = math.inf,
    ) -> bool:
        """Take a stamp. Return whether `time` is known to be when its sample was measured.

        By its value, the sample was measured at `travelled`, give or take `doubt`.
        """
        stamp = (t - self.origin) / per_second
        pause = stamp - self.stamp
        if self.samples == 0 or not abs(pause) <= timeout or self.doubts > _MOST_DOUBTS:
            self._start(t)
            return False
        if 1 < self.samples < _UNSURE and pause > 8.0 * self.longest:
            # All so far was one burst. Starting with this pause keeps the mean interval true.
            self._start(t)
            self.longest = self.head_start = pause
            return False
        self.longest = max(self.longest, pause)
        self.samples += 1
        young = self.samples <= _FEWEST_SAMPLES or self.bursts < _FEWEST_BURSTS
        mean = (stamp + self.head_start) / (self.samples - 1) if young else self.period
        shown = math.nan  # how many messages the motion shows to be missing
        if not young and doubt < 0.5 * mean:
            shown = ((travelled - self.time) / mean - 0.5) // 1.0
        if pause > 0.5 * mean:
            if self._has_new_rate() and not young:
                self._start(t)
                return False
            self._end_burst(young, shown)
        if not young and doubt < 0.25 * mean:
            self._take_shown_loss(stamp, travelled)
        self.stamp = stamp
        self.unfitted += 1.0
        self.line += self.period
        if young:
            self.time = self.line
            self.usual_lag = stamp - self.line if pause > self.period else self.usual_lag
            return False
        self.time += self.period
        self.time += _SLEW * (self.line - self.time)
        lag = stamp - self.line
        self.usual_lag *= 0.999
        if lag < -max(0.7 * self.period, 6.0 * self.jitter):  # nothing comes before it is sent
            self.doubts += 1
            return False
        if lag < 0.5 * self.period:
            self.in_doubt = False
        elif lag > self.usual_lag + 0.5 * self.period and not self.in_doubt:
            self.in_doubt = True
            self.last_lag = lag
        if not self.in_doubt:
            self.usual_lag = max(self.usual_lag, lag)
        return not self.in_doubt

    def _start(self, t: Time) -> None:
        self.restarts += self.samples > 0
        self.origin = t
        self.samples, self.bursts, self.doubts = 1, 0, 0
        self.stamp = self.line = self.time = self.period = self.unfitted = 0.0
        self.jitter = self.usual_lag = self.missing = 0.0
        self.longest = self.head_start = self.last_lag = 0.0
        self.in_doubt = False

    def _has_new_rate(self) -> bool:
        """Take the end of a burst. Jitter and losses come and go; a new rate drifts on and on."""
        excess = self.stamp - self.ended - (self.samples - self.ended_at) * self.period
        self.ended, self.ended_at = self.stamp, self.samples
        if excess * self.drift <= 0.0 or abs(excess) < 0.01 * self.period:
            self.trend, self.drift = 0, 0.0
        self.trend += 1
        self.drift += excess
        return self.trend >= _MOST_DOUBTS and abs(self.drift) > 1.5 * self.period

    def _take_shown_loss(self, stamp: float, travelled: float) -> None:
        """Count messages as lost at once, if the motion says so and the stamp allows it."""
        periods = (travelled - self.time) / self.period - 1.0
        missing = (periods + 0.5) // 1.0
        room = (stamp - self.line) / self.period - 0.3
        if 1.0 <= missing <= room and abs(periods - missing) < 0.3:
            self._count_lost(missing)

    def _count_lost(self, missing: float) -> None:
        self.line += missing * self.period
        self.time += missing * self.period
        self.unfitted += missing
        self.lost += int(min(max(missing, 0.0), 1e9))
        self.in_doubt, self.missing = False, 0.0

    def _end_burst(self, young: bool, shown: float) -> None:
        """Use the previous stamp, which has turned out to be the last of its burst."""
        residual = self.stamp - self.line
        if not young and abs(residual) > max(0.5 * self.period, 4.0 * self.jitter):
            missing = (residual / self.period + 0.5) // 1.0
            ragged = self.samples > 1.5 * self.bursts + 2.0 and (
                residual < 0.0 or self.jitter > 0.15 * self.period
            )
            if abs(residual) > 1.5 * self.period or not (
                shown == 0.0 or (ragged and math.isnan(shown))
            ):
                self.doubts += 1
                if missing == self.missing:
                    self._count_lost(missing)
                else:
                    self.missing = missing
                return
            self.in_doubt = False
        if self.doubts == 0 and self.last_lag > 0.0 and not self.in_doubt:
            self.usual_lag = max(self.usual_lag, self.last_lag)  # it was only held up
        self.doubts, self.missing, self.last_lag = 0, 0.0, 0.0
        self.bursts += 1
        n = min(self.bursts, _MEMORY)
        # The gains of a least-squares line through n evenly spaced points.
        self.line += residual * (4.0 * n - 2.0) / (n * (n + 1.0))
        if n > 1:
            self.period += residual * 6.0 / (n * (n + 1.0) * max(self.unfitted, 1.0))
        if n > 2:
            self.jitter += (abs(residual) - self.jitter) / min(n - 2, 30)
        self.unfitted = 0.0
        if self.period <= 0.0 and n > 1:
            self.doubts = _MOST_DOUBTS + 1
