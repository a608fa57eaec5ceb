"""What samples prove of L and the noise N, with no derivative taken.

A sample lies within 2N + L a b / 2 of the chord through samples a seconds before it and b
after. Every such triple therefore bounds (L, N) from below. Of the pairs that fit all triples,
the one with the least guaranteed error 2√(N L) + L h / 2 is taken.
"""

from collections.abc import Callable, Iterator
import math
from typing import NamedTuple

import numpy as np

Progress = Callable[[float], None]
_TRIPLES = 2_000_000  # per span; longer recordings are thinned at long spans only
# Scatter grows eightfold when the stride doubles for smooth motion, and √2-fold for a drift.
_SMOOTH_GROWTH, _DRIFT_GROWTH = 2.6, 1.75
_BLOCK, _SPELL = 32, 3.0  # samples, and how far their scatter may exceed the usual
_WALK_GROWTH = 1.55
_VIBRATION_GAIN = 1.5  # what calling a wander noise must gain, if it is smoother than a walk
_MEDIAN_TO_PEAK = 12.0  # of Gaussian noise: 4.5 standard deviations


class Samples(NamedTuple):
    """Seconds, unwrapped values, and for each sample the number of its unbroken run."""

    t: np.ndarray
    x: np.ndarray
    runs: np.ndarray

    def only(self, keep: np.ndarray | slice) -> 'Samples':
        """Return some of the samples."""
        return Samples(self.t[keep], self.x[keep], self.runs[keep])

    def broken(self, starts: np.ndarray) -> 'Samples':
        """Return the samples with a new run wherever the mask `starts` is true."""
        return Samples(self.t, self.x, self.runs + np.cumsum(starts))

    def changes(self) -> bool:
        """Return whether the value ever changes within a run."""
        return bool(np.diff(self.x)[np.diff(self.runs) == 0].any())

    def steps(self) -> np.ndarray:
        """Return the intervals within runs."""
        return np.diff(self.t)[np.diff(self.runs) == 0]


class Fit(NamedTuple):
    """L and N with no margin. Unless it `accelerates`, L is only the least that could show."""

    L: float
    noise: float
    accelerates: bool


def fit(samples: Samples, quantum: float, progress: Progress = lambda done: None) -> Fit:
    """Return the pair with the least guaranteed error. The values must not all be the same."""
    floor, steps = noise_floor(samples, quantum), samples.steps()
    # Noise may be anything from that up to the sharpest kink, and more noise needs less L.
    sharpest = max(floor, bends(*samples, 1)[0].max())
    ladder = np.geomspace(floor, sharpest, 60)
    drift, gain = _correlated_noise(samples)
    if drift > sharpest:
        ladder = np.append(ladder, np.geomspace(sharpest, drift, 30)[1:])
    seen = _least_lipschitz(samples, ladder, progress)
    slowest = 4.0 * ladder / (steps.sum() / 20.0) ** 2
    lipschitz = np.maximum(seen, slowest)
    error = 2.0 * np.sqrt(ladder * lipschitz) + 0.5 * lipschitz * np.median(steps)
    error[60:] *= gain
    knee = np.argmin(error)
    return Fit(float(lipschitz[knee]), float(ladder[knee]), bool(seen[knee] > slowest[knee]))


