"""A simulated PD loop that takes its velocity from a 12-bit encoder."""

import math

import numpy as np

from benchmarks import report
from dgf_differentiator import Differentiator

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


def run(rate: float, frequency: float, size: float, noise: float | str) -> list[float]:
    """Return the RMS tracking error and RMS change of effort per sample, from 2 s on.

    A unit inertia under a slowly varying load is held at a damping ratio of 0.8. In place of a
    setting, `noise` may be 'truth' or 'difference': the controller then gets that velocity.
    """
    L = 8.0 * size + 2.0 * frequency**2 * _COUNT + 1.0
    ours = noise not in ('truth', 'difference')
    estimator = Differentiator(L, 0.5, noise=noise if ours else 0.0, smoothing=True)
    x, v, reading, h, rows = 0.0, 0.0, 0.0, 1.0 / rate, []
    for t in (np.arange(_SECONDS * rate) * h).tolist():
        last, reading = reading, round(x / _COUNT) * _COUNT
        other = v if noise == 'truth' else (reading - last) / h
        velocity = estimator.update(t, reading).derivative if ours else other
        position, speed = _target(t, size)
        effort = frequency * (frequency * (position - reading) + 1.6 * (speed - velocity))
        rows.append((position - x, effort))
        push = effort + 0.5 * math.sin(1.3 * t)
        x, v = x + h * (v + 0.5 * h * push), v + h * push
    errors, efforts = np.transpose(rows[int(2.0 * rate) :])
    return [float(np.sqrt(np.mean(series**2))) for series in (errors, np.diff(efforts))]


def main() -> None:
    """Run the benchmark."""
    ideal, plain, given, learnt = (
        np.array([run(*loop, noise) for loop in _LOOPS])
        for noise in ('truth', 'difference', 0.5 * _COUNT, 'auto')
    )
    tracking = np.transpose([each[:, 0] / ideal[:, 0] for each in (given, learnt)])
    chatter = np.transpose([each[:, 1] / plain[:, 1] for each in (given, learnt)])
    rows = [
        ('{:g} Hz, {:g} rad/s, {:g} rad'.format(*loop), *errors, *changes)
        for loop, errors, changes in zip(_LOOPS, tracking, chatter, strict=True)
    ]
    header = ['Loop', 'Tracking, noise given', 'Learnt', 'Chatter, noise given', 'Learnt']
    report.table(
        'PD loops: tracking ÷ the true velocity, chatter ÷ a plain difference', header, rows
    )
