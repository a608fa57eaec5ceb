"""Time per sample in the library, against FilterPy and against the compiled path."""

from collections.abc import Callable
import time

import filterpy
import numpy as np

from benchmarks import peers, report
from dgf_differentiator import Differentiator, differentiate


def _samples(count: int, rate: float) -> tuple[np.ndarray, np.ndarray]:
    t = np.arange(count) / rate
    return t, np.sin(3.0 * t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, count)


def _per_sample(update: Callable[[float, float], object], rate: float) -> float:
    samples = list(zip(*(array.tolist() for array in _samples(10_000, rate)), strict=True))
    start = time.process_time()
    for t, x in samples:
        update(t, x)
    return (time.process_time() - start) / len(samples)


def _filterpy() -> float:
    kf = peers.new_filterpy()
    kf.F = np.array([[1.0, 1e-3], [0.0, 1.0]])  # set once, which is its cheapest use
    return _per_sample(lambda t, x: (kf.predict(), kf.update(x)), 1000.0)


def _ours(rate: float, smoothing: bool) -> float:
    return _per_sample(Differentiator(9.0, 0.5, noise=1e-3, smoothing=smoothing).update, rate)


def _batch(count: int, **settings: float) -> float:
    """Return plain time over compiled time, once both are seen to give the same numbers."""
    t, x = _samples(count, 1000.0)
    differentiate(t[:9], x[:9], L=9.0, T=0.5, fast=True)  # compiling happens once per install
    seconds, results = [], []
    for fast in (False, True):
        start = time.perf_counter()
        results.append(differentiate(t, x, L=9.0, T=0.5, fast=fast, **settings))
        seconds.append(time.perf_counter() - start)
    for plain, compiled in zip(*results, strict=True):
        np.testing.assert_array_equal(plain, compiled)
    return seconds[0] / seconds[1]


def main() -> None:
    """Run the benchmark."""
    rounds = [
        (_filterpy(), _ours(1000.0, False), _ours(1000.0, True), _ours(100.0, True))
        for _ in range(7)
    ]
    kalman, plain, blocks, every = np.min(rounds, axis=0)
    versus = "÷ FilterPy's predict + update"
    report.targets(
        'Library speed',
        [
            (f'`update` with noise {versus}', plain / kalman, '≤', 0.25),
            (f'With smoothing at 1 kHz {versus}', blocks / kalman, '≤', 1),
            (f'With smoothing at 100 Hz, its dearest case, {versus}', every / kalman, '≤', 1),
            ('`differentiate`, 10 million samples: plain ÷ `fast`', _batch(10**7), '≥', 30),
            ('The same with noise', _batch(10**7, noise=1e-3), '≥', 30),
            ('With smoothing, 2 million', _batch(2 * 10**6, noise=1e-3, smoothing=True), '≥', 30),
        ],
    )
    print(f'\nFilterPy {filterpy.__version__} took {1e6 * kalman:.1f} µs per sample.')
