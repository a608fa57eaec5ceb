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
        self.on = False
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


def even_out(
    steady: Steady,
    t: Time,
    per_second: float,
    timeout: float,
    travelled: float = math.nan,
    doubt: float = math.inf,
) -> bool:
    """Take a stamp. Return whether `time` is known to be when its sample was measured.

    By its value, the sample was measured at `travelled`, give or take `doubt`.
    """
    stamp = (t - steady.origin) / per_second
    pause = stamp - steady.stamp
    if steady.samples == 0 or not abs(pause) <= timeout or steady.doubts > _MOST_DOUBTS:
        _start(steady, t)
        return False
    if 1 < steady.samples < _UNSURE and pause > 8.0 * steady.longest:
        # All so far was one burst. Starting with this pause keeps the mean interval true.
        _start(steady, t)
        steady.longest = steady.head_start = pause
        return False
    steady.longest = max(steady.longest, pause)
    steady.samples += 1
    young = steady.samples <= _FEWEST_SAMPLES or steady.bursts < _FEWEST_BURSTS
    mean = (stamp + steady.head_start) / (steady.samples - 1) if young else steady.period
    shown = math.nan  # how many messages the motion shows to be missing
    if not young and doubt < 0.5 * mean:
        shown = ((travelled - steady.time) / mean - 0.5) // 1.0
    if pause > 0.5 * mean:
        if _has_new_rate(steady) and not young:
            _start(steady, t)
            return False
        _end_burst(steady, young, shown)
    if not young and doubt < 0.25 * mean:
        _take_shown_loss(steady, stamp, travelled)
    steady.stamp = stamp
    steady.unfitted += 1.0
    steady.line += steady.period
    if young:
        steady.time = steady.line
        steady.usual_lag = stamp - steady.line if pause > steady.period else steady.usual_lag
        return False
    steady.time += steady.period
    steady.time += _SLEW * (steady.line - steady.time)
    lag = stamp - steady.line
    steady.usual_lag *= 0.999
    if lag < -max(0.7 * steady.period, 6.0 * steady.jitter):  # nothing comes before it is sent
        steady.doubts += 1
        return False
    if lag < 0.5 * steady.period:
        steady.in_doubt = False
    elif lag > steady.usual_lag + 0.5 * steady.period and not steady.in_doubt:
        steady.in_doubt = True
        steady.last_lag = lag
    if not steady.in_doubt:
        steady.usual_lag = max(steady.usual_lag, lag)
    return not steady.in_doubt


def _start(steady: Steady, t: Time) -> None:
    steady.restarts += steady.samples > 0
    steady.origin = t
    steady.samples, steady.bursts, steady.doubts = 1, 0, 0
    steady.stamp = steady.line = steady.time = steady.period = steady.unfitted = 0.0
    steady.jitter = steady.usual_lag = steady.missing = 0.0
    steady.longest = steady.head_start = steady.last_lag = 0.0
    steady.in_doubt = False


def _has_new_rate(steady: Steady) -> bool:
    """Take the end of a burst. Jitter and losses come and go; a new rate drifts on and on."""
    excess = steady.stamp - steady.ended - (steady.samples - steady.ended_at) * steady.period
    steady.ended, steady.ended_at = steady.stamp, steady.samples
    if excess * steady.drift <= 0.0 or abs(excess) < 0.01 * steady.period:
        steady.trend, steady.drift = 0, 0.0
    steady.trend += 1
    steady.drift += excess
    return steady.trend >= _MOST_DOUBTS and abs(steady.drift) > 1.5 * steady.period


def _take_shown_loss(steady: Steady, stamp: float, travelled: float) -> None:
    """Count messages as lost at once, if the motion clearly says so and the stamp allows it."""
    periods = (travelled - steady.time) / steady.period - 1.0
    missing = (periods + 0.5) // 1.0
    room = (stamp - steady.line) / steady.period - 0.3
    if 1.0 <= missing <= room and abs(periods - missing) < 0.3:
        _count_lost(steady, missing)


def _count_lost(steady: Steady, missing: float) -> None:
    steady.line += missing * steady.period
    steady.time += missing * steady.period
    steady.unfitted += missing
    steady.lost += int(min(max(missing, 0.0), 1e9))
    steady.in_doubt, steady.missing = False, 0.0


def _end_burst(steady: Steady, young: bool, shown: float) -> None:
    """Use the previous stamp, which has turned out to be the last of its burst."""
    residual = steady.stamp - steady.line
    if not young and abs(residual) > max(0.5 * steady.period, 4.0 * steady.jitter):
        missing = (residual / steady.period + 0.5) // 1.0
        ragged = steady.samples > 1.5 * steady.bursts + 2.0 and (
            residual < 0.0 or steady.jitter > 0.15 * steady.period
        )
        if abs(residual) > 1.5 * steady.period or not (
            shown == 0.0 or (ragged and math.isnan(shown))
        ):
            steady.doubts += 1
            if missing == steady.missing:
                _count_lost(steady, missing)
            else:
                steady.missing = missing
            return
        steady.in_doubt = False
    if steady.doubts == 0 and steady.last_lag > 0.0 and not steady.in_doubt:
        steady.usual_lag = max(steady.usual_lag, steady.last_lag)  # it was only held up
    steady.doubts, steady.missing, steady.last_lag = 0, 0.0, 0.0
    steady.bursts += 1
    n = min(steady.bursts, _MEMORY)
    # The gains of a least-squares line through n evenly spaced points.
    steady.line += residual * (4.0 * n - 2.0) / (n * (n + 1.0))
    if n > 1:
        steady.period += residual * 6.0 / (n * (n + 1.0) * max(steady.unfitted, 1.0))
    if n > 2:
        steady.jitter += (abs(residual) - steady.jitter) / min(n - 2, 30)
    steady.unfitted = 0.0
    if steady.period <= 0.0 and n > 1:
        steady.doubts = _MOST_DOUBTS + 1
