"""What a recording is like: its stamps, repeats, wrapping, stuck stretches and glitches."""

from dataclasses import dataclass, field

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify.glitches import find_glitches, leave_out
from dgf_differentiator.identify.repeats import measurements, resends
from dgf_differentiator.identify.stamps import bunched, is_steady, recover
from dgf_differentiator.identify.stuck import Stuck, covered, plateaus, without_stuck
from dgf_differentiator.identify.triples import Samples, bends
from dgf_differentiator.identify.wrapping import find_period, unwrap
from dgf_differentiator.settings import MAX_VALUE

__all__ = ['Survey', 'bends', 'survey']

LEAST_TIMEOUT = 0.5  # s. DDS can stall for most of this while other nodes start.


@dataclass(frozen=True)
class Survey:
    """A recording, cleaned for estimation, and what the cleaning found.

    Attributes
    ----------
    times, values : ndarray
        The usable samples: seconds from the first, and unwrapped values.
    runs : ndarray
        For each sample, the number of its unbroken run. Jumps and outages end a run.
    interval, jitter, longest : float
        The median interval, the standard deviation of ordinary ones, and the longest.
    gaps : int
        Intervals above three times the median.
    unusable, old_stamps : int
        Samples with no number or no newer stamp, and how many of those had no newer stamp.
    quantum : float
        The step of a quantised signal, or 0.
    outliers : ndarray
        The times of glitches and jumps.
    jumps, longest_glitch : int
        How many of those the signal did not come back from, and the most samples in another.
    steady, bunched : bool
        Whether the times are those of `time_source: steady`; whether the stamps came in bursts.
    resent : int
        Samples that only repeated a measurement.
    """

    times: np.ndarray
    values: np.ndarray
    runs: np.ndarray
    duration: float
    interval: float
    jitter: float
    longest: float
    gaps: int
    timeout: float
    unusable: int
    wrap: float | None
    wraps: int
    quantum: float
    outliers: np.ndarray
    old_stamps: int = 0
    jumps: int = 0
    longest_glitch: int = 0
    steady: bool = False
    bunched: bool = False
    resent: int = 0
    stuck: Stuck = field(default_factory=Stuck)

    @property
    def samples(self) -> Samples:
        """The times, values and runs."""
        return Samples(self.times, self.values, self.runs)


def survey(
    times: np.ndarray,
    values: np.ndarray,
    wrap: float | None,
    fewest: int,
    *,
    steady: bool | None = None,
    skip: bool | None = None,
    starts: np.ndarray | None = None,
) -> Survey:
    """Examine samples, of which `fewest` must be usable. Whatever is None is detected.

    `steady` evens out the stamps, `skip` leaves out repeated values, and `starts` masks the
    samples at which the signal is known to restart.
    """
    stamps, x = _seconds(np.asarray(times)), np.array(values, dtype=float)
    x[~(np.abs(x) <= MAX_VALUE) | np.isnan(stamps)] = np.nan
    no_number = int(np.isnan(x).sum())
    usable = _usable(stamps, x)
    _require(len(usable) > fewest, len(usable), fewest)
    pause = _longest_pause(np.diff(stamps[usable]))
    resent = 0
    if resends(stamps[usable], x[usable]) if skip is None else skip:
        known = np.flatnonzero(np.isfinite(x))
        old = known[~measurements(stamps[known], x[known])]
        x[old], resent = np.nan, len(old)
    timed = np.isfinite(stamps)
    if steady is None:
        steady = is_steady(stamps[timed], x[timed], pause)
    t = stamps.copy()
    if steady:
        t[timed] = recover(stamps[timed], pause)[0]
    usable = _usable(t, x)
    old_stamps = int(np.isfinite(t + x).sum()) - len(usable)
    t, raw = t[usable], x[usable]
    _require(len(t) > fewest, len(t), fewest)

    steps = np.diff(t)
    interval = float(np.median(steps[steps > 0.0]))
    unbroken = (steps > 0.0) & (steps <= _longest_pause(steps))
    runs = np.concatenate([[0], np.cumsum(~unbroken)])
    if starts is not None:
        runs += np.cumsum(starts)[usable]
    if wrap is None:
        moving = ~covered(plateaus(raw), len(raw))
        wrap = find_period(t, raw) or find_period(t[moving], raw[moving])
    x, wraps = unwrap(raw, wrap)
    quantum = _quantum(raw)
    samples = Samples(t, x, runs)
    # Glitches would split a rest into pieces, while the jumps of a frozen stretch give it away.
    glitches = [glitch for glitch in find_glitches(samples, quantum) if glitch.length]
    samples, kept = leave_out(samples, glitches)
    samples, stuck = without_stuck(samples, raw[kept], quantum)
    others = find_glitches(samples, quantum)
    samples, glitches = leave_out(samples, others)[0], glitches + others
    _require(np.sum(samples.runs[3:] == samples.runs[:-3]) >= fewest // 2, len(t), fewest)
    waits = np.diff(stamps[usable]) if steady else steps
    return Survey(
        *samples,
        duration=float(steps[unbroken].sum()),
        interval=interval,
        jitter=float(steps[(steps > 0.0) & (steps <= 3.0 * interval)].std()),
        longest=float(steps.max()),
        gaps=int(np.sum(steps > 3.0 * interval)),
        timeout=max(LEAST_TIMEOUT, 10.0 * interval, 2.0 * float(waits[unbroken].max())),
        unusable=no_number + old_stamps,
        wrap=wrap or None,
        wraps=wraps,
        quantum=quantum,
        outliers=np.sort([glitch.time for glitch in glitches]),
        old_stamps=old_stamps,
        jumps=sum(not glitch.length for glitch in glitches),
        longest_glitch=max((glitch.length for glitch in glitches), default=0),
        steady=steady,
        bunched=bunched(stamps[timed], pause),
        resent=resent,
        stuck=stuck,
    )


def _seconds(times: np.ndarray) -> np.ndarray:
    """Count from the first time. What is no time becomes NaN."""
    known = np.isfinite(times)
    t = times - times[np.argmax(known)] if known.any() else np.full(len(times), np.nan)
    t = t / np.timedelta64(1, 's') if t.dtype.kind == 'm' else t.astype(float)
    return np.where(np.isfinite(t), t, np.nan)


def _usable(t: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return the samples that have a number, and are newer than the one before."""
    known = np.flatnonzero(np.isfinite(t + x))
    return known[np.diff(t[known], prepend=-np.inf) > 0.0]


def _longest_pause(steps: np.ndarray) -> float:
    """Return the interval beyond which a pause is an outage, which should drop ready."""
    return max(LEAST_TIMEOUT, 10.0 * float(np.median(steps[steps > 0.0])))


def _require(enough: bool | np.bool_, count: int, fewest: int) -> None:
    if not enough:
        raise InputError(
            f'the recording has {count} usable samples, but needs {fewest} without a break. '
            'Record for longer.'
        )


def _quantum(x: np.ndarray) -> float:
    """Return the step of an encoder: nearly every third difference is a multiple of it."""
    kinks = np.abs(np.diff(x, 3))
    kinks = kinks[kinks > 1e-12 * np.median(np.abs(x))]
    # The corners of an exact trapezoid are also all alike, but they are few.
    if len(kinks) < 10 + 0.1 * np.count_nonzero(np.diff(x)):
        return 0.0
    step = float(np.median(kinks[kinks <= 1.1 * np.quantile(kinks, 0.02)]))
    whole = np.mean(np.abs(kinks / step - np.round(kinks / step)) < 0.02)
    return step if whole > 0.95 else 0.0
