"""`dgf identify` on signals with known L and noise, and on real recordings."""

import csv
import io
import math

import numpy as np
import pytest

from dgf_differentiator.identify import identify
from dgf_differentiator.settings.parameter_file import read_parameters
from support.rig import joints, stamp_ns
from support.signals import trapezoid


def known(rng, shape, quantised):
    L, h, omega = 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-2.7, -2), 10 ** rng.uniform(0, 0.9)
    t = np.arange(0, 15, h)
    t += rng.choice([0, 0.3 * h]) * rng.uniform(-1, 1, len(t))
    x = L / omega**2 * np.sin(omega * t + 1) if shape == 'sine' else trapezoid(t, L, 1 / omega)
    noise = L * (10 ** rng.uniform(math.log10(h), math.log10(0.25 / omega)) / 2) ** 2
    step = 2 * noise
    return (
        t,
        np.round(x / step) * step if quantised else x + rng.uniform(-noise, noise, len(t)),
        L,
        noise,
    )


@pytest.mark.parametrize('shape', ['sine', 'trapezoid'])
@pytest.mark.parametrize('quantised', [False, True])
@pytest.mark.parametrize('glitch', [None, 'spike', 'step'])
@pytest.mark.parametrize('draws', [2, pytest.param(12, marks=pytest.mark.slow)])
def test_it_returns_one_to_three_times_the_truth(shape, quantised, glitch, draws):
    rng = np.random.default_rng(20)
    for _ in range(draws):
        t, x, L, noise = known(rng, shape, quantised)
        at, size = rng.integers(50, len(t) - 50), noise * 10 ** rng.uniform(1.5, 7)
        x[{None: slice(0), 'spike': slice(at, at + 1), 'step': slice(at, None)}[glitch]] += size
        found = identify(t, x)
        assert 1 <= found.L / L <= 3 and 1 <= found.noise / noise <= 3
        assert found.survey.outliers == pytest.approx([t[at] - t[0]] if glitch else [], abs=0.03)
        assert found.wrap is None


@pytest.mark.parametrize('shape', [np.sin, lambda t: trapezoid(t, 1, 0.7)])
def test_exact_data(shape):
    t = np.arange(0, 20, 0.01)
    found = identify(t, shape(t))
    assert 1 <= found.L <= 3 and found.noise < 1e-4


@pytest.mark.parametrize('period', [math.tau, 360.0, 4096.0, 1000.0])
def test_wrapping_is_detected(period):
    t = np.arange(0, 20, 0.01)
    noise = np.random.default_rng(0).uniform(-1e-4, 1e-4, len(t))
    found = identify(t, period * (0.3 * t + 0.1 * np.sin(t) + noise) % period)
    assert found.wrap == pytest.approx(period, rel=1e-3) and found.survey.wraps == 6
    assert 1 <= found.L / (0.1 * period) <= 3


def test_noise_at_rest_is_no_wrap_and_no_motion():
    found = identify(np.arange(3000) * 0.01, np.random.default_rng(0).uniform(-1, 1, 3000))
    assert found.wrap is None and not found.moves


def test_rate_jitter_gaps_and_unusable_samples():
    t = np.arange(2000) * 0.01 + np.random.default_rng(0).normal(0, 5e-4, 2000)
    t[1000:] += 0.1
    t[1500:] += 5
    x = np.sin(t)
    x[7] = math.nan
    found = identify(t, x)
    survey = found.survey
    assert (survey.interval, survey.jitter) == pytest.approx((0.01, 5e-4 * 2**0.5), rel=0.1)
    assert (survey.gaps, survey.unusable) == (2, 1) and found.timeout == 0.5


@pytest.mark.parametrize(
    ('x', 'words'), [(np.ones(100), 'never changes'), (np.arange(9.0), 'longer'), ([], 'longer')]
)
def test_too_little_to_go_on(x, words):
    with pytest.raises(ValueError, match=words):
        identify(np.arange(len(x)) * 0.01, x)


