"""A simulated PD loop that takes its velocity from a 12-bit encoder."""

from io import BytesIO
import json
import math
import os
from pathlib import Path
import subprocess
import sys
import tempfile
from zipfile import ZipFile

import numpy as np

from benchmarks import report
import dgf_differentiator

RELEASE = '3611fa0'
_ROOT = Path(__file__).resolve().parents[1]
_COUNT = 2.0 * math.pi / 4096
_SECONDS = 14.0
# Samples per second, the loop's natural frequency in rad/s, and the size of the moves in rad.
_LOOPS = [
    (1000.0, 20.0, 1.0),
    (1000.0, 20.0, 0.1),
    (1000.0, 20.0, 0.03),
    (1000.0, 40.0, 1.0),
    (1000.0, 40.0, 0.1),
    (1000.0, 60.0, 0.5),
    (250.0, 15.0, 1.0),
]


def _target(t: float, size: float) -> tuple[float, float]:
    """Return position and velocity of minimum-jerk moves of 1.2 s, to and fro, every 2 s."""
    move, since = divmod(t, 2.0)
    s = min(since / 1.2, 1.0)
    done, speed = s**3 * (10.0 - 15.0 * s + 6.0 * s * s), 25.0 * (s * (1.0 - s)) ** 2
    return (size * (1.0 - done), -size * speed) if move % 2 else (size * done, size * speed)


def run(rate: float, frequency: float, size: float, noise: float | str | None) -> list[float]:
    """Return the RMS tracking error and RMS change of effort per sample, from 2 s on.

    A unit inertia under a slowly varying load is held at a damping ratio of 0.8. With `noise`
    None, the controller gets the true velocity.
    """
    L = 8.0 * size + 2.0 * frequency**2 * _COUNT + 1.0
    estimator = dgf_differentiator.Differentiator(L, 0.5, noise=noise or 0.0, smoothing=True)
    x, v, h, rows = 0.0, 0.0, 1.0 / rate, []
    for t in (np.arange(_SECONDS * rate) * h).tolist():
        reading = round(x / _COUNT) * _COUNT
        velocity = v if noise is None else estimator.update(t, reading).derivative
        position, speed = _target(t, size)
        effort = frequency * (frequency * (position - reading) + 1.6 * (speed - velocity))
        rows.append((position - x, effort))
        push = effort + 0.5 * math.sin(1.3 * t)
        x, v = x + h * (v + 0.5 * h * push), v + h * push
    errors, efforts = np.transpose(rows[int(2.0 * rate) :])
    return [float(np.sqrt(np.mean(series**2))) for series in (errors, np.diff(efforts))]


def print_given() -> None:
    """Print which package this is, and its results with the noise given."""
    results = [run(*loop, 0.5 * _COUNT) for loop in _LOOPS]
    print(json.dumps([dgf_differentiator.__file__, results]))


def released() -> list[list[float]] | None:
    """Return the results of the released smoother, or None without the project's history."""
    command = ['git', '-C', str(_ROOT), 'archive', '--format=zip', RELEASE, 'dgf_differentiator']
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tempfile.TemporaryDirectory() as folder:
        ZipFile(BytesIO(archive)).extractall(folder)
        code = 'from benchmarks.control import print_given; print_given()'
        paths = os.pathsep.join([folder, str(_ROOT)])
        environment = {**os.environ, 'PYTHONPATH': paths}
        text = subprocess.check_output([sys.executable, '-c', code], cwd=folder, env=environment)
        path, results = json.loads(text)
        if not Path(path).resolve().is_relative_to(Path(folder).resolve()):
            raise RuntimeError(f'{path} was imported in place of commit {RELEASE}')
    return results


def main() -> None:
    """Run the benchmark."""
    ideal = np.array([run(*loop, None) for loop in _LOOPS])
    given = np.array([run(*loop, 0.5 * _COUNT) for loop in _LOOPS])
    learnt = np.array([run(*loop, 'auto') for loop in _LOOPS])
    before = np.array(released() or np.full_like(ideal, np.nan))
    tracking = np.transpose([each[:, 0] / ideal[:, 0] for each in (given, learnt, before)])
    chatter = np.transpose([each[:, 1] / before[:, 1] for each in (given, learnt)])
    rows = [
        ('{:g} Hz, {:g} rad/s, {:g} rad'.format(*loop), *errors, *changes)
        for loop, errors, changes in zip(_LOOPS, tracking, chatter, strict=True)
    ]
    header = ['Loop', 'Tracking, noise given', 'Learnt', RELEASE, 'Chatter, noise given', 'Learnt']
    report.table('PD loops', header, rows)
    targets = [('Tracking error ÷ that with the true velocity', tracking[:, :2].max(), '≤', 1.1)]
    if np.isnan(before).any():
        print(f'\nCommit {RELEASE} is not in this copy, so chatter was not compared.')
    else:
        targets.append((f'Chatter ÷ that of commit {RELEASE}', chatter.max(), '≤', 1.0))
    report.targets('The worst PD loop', targets)
