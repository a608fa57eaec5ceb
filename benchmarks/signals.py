"""What accuracy is scored on, and the fixed set of generated signals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
import math
from typing import Any

import numpy as np

from dgf_differentiator.theory.examples import paper_signal


@dataclass(frozen=True)
class Case:
    """Samples, the derivative to score against, and all that our estimator is told."""

    name: str
    t: np.ndarray
    x: np.ndarray
    truth: np.ndarray
    L: float
    noise: float | str = 'auto'
    T: float = 1.0
    timeout: float = 0.5
    source: str = ''  # of a recording
    worst_case: bool = False  # the noise is neither random nor quantisation
    acceleration: np.ndarray | None = None  # where the jerk is bounded

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of our estimator, `smoothing` aside."""
        return {'L': self.L, 'T': self.T, 'noise': self.noise, 'timeout': self.timeout}

    @cached_property
    def h(self) -> float:
        """The median interval."""
        return float(np.median(np.diff(self.t)))

    @cached_property
    def scored(self) -> np.ndarray:
        """The samples that count: from 2 s on, as in the paper."""
        return self.t >= self.t[0] + 2.0


def trapezoid(t: np.ndarray, L: float, ramp: float) -> tuple[np.ndarray, np.ndarray]:
    """Return moves to and fro: rest, speed up at L, cruise, slow down, rest."""
    x, v = np.zeros_like(t), np.zeros_like(t)
    for move in range(int(t[-1] / (8.0 * ramp)) + 1):
        for start, sign in ((3, 1), (4, -1), (6, -1), (7, 1)):
            since = np.maximum(t - (8 * move + start) * ramp, 0.0)
            x += (-1) ** move * sign * 0.5 * L * since**2
            v += (-1) ** move * sign * L * since
    return x, v


def quantise(x: np.ndarray, noise: float) -> np.ndarray:
    """Round to steps of twice `noise`."""
    return np.round(x / (2.0 * noise)) * 2.0 * noise


def generated(seed: int) -> Iterator[Case]:
    """Yield the signals whose derivative is known exactly."""
    rng = np.random.default_rng(seed)
    t = np.arange(0.0, 20.0, 1e-3)
    step = math.pi / 4096  # half a count of a 12-bit encoder
    sine, cosine = np.sin(3.0 * t), 3.0 * np.cos(3.0 * t)
    counts = quantise(sine, step)
    yield Case('quantised sine', t, counts, cosine, 9.0, step, acceleration=-9.0 * sine)
    x, v = trapezoid(t, 4.0, 0.4)
    yield Case('trapezoid, quantised', t, quantise(x, step), v, 4.0, step)
    yield Case('trapezoid, white noise', t, x + rng.uniform(-1e-3, 1e-3, len(t)), v, 4.0, 1e-3)

    fine = np.arange(0.0, 10.0, 1e-4)
    x, v = paper_signal(fine)
    paper = partial(Case, L=1.0, acceleration=np.gradient(v, fine, edge_order=2))
    for noise in (1e-8, 1e-6, 1e-4, 1e-2, 1.0):
        noisy = x + rng.uniform(-noise, noise, len(fine))
        yield paper(f'paper, noise {noise:g}', fine, noisy, v, noise=noise)

    x, v = paper_signal(t)
    paper = partial(Case, L=1.0, acceleration=np.gradient(v, t, edge_order=2))
    span = 2.0 * math.sqrt(1e-3)
    hostile = {
        'alternating noise': (-1.0) ** np.arange(len(t)),
        # Each edge changes a difference over the best span by all that the bound allows.
        'square-wave noise': (-1.0) ** (t // span),
        'random-edge noise': (-1.0) ** np.cumsum(rng.random(len(t)) < 1e-3 / span),
    }
    for name, pattern in hostile.items():
        yield paper(name, t, x + 1e-3 * pattern, v, noise=1e-3, worst_case=True)

    uneven = np.cumsum(rng.uniform(0.1, 1.9, 4000)) * 5e-3
    noisy = np.sin(2.0 * uneven) + rng.uniform(-1e-3, 1e-3, len(uneven))
    slope, bend = 2.0 * np.cos(2.0 * uneven), -4.0 * np.sin(2.0 * uneven)
    yield Case('jitter of 90%', uneven, noisy, slope, 4.0, 1e-3, acceleration=bend)
    noisy = x + 1000.0 * t + rng.uniform(-1e-4, 1e-4, len(t))
    yield paper('initial slope 1000', t, noisy, v + 1000.0, noise=1e-4)
