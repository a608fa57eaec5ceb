"""Time per sample in the library, against other filters and against the plain kernel."""

from collections.abc import Callable
import json
import os
import subprocess
import sys
import time
from typing import Any

import filterpy
import numpy as np
from scipy import signal as dsp

from benchmarks import peers, report
from dgf_differentiator import Differentiator, differentiate, differentiate_poses
from dgf_differentiator.compiled import KERNEL, PLAIN_VARIABLE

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


def _microseconds(run: Callable[[], object], samples: int) -> float:
    start = time.process_time()
    run()
    return 1e6 * (time.process_time() - start) / samples


def _on_arrays() -> dict[str, float]:
    """Return the microseconds per sample of whole recordings at 1 kHz, with this kernel."""
    t, x = _samples(_SAMPLES, 1000.0)
    ours, n = {'L': 9.0, 'T': 0.5, 'smoothing': True}, _SAMPLES // 8
    positions, attitudes = x[: 3 * n].reshape(3, n).T, 0.3 * x[: 4 * n].reshape(4, n).T + 1.0
    sections = dsp.butter(2, 0.05, output='sos')
    runs: dict[str, tuple[Callable[[], object], int]] = {
        'number': (lambda: differentiate(t, x, **ours), len(t)),
        'pose': (
            lambda: differentiate_poses(t[:n], positions, attitudes, angular_L=9.0, **ours),
            n,
        ),
        'sosfilt': (lambda: dsp.sosfilt(sections, np.diff(x) / np.diff(t)), len(t)),
    }
    return {name: min(_microseconds(*run) for _ in range(2)) for name, run in runs.items()}


def _compiled_and_plain() -> tuple[dict[str, float], dict[str, float]]:
    """Return the medians of `_on_arrays` in processes of each kind, which take turns."""

    def run(plain: str) -> dict[str, float]:
        env = {**os.environ, PLAIN_VARIABLE: plain}
        return json.loads(subprocess.check_output([sys.executable, '-m', __name__], env=env))

    compiled, plain = (
        {name: float(np.median([each[name] for each in runs])) for name in runs[0]}
        for runs in zip(*[(run('0'), run('1')) for _ in range(3)], strict=True)
    )
    return compiled, plain


def main() -> None:
    """Run the benchmark."""
    print(f'\nThe kernel is {KERNEL}.')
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
    compiled, plain = _compiled_and_plain()
    report.targets(
        'Arrays with `smoothing`: compiled ÷ plain',
        [
            ('`differentiate`', compiled['number'] / plain['number'], '≤', 1 / 12),
            ('`differentiate_poses`', compiled['pose'] / plain['pose'], '≤', 1 / 8),
        ],
    )
    report.table(
        'Time per sample (µs)',
        ['Estimator', 'Compiled', 'Plain'],
        [
            ('`differentiate`', compiled['number'], plain['number']),
            ('`differentiate_poses`', compiled['pose'], plain['pose']),
            ("SciPy's `sosfilt`, order 2, on the differences", compiled['sosfilt'], ''),
            ("FilterPy's Kalman filter, order 2", '', usual),
        ],
    )


if __name__ == '__main__':
    print(json.dumps(_on_arrays()))