MOCAP = ['--field', 'pose.position.x', '--field', 'pose.orientation.yaw', '--topic']


@pytest.mark.parametrize(
    'arguments',
    [
        ['pendulum/data_measured.csv', '--field', 'position'],
        ['tiago_arm/tiago_position.csv', *(f'--field={n}' for n in range(1, 9))],
        ['tiago_arm/tiago_position.csv', '--field', '- arm_3_joint_position'],
        ['husky_imu/test1.bag', '--topic', '/imu/data', '--field', 'orientation.yaw'],
        ['turtlebot_odom', '--topic', '/odom', '--field', 'pose.pose.orientation.yaw'],
        *(['mocap', *MOCAP, f'/vrpn_client_node/turtlebot{n}/pose'] for n in (1, 2, 3, 4, 6, 7)),
    ],
    ids=lambda arguments: f'{arguments[0]} {arguments[-1]}',
)
def test_its_file_keeps_a_clean_recording_ready(dgf, recordings, tmp_path, arguments):
    pytest.importorskip('rosbags')
    path, config = recordings / arguments[0], tmp_path / 'params.yaml'
    config.write_text(dgf('identify', path, *arguments[1:])[1])
    _, out, warnings = dgf('run', path, '--config', config)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert 'raise L' not in warnings and 'set T' not in warnings
    deadlines = {k.split('.')[1]: v for k, v in read_parameters(config).items() if k[-2:] == '.T'}
    assert deadlines
    for name, T in deadlines.items():
        after = [row for row in rows if float(row['time']) >= float(rows[0]['time']) + T]
        assert np.mean([row[f'{name}/ready'] == '1' for row in after]) >= 0.99
        if path.name == 'turtlebot_odom':
            assert max(abs(float(row[f'{name}/derivative'])) for row in rows) < 1.2


def test_the_node_loads_its_file_and_gives_the_numbers_of_dgf_run(dgf, rig, tmp_path):
    rng, column = np.random.default_rng(0), 'position[y: "on" #1]'
    samples = {10**9 + k * 10**7: math.sin(k / 50) + rng.uniform(-1e-3, 1e-3) for k in range(300)}
    path, config = tmp_path / 'log.csv', tmp_path / 'params.yaml'
    path.write_text(f't_ns;{column}\n' + ''.join(f'{t};{x!r}\n' for t, x in samples.items()))
    config.write_text(dgf('identify', path, '--field', column, '--topic', 'joints')[1])
    flags = ['--config', config, '--smoothing', '--timeout', 9]
    rows = list(csv.reader(io.StringIO(dgf('run', path, *flags)[1])))
    offline = {round(float(row[0]) * 1e9): (float(row[1]), float(row[2])) for row in rows[1:]}

    name = rows[0][1].split('/')[0]
    rig.start(config.read_text(), '-p', 'smoothing:=true', '-p', f'signals.{name}.timeout:=9')
    estimates = rig.listen('estimates')
    rig.stream(
        'joints',
        lambda t, stamp: joints(stamp, **{column[9:-1]: samples.get(stamp, math.nan)}),
        start=10**9,
    )
    rig.until(lambda: sum(bool(message.name) for message in estimates) > 100)
    for message in filter(lambda message: message.name, estimates):
        assert (*message.position, *message.velocity) == offline[stamp_ns(message)]


@pytest.mark.parametrize('column', ['x', '2', '/arm/x', 'x[rad]', '- x (rad)', 'угол'])
def test_its_file_leads_back_to_the_same_column(dgf, tmp_path, column):
    path, config = tmp_path / 'log.csv', tmp_path / 'params.yaml'
    rows = ''.join(f'{k / 100},7,{math.sin(k / 50)}\n' for k in range(300))
    path.write_text(f'time,data,{column.replace("2", "y")}\n{rows}', 'utf-8')
    config.write_text(dgf('identify', path, '--field', column)[1], 'utf-8')
    last = dgf('run', path, '--config', config)[1].splitlines()[-1]
    assert float(last.split(',')[1]) == pytest.approx(math.sin(299 / 50))
