"""The offline smoother against closed forms, and against SciPy's zero-phase Butterworth."""

import math

import numpy as np
import pytest
from scipy import signal as dsp
from scipy.spatial.transform import Rotation

from dgf_differentiator import InputError, differentiate_offline, differentiate_poses_offline
from support.tables import read_output

T = np.arange(2000) * 0.01


def noisy(t=T, seed=0, noise=2e-3):
    """Two tones with noise, and their derivative."""
    x = (
        np.sin(2 * t)
        + 0.2 * np.sin(5 * t + 1)
        + np.random.default_rng(seed).normal(0, noise, len(t))
    )
    return x, 2 * np.cos(2 * t) + np.cos(5 * t + 1)


def rms(error):
    return math.sqrt(np.mean(np.square(error[100:-100])))


@pytest.mark.parametrize('noise', [1e-4, 2e-3, 3e-2])
def test_it_is_near_the_best_butterworth_with_hindsight(noise):
    x, v = noisy(noise=noise)
    best = min(
        rms(dsp.sosfiltfilt(dsp.butter(order, cutoff, output='sos'), np.gradient(x, T)) - v)
        for order in (2, 3, 4)
        for cutoff in np.geomspace(0.01, 0.9, 25)
    )
    result = differentiate_offline(T, x)
    assert rms(result.derivative - v) < 1.3 * best
    assert rms(result.value - noisy(noise=0)[0]) < 0.5 * noise


def test_the_cutoff_passes_half_with_no_lag():
    w = math.tau * 2.0
    result = differentiate_offline(T, np.sin(w * T), cutoff=2.0)
    assert rms(result.derivative - 0.5 * w * np.cos(w * T)) < 0.04 * w


@pytest.mark.parametrize('seed', [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2))])
@pytest.mark.parametrize('fault', ['uneven', 'nan', 'outliers', 'steps', 'wrap', 'gap', 'masked'])
def test_no_fault_leaves_a_trace(fault, seed):
    rng = np.random.default_rng(seed)
    t = (
        T
        + rng.uniform(-4e-3, 4e-3, len(T)) * (fault == 'uneven')
        + 3.0 * (fault == 'gap') * (T > 9)
    )
    (x, v), at = noisy(t, seed), np.arange(200, 1900, 250) + rng.integers(0, 100, 7)
    chosen = np.isin(np.arange(len(t)), at)
    x = {
        'nan': np.where(chosen, np.nan, x),
        'outliers': x + chosen * rng.choice([-1, 1], len(t)) * 10 ** rng.uniform(-0.7, 3, len(t)),
        'steps': x + np.cumsum(chosen * rng.choice([-0.5, 0.3, 4.0], len(t))),
        'wrap': (x + 2.5 * t) % math.tau,
        'masked': np.ma.array(x + 0.02 * chosen, mask=chosen),
    }.get(fault, x)
    error = differentiate_offline(t, x).derivative - v - 2.5 * (fault == 'wrap')
    assert rms(error) < 0.03 and np.abs(error).max() < 0.35


@pytest.mark.parametrize('fault', [T > 7, T[700] == T], ids=['step', 'glitch'])
def test_a_constant_with_a_fault_has_no_velocity(fault):
    assert np.abs(differentiate_offline(T, 2.0 + fault).derivative).max() < 1e-9


def test_an_impact_is_not_rounded_off():
    x = np.abs(T - 10.003) * 2 + noisy(noise=1e-4)[0]
    error = differentiate_offline(T, x).derivative - noisy()[1] - 2 * np.sign(T - 10.003)
    assert np.abs(error).max() < 0.1


def test_few_impacts_of_any_size_and_time_are_rounded_off():
    rng, rounded = np.random.default_rng(2), 0
    for seed in range(24):
        at, speed = rng.uniform(5, 15), rng.uniform(0.5, 4)
        x, truth = noisy(seed=seed, noise=1e-4)
        estimate = differentiate_offline(T, x + speed * np.abs(T - at)).derivative
        rounded += np.abs(estimate - truth - speed * np.sign(T - at)).max() > 0.1
    assert rounded <= 4


def test_a_freeze_is_nan_and_not_a_standstill():
    x, v = noisy()
    x[940:1100] = x[940]
    derivative = differentiate_offline(T, x).derivative
    assert np.isnan(derivative[945:1100]).all() and np.nanmax(np.abs(derivative - v)) < 0.35


