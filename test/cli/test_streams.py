"""Streams as drivers send them, through `dgf run` and `dgf identify`."""

import math

import numpy as np
import pytest

from dgf_differentiator.settings.parameter_file import read_parameters
from support.signals import falls
from support.tables import read_output, write_csv

T = np.arange(1500) * 0.01
X = 2 + np.sin(1.3 * T) + np.random.default_rng(1).normal(0, 2e-4, len(T))
V = 1.3 * np.cos(1.3 * T)
EASY = ['--L', 2.5, '--T', 0.5, '--smoothing']


@pytest.fixture
def run(dgf, tmp_path):
    """Run one column; with no flags, on what identify writes. Returns columns, words, settings."""

    def run(x, *flags, t=T, name='x', field=None, known=()):
        path, config = write_csv(tmp_path / 'log.csv', time=t, **{name: x}), tmp_path / 'p.yaml'
        chosen, settings, found = ['--field', field or name], {}, ''
        if not flags:
            code, _, found = dgf('identify', path, *chosen, *known, '-o', config)
            assert code == 0, found
            chosen = ['--config', config]
            settings = {k.split('.')[-1]: v for k, v in read_parameters(config).items()}
        code, out, err = dgf('run', path, *chosen, *flags)
        assert code == 0, err
        return {k.split('/')[-1]: v for k, v in read_output(out).items()}, found + err, settings

    return run


def rms(out, truth, where=True):
    ready = (out['ready'] == 1) & where
    assert ready.sum() > 50
    return np.sqrt(np.mean((out['derivative'] - truth)[ready] ** 2))


@pytest.mark.parametrize('flags', [EASY, []])
def test_a_healthy_sensor_stays_ready_with_no_warning(run, flags):
    out, words, _ = run(X, *flags)
    assert not falls(out['ready']) and rms(out, V) < 0.02 and 'arning' not in words


@pytest.mark.parametrize('flags', [EASY, []])
def test_glitches_are_skipped_and_counted(run, flags):
    x = X.copy()
    x[[300, 700, 1100]] += [0.04, -0.5, 7]
    x[900] = math.nan
    out, words, _ = run(x, *flags)
    assert not falls(out['ready']) and rms(out, V) < 0.02
    assert '1 samples had no usable value; 3 samples were skipped as outliers' in words


@pytest.mark.parametrize('flags', [EASY, []])
def test_zeros_while_occluded(run, flags):
    out, words, settings = run(np.where((T >= 5) & (T < 8), 0, X), *flags)
    assert not out['ready'][505:800].any() and out['ready'][[499, -1]].all()
    assert 'stuck at 0' in words if flags else settings['repeats'] == 'fault'


@pytest.mark.parametrize('flags', [EASY, [*EASY, '--valid-max', 2.4999], []])
def test_a_sensor_at_its_limit(run, flags):
    out, words, settings = run(np.minimum(X, 2.5), *flags)
    stuck = np.convolve(X >= 2.5, np.ones(55))[: len(T)] == 55
    assert stuck.any() and not out['ready'][stuck].any() and out['ready'].any()
    assert flags != EASY or 'repeats: rest' in words
    assert flags or 2.49 < settings['valid_max'] < 2.5


