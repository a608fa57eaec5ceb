"""The signals that accuracy is scored on."""

from collections.abc import Iterator
from dataclasses import dataclass
import math
from pathlib import Path

import numpy as np
from scipy import signal as dsp

from dgf_differentiator.identify import identify
from dgf_differentiator.recordings import Selection, open_recording
from dgf_differentiator.theory.examples import paper_signal

RECORDINGS = Path(__file__).resolve().parents[2] / 'shared' / 'recordings'


@dataclass(frozen=True)
class Case:
    """Samples, the derivative to score against, and all that our estimator is told."""

    name: str
    t: np.ndarray
    x: np.ndarray
    truth: np.ndarray
    L: float
    noise: float
    T: float = 1.0
    worst_case: bool = False

    @property
    def h(self) -> float:
        """The median interval."""
        return float(np.median(np.diff(self.t)))

    @property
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


def generated() -> Iterator[Case]:
    """Yield the signals whose derivative is known exactly."""
    rng = np.random.default_rng(5)
    t = np.arange(0.0, 20.0, 1e-3)
    step = math.pi / 4096  # half a count of a 12-bit encoder
    sine, cosine = np.sin(3.0 * t), 3.0 * np.cos(3.0 * t)
    yield Case('quantised sine', t, quantise(sine, step), cosine, 9.0, step)
    x, v = trapezoid(t, 4.0, 0.4)
    yield Case('trapezoid, quantised', t, quantise(x, step), v, 4.0, step)
    yield Case('trapezoid, white noise', t, x + rng.uniform(-1e-3, 1e-3, len(t)), v, 4.0, 1e-3)

    fine = np.arange(0.0, 10.0, 1e-4)
    x, v = paper_signal(fine)
    for noise in (1e-8, 1e-6, 1e-4, 1e-2, 1.0):
        noisy = x + rng.uniform(-noise, noise, len(fine))
        yield Case(f'paper, noise {noise:g}', fine, noisy, v, 1.0, noise)

    x, v = paper_signal(t)
    span = 2.0 * math.sqrt(1e-3)
    hostile = {
        'alternating noise': (-1.0) ** np.arange(len(t)),
        # Each edge changes a difference over the best span by all that the bound allows.
        'square-wave noise': (-1.0) ** (t // span),
        'random-edge noise': (-1.0) ** np.cumsum(rng.random(len(t)) < 1e-3 / span),
    }
    for name, pattern in hostile.items():
        yield Case(name, t, x + 1e-3 * pattern, v, 1.0, 1e-3, worst_case=True)

    uneven = np.cumsum(rng.uniform(0.1, 1.9, 4000)) * 5e-3
    noisy = np.sin(2.0 * uneven) + rng.uniform(-1e-3, 1e-3, len(uneven))
    yield Case('jitter of 90%', uneven, noisy, 2.0 * np.cos(2.0 * uneven), 4.0, 1e-3)
    noisy = x + 1000.0 * t + rng.uniform(-1e-4, 1e-4, len(t))
    yield Case('initial slope 1000', t, noisy, v + 1000.0, 1.0, 1e-4)


def _read(path: str, fields: list[str], topic: str | None = None) -> list[np.ndarray]:
    recording = open_recording(RECORDINGS / path).read([Selection(f, f, topic) for f in fields])
    columns = list(recording.values.T)
    if fields[0].endswith('yaw'):  # the peers cannot wrap, so everyone gets it unwrapped
        columns[0] = np.unwrap(columns[0])
    return [(recording.times - recording.times[0]) * 1e-9, *columns]


def zero_phase(t: np.ndarray, x: np.ndarray, cutoff: float) -> np.ndarray:
    """Return the derivative of `x`, low-passed at `cutoff` Hz forward and backward."""
    even = np.linspace(t[0], t[-1], len(t))
    sections = dsp.butter(4, cutoff, fs=1.0 / (even[1] - even[0]), output='sos')
    return np.interp(t, even, np.gradient(dsp.sosfiltfilt(sections, np.interp(even, t, x)), even))


def recorded() -> Iterator[Case]:
    """Yield the recordings with a usable reference, with the L and noise that their notes give."""
    if not RECORDINGS.is_dir():
        return
    t, x, v = _read('pendulum/data_measured.csv', ['position', 'velocity'])
    yield Case('pendulum', t, x, v, 15.0, 0.0016, 0.5)
    t, x, v = _read('husky_imu/test1.bag', ['orientation.yaw', 'angular_velocity.y'], '/imu/data')
    yield Case('husky yaw', t, x, v * np.sign(v @ np.gradient(x, t)), 2.5, 0.002)
    t, x = _read('tiago_arm/tiago_position.csv', ['arm_3_joint_position'])
    yield Case('tiago joint 3', t, x, zero_phase(t, x, 3.0), 1.4, 0.0007)


def held_out() -> Iterator[Case]:
    """Yield recorded signals that no constant was chosen on, with settings from `identify`."""
    if not RECORDINGS.is_dir():
        return
    tiago = 'tiago_arm/tiago_position.csv'
    sources = [
        (f'tiago joint {n}', tiago, f'arm_{n}_joint_position', None, 3.0) for n in (2, 5, 7)
    ]
    sources.append(('turtlebot yaw', 'turtlebot_odom', 'pose.pose.orientation.yaw', '/odom', 2.0))
    for n, field in ((4, 'position.y'), (6, 'position.x'), (6, 'orientation.yaw')):
        topic = f'/vrpn_client_node/turtlebot{n}/pose'
        sources.append((f'mocap {n} {field.split(".")[1]}', 'mocap', f'pose.{field}', topic, 3.0))
    for name, path, field, topic, cutoff in sources:
        t, x = _read(path, [field], topic)
        found = identify(t, x)
        yield Case(name, t, x, zero_phase(t, x, cutoff), found.L, found.noise, found.T)