@pytest.mark.parametrize('size', [0, 1, 2, 5, 40])
@pytest.mark.parametrize('slope', [0.0, 3.0])
def test_short_and_exact_data(size, slope):
    result = differentiate_offline(T[:size], 5e6 + slope * T[:size])
    expected = np.full(size, slope if size > 1 else np.nan)
    np.testing.assert_allclose(result.derivative, expected, atol=1e-4)


def test_columns_and_dates():
    x, v = noisy()
    dates = np.datetime64('2026-01-01') + (np.arange(2000) * 10).astype('m8[ms]')
    both = differentiate_offline(dates, np.column_stack([x, -x])).derivative
    assert rms(both[:, 0] - v) < 0.02 and both[:, 1] == pytest.approx(-both[:, 0])


@pytest.mark.parametrize('frame', ['body', 'world'])
def test_a_pose(frame):
    attitude = Rotation.from_rotvec(
        np.outer(2 * np.sin(T) + T, [0.6, 0.0, 0.8])
    ) * Rotation.from_euler('x', 1)
    spin = np.outer(2 * np.cos(T) + 1, [0.6, 0.0, 0.8])
    x, v = noisy(noise=1e-4)
    velocity, flips = np.outer(v, [1, 2, 0]), np.where(np.arange(2000) % 7, 1, -1)[:, None]
    result = differentiate_poses_offline(
        T, np.outer(x, [1, 2, 0]), attitude.as_quat() * flips, frame=frame
    )
    for got, true in zip(result, (velocity, spin), strict=True):
        assert rms(got - (attitude.inv().apply(true) if frame == 'body' else true)) < 5e-3


@pytest.mark.parametrize(
    ('arguments', 'words'),
    [({'cutoff': -1}, 'cutoff'), ({'wrap': 'x'}, 'wrap'), ({'values': [1]}, 'length')],
)
def test_bad_input(arguments, words):
    with pytest.raises(InputError, match=words):
        differentiate_offline(**{'times': T, 'values': T, **arguments})


def test_run_needs_no_settings_and_looking_ahead_helps(dgf, tmp_path):
    (x, v), log = noisy(), tmp_path / 'log.csv'
    table = np.column_stack([T, x, 2 * x])
    np.savetxt(log, table, delimiter=',', header='time,q[a],q[b]', comments='')
    code, out, errors = dgf('run', log, '--field', 'q[*]', '--timeout', 2)
    causal = read_output(out)
    assert code == 0 and ' L: ' in errors and 'timeout: 2.0' in errors and 'warning' not in errors
    assert causal['q/ready'][100:].all() and rms(causal['q/a/derivative'] - v) < 0.1
    code, out, errors = dgf(
        'run', log, '--field', 'q[*]', '--offline', '--plot', tmp_path / 'a.png'
    )
    offline = read_output(out)
    assert code == 0 and 'Hz' in errors and (tmp_path / 'a.png').exists()
    assert rms(offline['q/b/derivative'] - 2 * v) < 0.5 * rms(causal['q/b/derivative'] - 2 * v)
    assert rms(offline['q/a/derivative'] - differentiate_offline(T, x).derivative) < 1e-6


@pytest.mark.parametrize('flags', [[], ['--offline']], ids=str)
def test_run_takes_a_pose_with_no_settings(dgf, tmp_path, flags):
    log, (x, v) = tmp_path / 'log.csv', noisy(noise=1e-4)
    table = np.column_stack([T, x, 0 * T, 0 * T, Rotation.from_euler('x', x[:, None]).as_quat()])
    np.savetxt(log, table, delimiter=',', header='time,x,y,z,qx,qy,qz,qw', comments='')
    columns = read_output(dgf('run', log, '--field', 'pose', *flags)[1])
    assert rms(columns['pose/linear.x'] - v) < 0.02 and rms(columns['pose/angular.x'] - v) < 0.02


def test_run_says_what_to_do_when_the_log_shows_no_settings(dgf, tmp_path):
    log = tmp_path / 'log.csv'
    log.write_text('time,x\n0.0,1\n0.1,2\n')
    code, _, errors = dgf('run', log, '--field', 'x')
    assert code == 2 and '--L' in errors
    assert 'Add --offline' in dgf('run', log, '--field', 'x', '--cutoff', 3)[2]
