"""The period of a signal that wraps."""

import math

import numpy as np

from dgf_differentiator.estimator.hints import USUAL_PERIODS


def find_period(t: np.ndarray, x: np.ndarray) -> float | None:
    """Find a period from jumps across the whole range after which the motion goes on."""
    if len(x) < 10:
        return None
    change, steps = np.diff(x), np.diff(t)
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
    for period in USUAL_PERIODS:
        if abs(size - period) <= min(slack, 0.1 * period) and high - low < 1.1 * period:
            return period
    # Any other period needs more proof: a square wave jumps as far, but back and forth.
    onward = abs(np.sign(change[seams]).sum()) >= 2 or _counts_on(x, seams, size, slack)
    agree = np.mean(np.abs(sizes - size) <= slack) > 0.8
    if not (onward and agree and slack < 0.05 * size):
        return None
    doubt = 0.25 * slack / math.sqrt(len(seams))
    shortest = (float(f'{size:.{digits}g}') for digits in range(1, 18))
    period = next(p for p in shortest if abs(p - size) <= doubt and (p > high - low or p == size))
    # An index reset looks like a single wrap, but hardly has a round size or whole values.
    counter = period == float(f'{period:.2g}') or np.all(x == np.round(x))
    return period if len(seams) > 1 or counter else None


def unwrap(x: np.ndarray, period: float | None) -> tuple[np.ndarray, int]:
    """Return the values with their wraps undone, and how many there were."""
    if not period:
        return x, 0
    turns = np.round(np.diff(x, prepend=x[:1]) / period)
    return x - period * np.cumsum(turns), int(np.count_nonzero(turns))


def _counts_on(x: np.ndarray, seams: np.ndarray, size: float, slack: float) -> bool:
    """Whether the signal moves on both sides of a seam, in a range from 0 or around it."""
    apart = np.diff(seams, prepend=-10, append=len(x) + 10) >= 10  # a glitch comes straight back
    if not len(lasting := seams[apart[1:] & apart[:-1]]):
        return False
    seam = lasting[0]
    ends = np.sort(x[seam : seam + 2])
    reach = slack + 2.0 * abs(x[seam] - x[seam - 1])
    anchored = min(abs(ends[0]), abs(ends[1]), 0.5 * abs(ends.sum())) <= reach
    sides = x[x > ends.mean()], x[x < ends.mean()]
    return bool(anchored and min(map(np.ptp, sides)) > max(3.0 * slack, 1e-3 * size))
