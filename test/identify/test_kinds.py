"""Each kind of stream gets its setting, and healthy ones get none."""

import csv

import numpy as np
import pytest
from scipy.signal import lfilter

from dgf_differentiator import differentiate
from dgf_differentiator.identify import identify
from support.signals import falls, sensor, trapezoid

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]
CURES = {'repeats', 'valid_min', 'valid_max', 'time_source', 'wrap'}


class Motion:
    """Two tones of random size, sampled at a random rate, with noise."""

    def __init__(self, seed, count=2000):
        self.rng = rng = np.random.default_rng(seed)
        self.h, self.size = 10 ** rng.uniform(-2.5, -1.7), 10 ** rng.uniform(-1, 2)
        self.omega = rng.uniform(0.008, 0.015) / self.h
        self.t = np.arange(count) * self.h
        self.L = self.size * self.omega**2 * (1 + 0.2 * 2.3**2)
        self.noise = self.size * 10 ** rng.uniform(-4, -3)
        self.x = self.at(self.t) + rng.uniform(-self.noise, self.noise, count)
        self.v = self.rate(self.t)

    def at(self, t):
        return self.size * (np.sin(self.omega * t) + 0.2 * np.sin(2.3 * self.omega * t + 1))

    def rate(self, t):
        return (self.at(t + 1e-6) - self.at(t - 1e-6)) / 2e-6

    def check(self, x, t=None, noise=4):
        """Identify, require L and noise near the truth, and return settings and estimates."""
        t = self.t if t is None else t
        found = identify(t, x)
        assert 0.9 <= found.L / self.L <= 3 and found.noise / self.noise <= noise
        return found.settings(), differentiate(t, x, **found.settings())


def cures(settings):
    return {key: settings[key] for key in CURES & set(settings)}


@pytest.mark.parametrize('kind', ['gaussian', 'uniform', 'heavy', 'quantised', 'dithered'])
@pytest.mark.slow
def test_a_healthy_sensor_needs_no_cure(kind):
    rng = np.random.default_rng(3)
    for _ in range(12):
        t, x, _ = sensor(rng, kind, 5.0, 10 ** rng.uniform(-5, -2.3))
        settings = identify(t, x).settings()
        assert not cures(settings) and settings['smoothing'] and settings['timeout'] >= 0.5
        assert not falls(differentiate(t, x, **settings).ready)


@pytest.mark.parametrize('step', [0, 1e-4, 1e-2])
def test_an_axis_that_stops_dead_is_at_rest(step):
    t = np.arange(3000) * 0.01
    x = np.interp(t, [0, 2, 5, 8, 10, 14, 17, 21, 23, 30], [0, 0, 2, 2, 1, 1, 3, 3, 0, 0])
    x = np.round(x / step) * step if step else x
    settings = identify(t, x).settings()
    assert cures(settings) in ({}, {'repeats': 'rest'})
    assert not falls(differentiate(t, x, **settings).ready)


@pytest.mark.parametrize('seed', SEEDS)
def test_a_slow_encoder_that_was_logged_with_few_digits_resends_nothing(seed):
    motion = Motion(seed)
    step = 0.03 * motion.size
    x = [float(f'{value:.4g}') for value in np.round(motion.x / step) * step]
    assert not cures(identify(motion.t, x).settings())


def test_an_encoder_that_is_rehomed_at_rest_is_not_frozen():
    t = np.arange(3000) * 0.01
    x = np.round(trapezoid(t, 2, 1), 3) - 0.7 * (t > 11.5)
    found = identify(t, x)
    assert not cures(found.settings()) and found.survey.jumps == 1 and 2 <= found.L <= 4


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize(('count', 'length'), [(3, 1), (35, 1), (6, 2), (4, 6)])
def test_glitches(seed, count, length):
    motion = Motion(seed)
    x, rng = motion.x.copy(), motion.rng
    for at in rng.choice(np.arange(50, 1950, 25), count, replace=False):
        x[at : at + length] += (
            rng.choice([-1, 1]) * motion.noise * 10 ** rng.uniform(1.5, 3) * length**2
        )
    settings, result = motion.check(x)
    assert settings['max_outliers'] == max(length, 3) and not cures(settings)
    assert result.ready[-1] and not falls(result.ready)


