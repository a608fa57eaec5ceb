"""Recordings of real sensors, read from ../shared/recordings if that is there."""

from collections.abc import Iterator
import csv
from pathlib import Path

import numpy as np
from scipy import signal as dsp
from scipy.spatial.transform import Rotation

from benchmarks.signals import Case
from dgf_differentiator.recordings import Selection, open_recording

RECORDINGS = Path(__file__).resolve().parents[2] / 'shared' / 'recordings'


def _case(
    name: str, source: str, t: np.ndarray, x: np.ndarray, truth: np.ndarray, L: float
) -> Case:
    T = 3.0 if np.median(np.diff(t)) > 1.0 / 20.0 else 0.5
    return Case(name, t, x, truth, L, T=T, source=source)


def _columns(name: str, folder: str = 'channels') -> np.ndarray:
    path = RECORDINGS / folder / f'{name}.csv.gz'
    return np.loadtxt(path, delimiter=',', skiprows=1).T.copy()


def channels(folder: str = 'channels') -> Iterator[Case]:
    """Yield the channels that have a measured reference. The peers cannot wrap, so none does.

    The folder 'rough' holds those with impacts, steps and outliers.
    """
    if not RECORDINGS.is_dir():
        return
    index = (RECORDINGS / folder / 'index.csv').read_text('utf-8')
    for row in csv.DictReader(index.splitlines()):
        t, x, truth = _columns(row['name'], folder)
        x = np.unwrap(x) if row.get('wrap') else x
        yield _case(row['name'], row['source'], t, x, truth, float(row['L']))


def body_rates() -> Iterator[Case]:
    """Yield the running sums of a mocap pose's turns about each body axis, against its gyro."""
    t, *columns = _columns('tumvi__pose')
    attitudes = Rotation.from_quat(np.transpose(columns[3:7]))
    turns = (attitudes[:-1].inv() * attitudes[1:]).as_rotvec()
    for axis, turn, gyro in zip('xyz', turns.T, columns[7:], strict=True):
        yield _case(f'body rate {axis}', 'tumvi', t, np.cumsum(np.append(0.0, turn)), gyro, 70.0)


def _read(path: str, fields: list[str], topic: str | None = None) -> list[np.ndarray]:
    recording = open_recording(RECORDINGS / path).read([Selection(f, f, topic) for f in fields])
    columns = list(recording.values.T.copy())
    if fields[0].endswith('yaw'):
        columns[0] = np.unwrap(columns[0])
    return [(recording.times - recording.times[0]) * 1e-9, *columns]


def zero_phase(t: np.ndarray, x: np.ndarray, cutoff: float) -> np.ndarray:
    """Return the derivative of `x`, low-passed at `cutoff` Hz forward and backward."""
    even = np.linspace(t[0], t[-1], len(t))
    sections = dsp.butter(4, cutoff, fs=1.0 / (even[1] - even[0]), output='sos')
    return np.interp(t, even, np.gradient(dsp.sosfiltfilt(sections, np.interp(even, t, x)), even))


def others() -> Iterator[Case]:
    """Yield signals from five more sources, which take no part in the fit.

    Where nothing else measured the velocity, the reference is a zero-phase low-pass, and L is
    1.5 times its largest acceleration.
    """
    if not RECORDINGS.is_dir():
        return
    t, x, v = _read('pendulum/data_measured.csv', ['position', 'velocity'])
    yield _case('pendulum', 'pendulum', t, x, v, 15.0)
    t, x, v = _read('husky_imu/test1.bag', ['orientation.yaw', 'angular_velocity.y'], '/imu/data')
    yield _case('husky yaw', 'husky', t, x, v * np.sign(v @ np.gradient(x, t)), 2.5)
    tiago = 'tiago_arm/tiago_position.csv'
    rows = [
        (f'tiago joint {n}', tiago, f'arm_{n}_joint_position', None, 3.0) for n in (2, 3, 5, 7)
    ]
    rows.append(('turtlebot yaw', 'turtlebot_odom', 'pose.pose.orientation.yaw', '/odom', 2.0))
    for n, field in ((4, 'position.y'), (6, 'position.x'), (6, 'orientation.yaw')):
        topic = f'/vrpn_client_node/turtlebot{n}/pose'
        rows.append((f'mocap {n} {field.split(".")[1]}', 'mocap', f'pose.{field}', topic, 3.0))
    for name, path, field, topic, cutoff in rows:
        t, x = _read(path, [field], topic)
        truth = zero_phase(t, x, cutoff)
        L = 1.5 * float(np.abs(np.gradient(truth, t)).max())
        yield _case(name, name.split()[0], t, x, truth, L)
