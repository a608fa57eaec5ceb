"""Time per sample in the library, against FilterPy and against the compiled path."""

from collections.abc import Callable
import time
from typing import Any

import filterpy
import numpy as np

from benchmarks import peers, report
from dgf_differentiator import Differentiator, differentiate

Update = Callable[[float, float], object]
_SAMPLES, _CHUNK = 40_000, 200


def _samples(count: int, rate: float, jitter: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    t = (np.arange(count) + rng.uniform(-jitter, jitter, count)) / rate
    return t, np.sin(3.0 * t) + rng.uniform(-1e-3, 1e-3, count)


def _filterpy(uneven: bool) -> Update:
    kf, times = peers.new_filterpy(), [0.0]
    kf.F = np.array([[1.0, 1e-3], [0.0, 1.0]])  # set once, which is its cheapest use

    def on_each_interval(t: float, x: float) -> None:
        h, times[0] = t - times[0], t
        Q = np.array([[h**3 / 3.0, h * h / 2.0], [h * h / 2.0, h]])
        kf.predict(F=np.array([[1.0, h], [0.0, 1.0]]), Q=Q)
        kf.update(x)

    return on_each_interval if uneven else lambda t, x: (kf.predict(), kf.update(x))


def _ours(**settings: Any) -> Update:
    return Differentiator(9.0, 0.5, **settings).update


def _in_turns(runs: dict[str, tuple[Update, float, float]]) -> dict[str, np.ndarray]:
    """Return each (update, rate, jitter)'s seconds per sample, chunk by chunk.

    They take turns, so that all meet the same load on the machine.
    """
    data = {
        name: np.transpose(_samples(_SAMPLES, *run[1:])).tolist() for name, run in runs.items()
    }
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for first in range(0, _SAMPLES, _CHUNK):
        for name, (update, *_) in runs.items():
            chunk = data[name][first : first + _CHUNK]
            start = time.process_time()
            for t, x in chunk:
                update(t, x)
            seconds[name].append((time.process_time() - start) / _CHUNK)
    return {name: np.array(each) for name, each in seconds.items()}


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
    everything = {'smoothing': True, 'noise': 'auto', 'valid_min': -2.0, 'valid_max': 2.0}
    seconds = _in_turns(
        {
            'FilterPy': (_filterpy(False), 100.0, 0.0),
            'FilterPy, uneven': (_filterpy(True), 100.0, 0.3),
            'noise': (_ours(noise=1e-3), 1000.0, 0.0),
            '1 kHz': (_ours(**everything), 1000.0, 0.0),
            '100 Hz': (_ours(**everything), 100.0, 0.0),
            'uneven': (_ours(**everything), 100.0, 0.3),
            'more': (_ours(**everything, jerk=27.0, time_source='steady'), 100.0, 0.0),
        }
    )

    def ratio(name: str, other: str = 'FilterPy') -> float:
        return float(np.median(seconds[name] / seconds[other]))

    report.targets(
        "`update` ÷ FilterPy's predict + update",
        [
            ('With `noise`', ratio('noise'), '≤', 0.25),
            ('Smoothing, noise learnt, outliers and range checked, 1 kHz', ratio('1 kHz'), '≤', 1),
            ('The same at 100 Hz, where each sample steps the filters', ratio('100 Hz'), '≤', 1),
            ('The same with `jerk` and `time_source: steady` as well', ratio('more'), '≤', 1),
            ('100 Hz on uneven intervals', ratio('uneven'), '≤', 1),
            (
                'The same, if FilterPy follows them too',
                ratio('uneven', 'FilterPy, uneven'),
                '≤',
                1,
            ),
        ],
    )
    usual = 1e6 * np.median(seconds['FilterPy'])
    print(f'\nFilterPy {filterpy.__version__} took {usual:.1f} µs per sample.')
    report.targets(
        '`differentiate`: plain ÷ `fast`',
        [
            ('10 million samples', _batch(10**7), '≥', 30),
            ('The same with noise', _batch(10**7, noise=1e-3), '≥', 30),
            ('With smoothing, 2 million', _batch(2 * 10**6, noise=1e-3, smoothing=True), '≥', 30),
        ],
    )
