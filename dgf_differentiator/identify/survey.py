"""What a recording is like: its rate, jitter, gaps, wrapping and glitches."""

from dataclasses import dataclass
import math

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.settings import MAX_VALUE

_USUAL_PERIODS = (math.tau, 360.0, *(2.0**bits for bits in range(8, 33)))
# How much sharper than the rest kinks must be to count as glitches. Ones that recur belong to
# the signal unless they are gross.
_RARE_RATIO, _RECURRING_RATIO = 2.5, 8.0
_GROSS = 5.0  # times the 99th percentile


@dataclass(frozen=True)
class Survey:
    """A recording, cleaned for estimation, and what the cleaning found.

    Attributes
    ----------
    times, values : ndarray
        The usable samples: seconds from the first, and unwrapped values.
    runs : ndarray
        For each sample, the number of its unbroken run. Glitches and outages end a run.
    interval, jitter, longest : float
        The median interval, the standard deviation of ordinary ones, and the longest.
    gaps : int
        Intervals above three times the median.
    quantum : float
        The step of a quantised signal, or 0.
    outliers : ndarray
        The times of glitches.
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


def survey(times: np.ndarray, values: np.ndarray, wrap: float | None, fewest: int) -> Survey:
    """Examine samples, of which `fewest` must be usable. `wrap` is detected if it is None."""
    t, x = _usable(np.asarray(times), np.asarray(values, dtype=float))
    too_few = InputError(
        f'the recording has {len(t)} usable samples, but needs {fewest} without a break. '
        'Record for longer.'
    )
    steps = np.diff(t)
    if np.sum(steps > 0.0) < fewest:
        raise too_few
    interval = float(np.median(steps[steps > 0.0]))
    ordinary = (steps > 0.0) & (steps <= 3.0 * interval)
    # A pause longer than this is an outage, which should drop ready, and not a slow sample.
    unbroken = (steps > 0.0) & (steps <= max(0.5, 10.0 * interval))
    runs = np.concatenate([[0], np.cumsum(~unbroken)])
    wrap = wrap or _period(x, steps)
    turns = np.round(np.diff(x) / wrap) if wrap else np.zeros(1)
    quantum = _quantum(x)
    if wrap:
        x = x - wrap * np.concatenate([[0.0], np.cumsum(turns)])
    glitches, breaks = _glitches(t, x, runs, quantum)
    runs = runs + np.cumsum(breaks)
    if np.sum(runs[3:] == runs[:-3]) < fewest // 2:
        raise too_few
    return Survey(
        times=t,
        values=x,
        runs=runs,
        duration=float(steps[unbroken].sum()),
        interval=interval,
        jitter=float(steps[ordinary].std()),
        longest=float(steps.max()),
        gaps=int(np.sum(steps > 3.0 * interval)),
        timeout=max(0.1, 10.0 * interval, 2.0 * float(steps[unbroken].max())),
        unusable=len(values) - len(t),
        wrap=wrap,
        wraps=int(np.count_nonzero(turns)),
        quantum=quantum,
        outliers=t[glitches],
    )


def bends(
    t: np.ndarray, x: np.ndarray, runs: np.ndarray, span: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's distance from the chord `span` samples to either side, and a b / 2.

    The distance is 0 where the three samples are not in one run.
    """
    left, middle, right = slice(None, -2 * span), slice(span, -span), slice(2 * span, None)
    whole = runs[left] == runs[right]
    a, b = np.where(whole, t[middle] - t[left], 1.0), np.where(whole, t[right] - t[middle], 1.0)
    bend = np.abs((x[left] - x[middle]) * b + (x[right] - x[middle]) * a) / (a + b)
    return np.where(whole, bend, 0.0), 0.5 * a * b


def _usable(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Leave out values that are no numbers, and samples no newer than the one before."""
    keep = (np.abs(values) <= MAX_VALUE) & np.isfinite(times)
    times, values = times[keep], values[keep]
    t = times - times[:1]
    t = t / np.timedelta64(1, 's') if t.dtype.kind == 'm' else t.astype(float)
    keep = np.diff(t, prepend=-math.inf) > 0.0
    return t[keep], values[keep]


def _period(x: np.ndarray, steps: np.ndarray) -> float | None:
    """Find a period from jumps across the whole range after which the motion goes on."""
    change = np.diff(x)
    ordered = np.sort(x)
    low, high = ordered[[2 + len(x) // 1000, -3 - len(x) // 1000]]  # without glitches
    large = np.abs(change) > 0.6 * (high - low)
    seams = np.flatnonzero(large[1:]) + 1
    if not 0 < len(seams) < len(x) / 3:
        return None
    speed = np.where(large[seams - 1], 0.0, change[seams - 1] / steps[seams - 1])
    sizes = np.abs(change[seams] - speed * steps[seams])
    size = float(np.median(sizes))
    slack = 1e-6 * size + 4.0 * float(np.quantile(np.abs(np.diff(change[~large])), 0.99))
    if high - low > size + slack or ordered[-3] - ordered[2] < 0.8 * size:
        return None
    for period in _USUAL_PERIODS:
        if abs(size - period) <= min(slack, 0.1 * period):
            return period
    # Any other period needs more proof: a square wave jumps as far, but back and forth.
    onward = abs(np.sign(change[seams]).sum()) >= 2
    agree = np.mean(np.abs(sizes - size) <= slack) > 0.8
    return float(f'{size:.7g}') if onward and agree and slack < 0.05 * size else None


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


def _glitches(
    t: np.ndarray, x: np.ndarray, runs: np.ndarray, quantum: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the glitches' indices, and a mask of the samples that start a new run there.

    Glitches are the few sharpest kinks, if a clear gap in size parts them from all the others.
    """
    bend = np.concatenate([[0.0], bends(t, x, runs, 1)[0], [0.0]])
    most = 5 + len(t) // 1000
    events: list[int] = []
    taken = np.zeros(len(t), dtype=bool)
    for index in np.argsort(-bend)[: 5 * (most + 1)].tolist():
        if not taken[index] and len(events) <= most:
            events.append(index)
            taken[max(index - 2, 0) : index + 3] = True
    sizes = np.maximum(bend[events], max(quantum, 1e-14 * np.median(np.abs(x))))
    gross = sizes[:-1] > _GROSS * np.quantile(bend, 0.99)
    ratios = np.where(gross | (np.arange(len(gross)) < 2), _RARE_RATIO, _RECURRING_RATIO)
    apart = np.flatnonzero(sizes[:-1] > ratios * sizes[1:])
    glitches = np.sort(events[: apart[-1] + 1] if len(apart) else []).astype(int)
    breaks = np.zeros(len(t), dtype=bool)
    for index in glitches:
        breaks[max(index - 1, 0) : index + 3] = True
    return glitches, breaks
