"""Settings from a recording: L and noise with a margin, and proposals for T and timeout.

A sample lies within 2N + L a b / 2 of the chord through samples a seconds before it and b
after. Every such triple therefore bounds (L, N) from below, and no derivative is needed. Of the
pairs that fit all triples, the one with the least guaranteed error 2√(N L) + L h / 2 is taken.
"""

from collections.abc import Callable
from dataclasses import dataclass
import math

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify.survey import Survey, bends, survey

MARGIN = 1.5
_FEWEST_SAMPLES = 30
_TRIPLES = 2_000_000  # per span; longer recordings are thinned at long spans only


@dataclass(frozen=True)
class Identified:
    """Proposed settings, and what was found on the way.

    Attributes
    ----------
    moves : bool
        False if the signal barely moved, so that L says nothing about the real motion.
    """

    L: float
    noise: float
    T: float
    timeout: float
    wrap: float | None
    moves: bool
    survey: Survey


def identify(
    times: np.ndarray,
    values: np.ndarray,
    wrap: float | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> Identified:
    """Estimate settings from samples; `times` are seconds or timedelta64."""
    found = survey(times, values, wrap, _FEWEST_SAMPLES)
    t, x, run = found.times, found.values, found.runs
    floor = max(_noise_floor(t, x, run), 0.5 * found.quantum, 1e-14 * np.abs(x).max())
    if floor == 0.0 or np.ptp(x) == 0.0:
        raise InputError('the signal never changes, so it shows nothing of L. Record it moving.')
    # Noise may be anything from that up to the sharpest kink, and more noise needs less L.
    ladder = np.geomspace(floor, max(floor, bends(t, x, run, 1)[0].max()), 60)
    seen = _least_lipschitz(t, x, run, ladder, progress)
    slowest = 4.0 * ladder / (found.duration / 20.0) ** 2
    lipschitz = np.maximum(seen, slowest)
    knee = np.argmin(2.0 * np.sqrt(ladder * lipschitz) + 0.5 * lipschitz * found.interval)
    L, noise = _round_up(MARGIN * lipschitz[knee]), _round_up(MARGIN * ladder[knee])
    # Six best spans keep the noise out of the differentiator's large-error regime.
    T = _round_up(max(min(12.0 * math.sqrt(noise / L), found.duration / 4), 10.0 * found.interval))
    moves = seen[knee] > slowest[knee] and np.ptp(x) > 20.0 * noise
    return Identified(L, noise, T, _round_up(found.timeout), found.wrap, bool(moves), found)


def _noise_floor(t: np.ndarray, x: np.ndarray, run: np.ndarray) -> float:
    """Estimate N from third differences, which constant acceleration does not reach."""
    whole = run[3:] == run[:-3]
    size = len(t) - 3
    total, norm = np.zeros(size), np.zeros(size)
    with np.errstate(all='ignore'):  # where a quadruple spans two runs
        for i in range(4):
            weight = 1.0 / math.prod(t[i : size + i] - t[j : size + j] for j in range(4) if j != i)
            total += weight * (x[i : size + i] - x[:size])
            norm += np.abs(weight)
        scatter = np.abs(total / norm)[whole]
    # For uniform noise, the 99th percentile of this is 0.78 N.
    return float(min(np.quantile(scatter, 0.99) / 0.78, scatter.max()))


def _least_lipschitz(
    t: np.ndarray,
    x: np.ndarray,
    run: np.ndarray,
    noises: np.ndarray,
    progress: Callable[[float], None],
) -> np.ndarray:
    """Return, for each noise bound, the least L that every triple allows."""
    least = np.zeros(len(noises))
    spans = np.unique(np.geomspace(1, max(len(t) // 4, 1), 30).astype(int)).tolist()
    for done, span in enumerate(spans):
        progress(done / len(spans))
        stride = max(1, min(span // 8, len(t) // _TRIPLES))
        bend, area = bends(t[::stride], x[::stride], run[::stride], span // stride)
        for i, noise in enumerate(noises):
            # Few triples beat the bound so far, and fewer still at the next level of noise.
            keep = bend - 2.0 * noise > least[-1] * area
            bend, area = bend[keep], area[keep]
            if len(bend):
                least[i] = max(least[i], ((bend - 2.0 * noise) / area).max())
    return least


def _round_up(number: float) -> float:
    """Round up to two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return float(f'{math.ceil(number / unit - 1e-9) * unit:.2g}')
