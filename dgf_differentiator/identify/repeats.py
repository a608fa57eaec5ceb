"""Whether a driver sends each measurement several times."""

import numpy as np

_LEAP = 3.5  # times the least step. An encoder that rests between steps moves by one count.


def resends(x: np.ndarray) -> bool:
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
    return bool(paused.sum() >= 10 + 0.02 * onward.sum())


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
