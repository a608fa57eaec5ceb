"""Glitches, which the signal comes back from, and jumps, which it does not."""

from typing import NamedTuple

import numpy as np

from dgf_differentiator.identify.triples import Samples, signed_bends

_LONGEST = 10  # samples in one glitch
_OVER_SCATTER = 4.3  # times the upper quartile: five standard deviations of Gaussian noise
# How much sharper than the rest kinks must be to count as glitches. Ones that recur belong to
# the signal unless they are gross.
_RARE_RATIO, _RECURRING_RATIO = 2.5, 8.0
_GROSS = 5.0  # times the 99th percentile


class Glitch(NamedTuple):
    """The good samples to either side, and how many in a row are off; 0 for a jump."""

    time: float
    first: int
    last: int
    length: int


def find_glitches(samples: Samples, quantum: float) -> list[Glitch]:
    """Return the glitches and the jumps."""
    t, x, _ = samples
    bend, area = signed_bends(samples, 1)
    bend = np.pad(bend * np.minimum(1.5 * np.quantile(area, 0.9) / area, 1.0), 1)  # gaps bend more
    steps = np.abs(np.diff(x))
    from_rest = steps[1:][(steps[:-1] == 0.0) & (steps[1:] > 0.0)]
    count = np.median(from_rest) if len(from_rest) >= 5 else 0.0  # of an encoder
    least = max(quantum, count, 1e-14 * np.median(np.abs(x)))
    marked = np.union1d(_zigzags(bend, least), _sharpest(np.abs(bend), least))
    glitches = []
    for group in np.split(marked, np.flatnonzero(np.diff(marked) > _LONGEST) + 1):
        if len(group):
            first, last = max(int(group[0]) - 2, 0), min(int(group[-1]) + 2, len(t) - 1)
            time = float(t[group[np.argmax(np.abs(bend[group]))]])
            glitches.append(Glitch(time, first, last, _length(samples, first, last)))
    return glitches


def leave_out(samples: Samples, glitches: list[Glitch]) -> tuple[Samples, np.ndarray]:
    """Return the other samples, with a new run at each jump, and a mask of them."""
    keep, starts = np.ones(len(samples.t), dtype=bool), np.zeros(len(samples.t), dtype=bool)
    for _, first, last, length in glitches:
        keep[first + 1 : last] = False
        if not length:
            starts[[first + 1, last]] = True
    return samples.broken(starts).only(keep), keep


def _zigzags(bend: np.ndarray, least: float) -> np.ndarray:
    """Return where large bends of opposite signs meet. An acceleration bends one way only."""
    size = np.abs(bend)
    zigzag = np.where(bend[:-1] * bend[1:] < 0.0, np.minimum(size[:-1], size[1:]), 0.0)
    usual = np.quantile(size, 0.75)
    at = np.flatnonzero(zigzag > max(_OVER_SCATTER * usual, _RARE_RATIO * least))
    # Bad stamps act as noise that grows with the speed, so the scatter nearby counts too.
    nearby = size[np.clip(at[:, None] + np.arange(-30, 32), 0, len(size) - 1)]
    if len(at):
        calm = np.minimum(nearby[:, 28], nearby[:, 33])
        local = np.maximum(_OVER_SCATTER * np.quantile(nearby, 0.75, axis=1), _RARE_RATIO * calm)
        at = at[zigzag[at] > local]
    return np.union1d(at, at + 1)


def _sharpest(bend: np.ndarray, least: float) -> np.ndarray:
    """Return the few sharpest kinks, if a clear gap in size parts them from all the others."""
    most = 5 + len(bend) // 1000
    events: list[int] = []
    taken = np.zeros(len(bend), dtype=bool)
    for index in np.argsort(-bend)[: 5 * (most + 1)].tolist():
        if not taken[index] and len(events) <= most:
            events.append(index)
            taken[max(index - 2, 0) : index + 3] = True
    sizes = np.maximum(bend[events], least)
    gross = sizes[:-1] > _GROSS * np.quantile(bend, 0.99)
    ratios = np.where(gross | (np.arange(len(gross)) < 2), _RARE_RATIO, _RECURRING_RATIO)
    apart = np.flatnonzero(sizes[:-1] > ratios * sizes[1:])
    return np.array(events[: apart[-1] + 1] if len(apart) else [], dtype=int)


def _length(samples: Samples, first: int, last: int) -> int:
    """Return the most samples in a row that are off, or 0 if the signal stays off afterwards."""
    t, x, runs = samples
    before, after = first - 3, last + 3
    if before < 0 or after >= len(t) or runs[before] != runs[after]:
        return 0
    slopes = [(x[b] - x[a]) / (t[b] - t[a]) for a, b in ((before, first), (last, after))]
    span = t[first : last + 1] - t[first]
    course = x[first] + span * (slopes[0] + 0.5 * (slopes[1] - slopes[0]) * span / span[-1])
    off = np.abs(x[first : last + 1] - course)
    usual = np.abs(np.diff(x[max(first - 12, 0) : first + 1], 2)).max() * len(span) / 3.0
    kink = off.max() < 0.25 * abs(slopes[1] - slopes[0]) * span[-1]
    if kink or off[-1] > min(0.4 * off.max(), 2.0 * max(usual, 1e-3 * off.max())):
        return 0
    edges = np.flatnonzero(np.diff(off > 0.4 * off.max(), prepend=False, append=False))
    length = int(np.max(edges[1::2] - edges[::2], initial=0))
    return length if length <= _LONGEST else 0
