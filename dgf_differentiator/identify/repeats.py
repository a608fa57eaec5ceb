"""Whether a driver sends each measurement several times."""

import numpy as np

from dgf_differentiator.identify.triples import Samples, scatter

_LEAP = 3.5  # times the least step. An encoder that rests between steps moves by one count.
_RARE, _OFTEN = 0.02, 0.1  # of the brisk steps
_STANDS_OUT = 70.0  # a step over the median scatter: about 25 standard deviations of noise


def resends(t: np.ndarray, x: np.ndarray) -> bool:
    """Whether the value often stands for a moment in the midst of a brisk motion."""
    steps = np.diff(x)
    at = np.flatnonzero(steps)
    if len(at) < 30:
        return False
    change, held = steps[at], np.diff(at)
    brisk = np.minimum(np.abs(change[:-1]), np.abs(change[1:])) > _LEAP * np.abs(change).min()
    # A steady motion has no small step, but then its steps are not all about one size either.
    if not brisk.any() and np.mean(np.abs(change) < 1.3 * np.abs(change).min()) < 0.2:
        brisk[:] = True
    # Noise also repeats a value by chance, but does not go one way for long.
    onward = np.convolve(brisk & (change[:-1] * change[1:] > 0.0), [1, 1, 1], 'same') == 3
    paused = onward & (held > 1) & (held <= 3.0 * np.median(held))
    share = (paused.sum() - 10) / max(onward.sum(), 1)
    if not _RARE <= share < _OFTEN:
        return bool(share >= _OFTEN)
    # A few old values are better smoothed over, unless they stand far out from the scatter.
    usual = np.median(scatter(Samples(t[at + 1], x[at + 1], np.zeros(len(at)))))
    return bool(np.median(np.abs(change)) > _STANDS_OUT * usual)


def measurements(t: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return a mask of each value's first sample, and of one per measurement while it rests."""
    new = np.diff(x, prepend=np.nan) != 0.0
    starts, index = t[new], np.cumsum(new) - 1
    period = float(np.median(np.diff(starts))) if len(starts) > 1 else 0.0
    if period <= 0.0:
        return np.ones(len(t), dtype=bool)
    age, left = t - starts[index], np.append(starts[1:], np.inf)[index] - t
    again = np.diff(age // period, prepend=0.0) > 0.0
    return new | (again & (age > 1.5 * period) & (left > period))