def usual_lipschitz(samples: Samples) -> float:
    """Return a first guess at L, which faults cannot sway: most triples allow it.

    It is taken at the span where a difference's error stops falling, and motion takes over.
    """
    guess, least = 0.0, math.inf
    for bend, area in _triples(samples.only(slice(_TRIPLES // 10)), lambda done: None):
        if bend.any():
            bend, area = np.quantile(bend[bend > 0.0], 0.8), np.median(area[bend > 0.0])
            if bend / math.sqrt(area) > least:
                break
            guess, least = bend / area, bend / math.sqrt(area)
    return float(guess)


def least_noise(samples: Samples, L: float, quantum: float) -> float:
    """Return the least N that every triple allows under a known L."""
    needs = [0.5 * (bend - L * area).max() for bend, area in _triples(samples, lambda done: None)]
    return float(max(noise_floor(samples, quantum), *needs))


def bends(
    t: np.ndarray, x: np.ndarray, runs: np.ndarray, span: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's distance from the chord `span` samples to either side, and a b / 2.

    The distance is 0 where the three samples are not in one run.
    """
    left, middle, right = slice(None, -2 * span), slice(span, -span), slice(2 * span, None)
    whole = runs[left] == runs[right]
    a, b = np.where(whole, t[middle] - t[left], 1.0), np.where(whole, t[right] - t[middle], 1.0)
    bend = ((x[left] - x[middle]) * b + (x[right] - x[middle]) * a) / (a + b)
    return np.where(whole, np.abs(bend), 0.0), 0.5 * a * b


def scatter(samples: Samples, stride: int = 1) -> np.ndarray:
    """Return the least noise that lets each four samples, `stride` apart, lie on a parabola."""
    size = max(len(samples.t) - 3 * stride, 0)
    t, x, runs = ([a[i * stride :][:size] for i in range(4)] for a in samples)
    total, norm = np.zeros(size), np.zeros(size)
    with np.errstate(all='ignore'):  # where a quadruple spans two runs
        for i in range(4):
            weight = 1.0 / math.prod(t[i] - t[j] for j in range(4) if j != i)
            total += weight * (x[i] - x[0])
            norm += np.abs(weight)
        return np.abs(total / norm)[runs[0] == runs[3]]


def noise_floor(samples: Samples, quantum: float) -> float:
    """Estimate N from third differences, which constant acceleration does not reach."""
    found = scatter(samples)
    # For uniform noise, the 99th percentile of this is 0.78 N.
    white = min(np.quantile(found, 0.99) / 0.78, found.max())
    return float(max(white, 0.5 * quantum, 1e-14 * np.abs(samples.x).max()))


def is_even(samples: Samples) -> bool:
    """Whether the scatter is much the same throughout, so that one number describes it."""
    found = scatter(samples)
    blocks = found[: len(found) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    levels = np.sort(blocks, axis=1)[:, 3 * _BLOCK // 4]
    levels = levels[levels > 0.0]
    return not len(levels) or bool(levels.max() <= _SPELL * np.quantile(levels, 0.75))


def _correlated_noise(samples: Samples) -> tuple[float, float]:
    """Return how large noise may be that wanders, as a barometer's does, and the gain it needs.

    Unlike a rare quick move it is there all the time, so the median shows it. Over longer and
    longer strides that grows slowly or levels off, until the motion takes over.
    """
    part = samples.only(slice(_TRIPLES // 10))
    room, noise, steepest, last = np.ptp(samples.x) / 4.0, 0.0, 0.0, math.inf
    gain, first = 1.0, 0.0
    for power in range(int(math.log2(len(part.t) / 8.0))):
        found = scatter(part, 2**power)
        level = float(np.median(found)) if len(found) > 20 else 0.0
        if level == 0.0 or level > _SMOOTH_GROWTH * last:
            break
        steepest = max(steepest, level / last)
        first = first or steepest
        # With no motion to take over, only what is a walk from the shortest stride on is noise.
        walks = first > 1.2 and steepest < _WALK_GROWTH
        peak = _MEDIAN_TO_PEAK * level
        if power and level < _DRIFT_GROWTH * last and (peak < room or walks):
            noise, gain = max(noise, peak), 1.0 if steepest < _WALK_GROWTH else _VIBRATION_GAIN
        last = level
    return noise, gain


def _triples(samples: Samples, progress: Progress) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    count = len(samples.t)
    spans = np.unique(np.geomspace(1, max(count // 4, 1), 30).astype(int)).tolist()
    for done, span in enumerate(spans):
        progress(done / len(spans))
        stride = max(1, min(span // 8, count // _TRIPLES))
        yield bends(*samples.only(slice(None, None, stride)), span // stride)


def _least_lipschitz(samples: Samples, noises: np.ndarray, progress: Progress) -> np.ndarray:
    """Return, for each noise bound, the least L that every triple allows."""
    least = np.zeros(len(noises))
    for bend, area in _triples(samples, progress):
        for i, noise in enumerate(noises):
            # Few triples beat the bound so far, and fewer still at the next level of noise.
            keep = bend - 2.0 * noise > least[-1] * area
            bend, area = bend[keep], area[keep]
            if len(bend):
                least[i] = max(least[i], ((bend - 2.0 * noise) / area).max())
    return least
