"""What a recording is like: its stamps, repeats, wrapping, stuck stretches and glitches."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify.repeats import measurements, resends
from dgf_differentiator.identify.stamps import bunched, is_steady, recover
from dgf_differentiator.identify.stuck import Stuck, explain_stops
from dgf_differentiator.identify.triples import Samples, bends, fit, usual_lipschitz
from dgf_differentiator.identify.verdicts import Screened, Verdict, screened, without
from dgf_differentiator.identify.wrapping import find_period, unwrap
from dgf_differentiator.kernel.event import Event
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
    rows : ndarray
        For each usable sample, its index in the recording.
    impacts : int
        Sudden changes of the speed, and other surprises that were neither glitch nor jump.
    steps : tuple
        The size of each jump.
    acceleration : float
        The most that the screen saw, which its hint would name.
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
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    impacts: int = 0
    steps: tuple[float, ...] = ()
    acceleration: float = 0.0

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
    stamps, x = seconds(np.asarray(times)), np.array(values, dtype=float)
    x[~(np.abs(x) <= MAX_VALUE) | np.isnan(stamps)] = np.nan
    no_number = int(np.isnan(x).sum())
    usable = _usable(stamps, x)
    _require(len(usable) >= fewest, len(usable), fewest)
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
    _require(len(t) >= fewest, len(t), fewest)

    steps = np.diff(t)
    interval = float(np.median(steps[steps > 0.0]))
    unbroken = (steps > 0.0) & (steps <= _longest_pause(steps))
    runs = np.concatenate([[0], np.cumsum(~unbroken)])
    if starts is not None:
        runs += np.cumsum(starts)[usable]
    stamped = Samples(t, raw, runs)
    _require(_is_enough(stamped, fewest), len(t), fewest)
    detected = wrap is None
    wrap = find_period(t, raw) if detected else wrap
    samples, sound, found, stuck = _cleaned(stamped, wrap)
    if detected and not wrap and (wrap := find_period(t[sound], raw[sound])):  # glitches hid it
        samples, sound, found, stuck = _cleaned(stamped, wrap)
    # Under a guess at L, motion may have passed for a fault. The other samples show a better one.
    if found.verdicts and _is_enough(samples, fewest) and samples.changes():
        # A surprise that passed for noise may have been an impact, which must not set L.
        doubted = [first for event, first, _ in found.verdicts if event is Event.NOISE]
        calm = samples.broken(np.isin(np.flatnonzero(sound), doubted))
        L = fit(calm if _is_enough(calm, fewest) and calm.changes() else samples, found.quantum).L
        skipped = [verdict for verdict in found.verdicts if verdict.event is Event.OUTLIER]
        samples, sound, found, stuck = _cleaned(stamped, wrap, L, skipped)
    _require(_is_enough(samples, fewest), len(t), fewest)
    # What the screen made of the edges of a freeze is no fault of its own.
    faults = [
        verdict
        for verdict in found.verdicts
        if verdict.event not in (Event.NOISE, Event.REST, Event.STUCK)
        and not {raw[verdict.first - 1], raw[verdict.first]} & {*stuck.frozen, *stuck.limits}
    ]
    glitches = [end - first for event, first, end in faults if event is Event.OUTLIER]
    jumps = [verdict for verdict in faults if verdict.event in (Event.STEP, Event.JUMP)]
    kinds = Counter(verdict.event for verdict in faults)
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
        wraps=unwrap(raw[sound], wrap)[1],
        quantum=found.quantum,
        outliers=t[[first for event, first, _ in faults if event is not Event.IMPACT]],
        old_stamps=old_stamps,
        jumps=len(jumps),
        longest_glitch=max(glitches, default=0),
        steady=steady,
        bunched=bunched(stamps[timed], pause),
        resent=resent,
        stuck=stuck,
        rows=usable[sound],
        impacts=kinds[Event.IMPACT] + kinds[Event.UNEXPLAINED],
        steps=tuple(raw[end] - raw[first - 1] for _, first, end in jumps),
        acceleration=found.acceleration,
    )


def _cleaned(
    stamped: Samples, wrap: float | None, L: float = 0.0, glitches: list[Verdict] | None = None
) -> tuple[Samples, np.ndarray, Screened, Stuck]:
    """Return the sound samples, unwrapped, with a mask of them and what was found."""
    L = L or usual_lipschitz(stamped._replace(x=unwrap(stamped.x, wrap)[0]))
    found = screened(stamped, L, wrap, glitches)
    samples, sound = without(stamped, found.verdicts)
    out, starts, stuck = explain_stops(stamped.x, found)
    samples = samples.broken(starts).only(sound := sound & ~out)
    return samples._replace(x=unwrap(samples.x, wrap)[0]), sound, found, stuck


def _is_enough(samples: Samples, fewest: int) -> bool:
    return bool(np.sum(samples.runs[3:] == samples.runs[:-3]) >= fewest // 2)


def as_recorded(
    stamps: np.ndarray, x: np.ndarray, wrap: float | None
) -> tuple[Samples, np.ndarray]:
    """Return the usable samples with no fault taken out, and their indices."""
    rows = _usable(stamps, np.where(np.abs(x) <= MAX_VALUE, x, np.nan))
    runs = np.cumsum(np.diff(stamps[rows], prepend=-np.inf) <= 0.0)
    return Samples(stamps[rows], unwrap(x[rows], wrap)[0], runs), rows


def seconds(times: np.ndarray) -> np.ndarray:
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