@pytest.mark.parametrize('seed', SEEDS)
def test_many_glitches_of_every_size(seed):
    motion = Motion(100 + seed)
    x = motion.x + (motion.rng.random(2000) < 0.02) * motion.rng.normal(
        0, 200 * motion.noise, 2000
    )
    settings, result = motion.check(x, noise=np.inf)
    assert settings['noise'] == 'auto' and result.ready[-1] and not falls(result.ready)


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('value', ['zero', 'far', 'last'])
@pytest.mark.parametrize('dithers', [True, False])
def test_a_frozen_sensor(seed, value, dithers):
    motion = Motion(seed)
    step = 2 * motion.noise
    x = motion.x.copy() if dithers else np.round(motion.at(motion.t) / step) * step
    x += motion.size * motion.rng.choice([0.5, 3])
    at = 600 + np.argmax(motion.v[600:1200])
    x[at : at + 300] = {'zero': 0, 'far': 999 * motion.size, 'last': x[at]}[value]
    settings, result = motion.check(x)
    assert identify(motion.t, x).survey.stuck.frozen == (x[at],)
    assert value != 'far' or cures(settings)
    assert (settings.get('repeats') == 'fault') == dithers
    late = at + round(settings['timeout'] / motion.h) + 2
    assert result.ready[at - 1] and not result.ready[late : at + 300].any() and result.ready[-1]
    assert np.all((np.abs(result.derivative - motion.v) <= result.error_bound)[late:])


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('sides', [(1,), (-1,), (-1, 1)])
def test_saturation(seed, sides):
    motion = Motion(seed)
    low, high = (0.6 * side * motion.size if side in sides else side * np.inf for side in (-1, 1))
    x = np.clip(motion.x, low, high)
    found = identify(motion.t, x)
    settings = found.settings()
    assert found.L <= 3 * motion.L and found.noise <= 3 * motion.noise
    assert len(cures(settings)) == len(sides)
    valid = (settings.get('valid_min', low) < x) & (x < settings.get('valid_max', high))
    assert np.array_equal(valid, (low < x) & (x < high))
    result = differentiate(motion.t, x, **settings)
    assert np.all((np.abs(result.derivative - motion.v) <= result.error_bound)[result.ready])


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('spacing', [0, 0.02])
def test_stamps_in_batches(seed, spacing):
    motion = Motion(seed)
    size, k = motion.rng.integers(2, 9), np.arange(len(motion.t))
    stamps = (k // size * size + size - 1 + spacing * (k % size)) * motion.h
    settings, result = motion.check(motion.x, stamps)
    assert cures(settings) == {'time_source': 'steady'} and not falls(result.ready)
    error = (result.derivative - motion.rate(stamps))[result.ready]
    assert np.sqrt(np.mean(error**2)) < 0.05 * motion.size * motion.omega


@pytest.mark.parametrize('seed', SEEDS)
def test_uneven_sampling_with_true_stamps_is_left_alone(seed):
    motion = Motion(seed)
    k = np.arange(len(motion.t))
    for t in (
        motion.t + motion.h * motion.rng.uniform(-0.4, 0.4, len(k)),
        (k // 4 * 4 + 0.1 * (k % 4)) * motion.h,
    ):
        assert not cures(motion.check(motion.at(t) + motion.x - motion.at(motion.t), t)[0])


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('times', [2, 3, 10])
def test_values_sent_several_times(seed, times):
    motion = Motion(seed)
    x = np.repeat(motion.x[::times], times)[: len(motion.t)]
    settings, result = motion.check(x, noise=2 * times)  # at a low rate, jerk passes for noise
    assert cures(settings) == {'repeats': 'skip'}
    assert result.ready[-1] and not falls(result.ready)


@pytest.mark.parametrize(('noise', 'cure'), [(1e-5, {'repeats': 'skip'}), (1e-3, {})])
def test_rare_repeats_are_skipped_only_where_they_stand_out(noise, cure):
    t, taken = np.arange(3000) * 0.01, (np.arange(3000) / 1.05).astype(int)
    x = np.sin(0.0105 * taken) + np.random.default_rng(0).normal(0, noise, 3000)[taken]
    settings = identify(t, x).settings()
    assert cures(settings) == cure and not falls(differentiate(t, x, **settings).ready)


@pytest.mark.parametrize('period', [9000, 2000, 4096, 12345, 10**6])
@pytest.mark.parametrize('way', [1, -1])
@pytest.mark.parametrize('centred', [False, True])
@pytest.mark.slow
def test_a_counter_that_wraps_once(period, way, centred):
    t = np.arange(2000) * 0.02
    low = -(period // 2) * centred
    ticks = np.round(period * (0.3 + way * (0.025 * t + 0.01 * np.sin(t))))
    found = identify(t, ticks % period + low)
    assert found.wrap == pytest.approx(period, abs=2) and found.survey.wraps == 1
    assert not len(found.survey.outliers) and 0.03 * period >= found.L
    assert identify(t, ticks % period + low, wrap=0).wrap is None


@pytest.mark.parametrize('seed', SEEDS)
def test_a_vane_that_is_averaged_across_its_wrap(seed):
    rng, t = np.random.default_rng(seed), np.arange(1500) * 0.02
    x = (rng.uniform(20, 60) * np.sin(0.9 * t + 1) + rng.normal(0, 0.05, len(t))) % 360
    for at in np.flatnonzero(np.abs(np.diff(x)) > 180):
        x[at : at + 3] = x[at - 1] + np.sort(rng.uniform(0.1, 0.9, 3)) * (x[at + 3] - x[at - 1])
    found = identify(t, x)
    assert found.wrap == 360 and found.L < 150


@pytest.mark.parametrize('seed', SEEDS)
def test_a_gripper_that_closes_on_an_object_is_at_rest(seed):
    rng, t = np.random.default_rng(seed), np.arange(2400) * 0.01
    contact, phase = rng.uniform(0.3, 0.7), np.maximum(t % 6 - 1, 0)
    closing, opening = np.minimum(0.04 * phase**2, 0.04 * contact**2), np.clip(phase - 3, 0, 1)
    x = np.round(0.08 - closing * (0.5 + 0.5 * np.cos(np.pi * opening)), 5)
    settings = identify(t, x).settings()
    result = differentiate(t, x, **settings)
    assert cures(settings) == {'repeats': 'rest'} and not falls(result.ready)
    assert np.abs(result.derivative[(phase > contact + 0.06) & (phase < 3)]).max() < 1e-3


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('kind', ['corrections', 'index reset'])
def test_steps_are_followed(seed, kind):
    motion = Motion(seed)
    if kind == 'corrections':
        x = motion.x + 0.3 * motion.size * np.cumsum(np.arange(2000) % 450 == 449)
    else:
        x = motion.x + motion.size * (3 * motion.omega * motion.t + 1)
        x[1200:] -= x[1200]
    settings, result = motion.check(x)
    assert settings['jumps'] == 'follow' and not cures(settings) and not falls(result.ready)


@pytest.mark.parametrize('seed', SEEDS)
def test_t_is_the_span_and_the_error_then_is_as_stated(seed):
    t = np.arange(0, 200, 0.1)
    x = 2 * np.sin(0.3 * t) + np.random.default_rng(seed).normal(0, 0.05, len(t))
    found = identify(t, x)
    result = differentiate(t, x, **found.settings())
    assert 1 <= found.T / (2 * np.sqrt(found.noise / found.L)) <= 1.1
    errors = np.abs(result.derivative - 0.6 * np.cos(0.3 * t))[result.ready]
    assert errors.max() <= found.error_at(found.T) < 10 * errors.max()


@pytest.mark.parametrize('seed', SEEDS)
@pytest.mark.parametrize('memory', [0.1, 0.3, 1.0])
def test_a_barometer(seed, memory):
    rng = np.random.default_rng(seed)
    t = np.arange(0, 120, rng.choice([0.02, 0.05]))
    wander = lfilter([1], [1, -np.exp(-t[1] / memory)], rng.normal(size=len(t)))
    x = 2 * np.sin(0.5 * t) + 0.1 * wander / wander.std()
    found = identify(t, x)
    assert 0.5 <= found.L <= 1.5 and not falls(differentiate(t, x, **found.settings()).ready)


def test_a_sway_on_a_long_way_is_motion():
    t = np.arange(0, 100, 0.01)
    x = 1.4 * t + 0.03 * np.sin(12 * t) + np.random.default_rng(0).normal(0, 2e-4, len(t))
    assert 1 <= identify(t, x).L / (0.03 * 12**2) <= 2


@pytest.mark.parametrize('seed', SEEDS)
def test_a_known_l_is_kept_and_noise_fits_it(seed):
    motion = Motion(seed)
    found = identify(motion.t, motion.x, L=1.234 * motion.L)
    assert found.L == 1.234 * motion.L and 1 <= found.noise / motion.noise <= 2
    small = identify(motion.t, motion.x, L=motion.L / 4)
    assert small.seen_L > 3 * small.L and small.noise > 10 * motion.noise


@pytest.mark.parametrize(('hertz', 'sigma'), [(1, 0.05), (5, 0.1), (12, 0.2)])
def test_a_fast_noisy_signal_moves(hertz, sigma):
    t = np.arange(0, 20, 0.002)
    x = np.sin(2 * np.pi * hertz * t) + np.random.default_rng(0).normal(0, sigma, len(t))
    found = identify(t, x)
    assert found.moves and found.accelerates


def test_noise_that_comes_in_spells_is_left_to_be_learnt():
    motion = Motion(0)
    assert isinstance(identify(motion.t, motion.x).settings()['noise'], float)
    motion.x[900:1100] += motion.rng.normal(0, 5 * motion.noise, 200)
    assert identify(motion.t, motion.x).settings()['noise'] == 'auto'


def test_real_channels_stay_ready_but_for_outages(recordings):
    with (recordings / 'channels' / 'index.csv').open() as index:
        names = [row['name'] for row in csv.DictReader(index)]
    for name in names:
        path = recordings / 'channels' / f'{name}.csv.gz'
        t, x, _ = np.loadtxt(path, delimiter=',', skiprows=1, max_rows=8000).T
        settings = identify(t, x).settings()
        ready = differentiate(t, x, **settings).ready
        assert ready.mean() > 0.9, name
        assert all(t[k] - t[k - 1] > settings['timeout'] for k in falls(ready)), name