@pytest.mark.parametrize('flags', [[*EASY, '--time-source', 'steady'], []])
def test_stamps_in_batches(run, flags):
    k = np.arange(len(T))
    stamps = (k // 3 * 3 + 2 + 0.01 * (k % 3)) * 0.01
    out, _, settings = run(X, *flags, t=stamps)
    assert out['time'] == pytest.approx(stamps) and rms(out, 1.3 * np.cos(1.3 * stamps)) < 0.01
    assert flags or settings['time_source'] == 'steady'
    assert 'time_source: steady' in run(X, *EASY, t=stamps)[1]


@pytest.mark.parametrize('flags', [[*EASY, '--repeats', 'skip'], []])
def test_repeated_values(run, flags):
    x = np.repeat(X[::5], 5)
    out, words, settings = run(x, *flags)
    assert not falls(out['ready']) and rms(out, V, np.arange(len(T)) % 5 == 0) < 0.02
    assert '1200 samples repeated' in words and (flags or settings['repeats'] == 'skip')
    assert 'repeats: skip' in run(x, *EASY)[1]


def test_a_counter_that_wraps_once(run):
    ticks = np.round(400 * T + 100 * np.sin(T)) % 5000
    assert 'set wrap to about' in run(ticks, '--L', 150, '--T', 0.5, '--smoothing')[1]
    out, _, settings = run(ticks)
    assert settings['wrap'] == 5000 and not falls(out['ready'])


@pytest.mark.parametrize('flags', [['--L', 30, '--T', 0.5], []])
@pytest.mark.parametrize(
    ('name', 'field'),
    [('yaw', None), ('imu/Pitch', None), ('yaw [deg]', 'yaw'), ('roll_deg', None), ('Yaw (°)', 1)],
)
@pytest.mark.parametrize('low', [0, -180])
def test_degrees(run, flags, name, field, low):
    angle = (500 * T + 20 * np.sin(T)) % 360 + low
    out, words, _ = run(angle, *flags, name=name, field=field)
    assert rms(out, 500 + 20 * np.cos(T)) < 0.2 and not falls(out['ready'])
    assert 'degrees' in words and 'wrap' in words


def test_radians_stay_radians_and_wrap_0_is_none(run):
    flags, angle = ['--L', 1, '--T', 0.5], (2 * T) % math.tau
    angle[700:704] = 999  # an error code
    out, words, _ = run(angle, *flags, '--valid-max', 7, name='yaw')
    assert rms(out, 2) < 1e-6 and not falls(out['ready']) and 'degrees' not in words
    assert 'degrees' not in run(angle, *flags, name='yaw')[1]
    out, words, _ = run(50000 * T, *flags, '--wrap', 0, name='yaw')
    assert rms(out, 50000) < 1e-3 and 'degrees' not in words
    assert run(X, name='yaw', known=['--wrap', 0])[2]['wrap'] == 0


def test_the_second_derivative(run):
    out, _, _ = run(X, *EASY, '--jerk', 3, '--noise', 1e-3)
    error = np.abs(out['second_derivative'] + 1.69 * np.sin(1.3 * T))[out['ready'] == 1]
    assert np.all(error <= out['second_error_bound'][out['ready'] == 1]) and error.mean() < 0.2


def test_what_the_user_knows_is_kept(run):
    out, _, settings = run(X, known=['--L', 2345, '--scale', 1000, '--T', 0.7])
    assert (settings['L'], settings['scale'], settings['T']) == (2345, 1000, 0.7)
    assert 0.5 < settings['noise'] < 2 and rms(out, 1000 * V) < 20
    assert 'suggests L = 1.7' in run(X, known=['--L', 0.5])[1]


def test_identify_says_why_samples_are_unusable(run):
    _, words, _ = run(np.repeat(X, 2), t=np.repeat(T, 2))
    assert '1500 have a stamp no newer than the one before' in words and 'logged twice' in words


def test_the_time_in_a_column_of_its_own(dgf, tmp_path):
    arrival = T + np.random.default_rng(0).uniform(0, 0.009, len(T))
    path = write_csv(tmp_path / 'log.csv', time=arrival, tick=np.arange(len(T)) * 10, x=X)
    timing = ['--field', 'x', '--time-source', 'field', '--time-field', 'tick']
    assert '--time-unit' in dgf('run', path, *timing, *EASY)[2]
    config = tmp_path / 'p.yaml'
    dgf('identify', path, *timing, '--time-unit', 'ms', '-o', config)
    for flags in ([*timing, '--time-unit', 'ms', *EASY], ['--config', config]):
        assert read_output(dgf('run', path, *flags)[1])['time'] == pytest.approx(T)
