"""Sorting a short window of samples into the smooth tracks of several senders.

Noise leaves any such tracks about as far apart as they are wide. Senders leave them further.
"""

import math

import numpy as np

DENSE = 6  # leaps between tracks in one window, which glitches do not explain


def split(t: np.ndarray, x: np.ndarray, count: int) -> tuple[np.ndarray, float, float]:
    """Fit `count` tracks. Return each sample's track, their mean spacing, and the scatter.

    Two that interleave may each have a slope. Others are parallel, or would fit any noise.
    """
    curve = np.vander((t - t.mean()) / max(np.ptp(t), 1.0), 4, increasing=True)
    off = x - curve @ np.linalg.lstsq(curve, x, rcond=1e-9)[0]
    for _ in range(count):  # the first curve was pulled toward all tracks
        ordered = np.sort(off)
        cuts = ordered[np.sort(np.argsort(np.diff(ordered))[1 - count :])]
        above = off[:, None] > (cuts if count > 2 else 0.5 * (ordered[0] + ordered[-1]))
        tracks = np.column_stack([curve, above])
        fit = np.linalg.lstsq(tracks, x, rcond=1e-9)[0]
        off = x - curve @ fit[:4]
    track, apart = above.sum(axis=1), fit[4:].mean()
    if count > 2 and np.bincount(track).min() < 3:  # glitches, each on a track of its own
        return track, 0.0, math.inf
    if count == 2 and np.count_nonzero(np.diff(track)) >= DENSE:
        tracks = np.column_stack([tracks, track * curve[:, 1]])
        fit = np.linalg.lstsq(tracks, x, rcond=1e-9)[0]
    return track, apart, math.sqrt(np.sum((x - tracks @ fit) ** 2) / (len(x) - len(fit)))


def in_turns(t: np.ndarray, x: np.ndarray, count: int) -> tuple[np.ndarray, float, float]:
    """Return the same for `count` senders of one rate, which take turns. Any motion will do."""
    return np.arange(len(x)) % count, _roughness(t, x, 1), _roughness(t, x, count)


def _roughness(t: np.ndarray, x: np.ndarray, lag: int) -> float:
    """Return the RMS distance of a sample from the chord between its neighbours at `lag`."""
    (t0, x0), (t1, x1), (t2, x2) = (
        (t[start:stop], x[start:stop])
        for start, stop in ((0, -2 * lag), (lag, -lag), (2 * lag, None))
    )
    share = np.clip((t1 - t0) / np.maximum(t2 - t0, 1.0), 0.0, 1.0)
    return math.sqrt(np.mean((x1 - x0 - share * (x2 - x0)) ** 2))
