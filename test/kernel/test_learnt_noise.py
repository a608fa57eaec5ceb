"""Noise that is learnt from the data, and what stands out from it."""

import csv
from itertools import product

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from support.signals import falls, sensor

KINDS = ['gaussian', 'uniform', 'heavy', 'quantised', 'dithered']
T = 0.5


def noisy(seed=0, noise=1e-3, count=3000, h=0.01):
    t = np.arange(count) * h
    return t, np.sin(t) + np.random.default_rng(seed).uniform(-noise, noise, count)


@pytest.mark.parametrize('kind', KINDS)
@pytest.mark.parametrize('extra', [{}, {'noise': 'auto'}], ids=str)
def test_a_healthy_sensor_never_drops_ready_and_keeps_its_bound(kind, extra):
    rng, beyond = np.random.default_rng(40), []
    for _ in range(15):
        L = 10 ** rng.uniform(-1, 2)
        t, x, v = sensor(rng, kind, L, L * T * T * 10 ** rng.uniform(-5, -2.3))
        result = differentiate(t, x, L=L, T=T, **extra)
        assert not falls(result.ready) and result.ready[t > 3 * T].all()
        assert (result.error_bound is None) == (not extra)
        if extra:
            beyond += list((np.abs(result.derivative - v) > result.error_bound)[result.ready])
    assert not extra or np.mean(beyond) < 1e-3


@pytest.mark.parametrize('implied', [{'smoothing': True}, {'max_error': 5.0}], ids=str)
def test_smoothing_and_max_error_imply_auto(implied):
    t, x = noisy(count=500)
    x[300] += 1
    given = differentiate(t, x, L=1, T=T, noise='auto', max_outliers=3, **implied)
    np.testing.assert_array_equal(differentiate(t, x, L=1, T=T, **implied), given)


@pytest.mark.parametrize('noise', [1e-4, 1e-2, 10.0])
def test_it_learns_the_noise_with_a_margin(noise):
    d = Differentiator(1, T, noise='auto')
    assert (d.process(*noisy(noise=noise)).ready[60:] == (noise < 10)).all()
    assert noise <= d.noise <= 3 * noise and (d.hints() == []) == (noise < 10)


@pytest.mark.parametrize('factor', [3, 10, 100])
def test_it_follows_a_sensor_that_gets_worse_and_then_better(factor):
    d, (t, quiet), loud = (
        Differentiator(1, T, noise='auto'),
        noisy(count=2000),
        noisy(1, factor * 1e-3),
    )
    d.process(t[:1000], quiet[:1000])
    ready = d.process(t[1000:1100], loud[1][1000:1100]).ready
    assert d.noise >= factor * 1e-3 and ready[-1] == (factor < 100) and (factor > 3 or ready.all())
    back = d.process(t[1100:], quiet[1100:]).ready
    assert back[150 * (factor == 100) :].all() and d.noise <= 3e-3


@pytest.mark.parametrize('size', [0.04, -3.0, 1e6])
@pytest.mark.parametrize('length', [1, 2, 3])
@pytest.mark.parametrize('noise', ['auto', 1e-3])
def test_glitches_are_skipped_like_nan_and_teach_nothing(size, length, noise):
    t, x = noisy()
    at = (np.arange(200, 2900, 70)[:, None] + np.arange(length)).ravel()
    gaps, glitches = (Differentiator(1, T, noise=noise, max_outliers=3) for _ in range(2))
    expected = gaps.process(t, np.where(np.isin(np.arange(3000), at), np.nan, x))
    x[at] += size
    result = glitches.process(t, x)
    assert result.ready[50:].all() and glitches.outliers == glitches.counts.skipped == len(at)
    np.testing.assert_array_equal(result.derivative, expected.derivative)
    assert (result.error_bound[at] > result.error_bound[at - 1]).all()
    assert glitches.noise < 1.5 * gaps.noise


@pytest.mark.parametrize('length', [2, 3, 4])
@pytest.mark.parametrize('wild', [False, True], ids=['level', 'wild'])
def test_a_burst_that_fills_the_scatter_leaves_no_lasting_noise(length, wild):
    rng = np.random.default_rng(41)
    for start in [*range(1, 14), 300]:
        t, x = noisy(start, noise=1e-4, count=1500, h=1e-3)
        x[start : start + length] += 0.04 * (rng.normal(size=length) if wild else 1)
        d = Differentiator(10, T, noise='auto')
        assert d.process(t, x).ready[-1] and d.noise < 1e-3


def test_rare_bursts_are_not_learnt_as_noise():
    t, x = noisy(noise=1e-4, count=6000, h=1e-3)
    rough = np.arange(6000) % 1000 > 985
    x[rough] += np.random.default_rng(42).uniform(-0.01, 0.01, rough.sum())
    d = Differentiator(10, T, noise='auto')
    result = d.process(t[:5900], x[:5900])
    assert d.noise < 5e-4 and result.ready[900::1000].all()
    assert (np.abs(result.derivative - np.cos(t[:5900])) < 0.2)[result.ready].all()


@pytest.mark.parametrize('allowed', [0, 1, 5])
def test_one_outlier_more_is_a_jump_which_teaches_nothing(allowed):
    t, x = noisy()
    d = Differentiator(1, T, noise='auto', max_outliers=allowed)
    result = d.process(t, x + 0.05 * (np.arange(3000) // 150))
    assert falls(result.ready) == list(range(150 + allowed, 3000, 150))
    assert (np.abs(result.derivative - np.cos(t)) < 0.2)[result.ready].all()
    calm = Differentiator(1, T, noise='auto')
    calm.process(t, x)
    assert d.noise < 1.3 * calm.noise


@pytest.mark.parametrize('at', range(12))
def test_a_jump_among_the_first_samples_teaches_nothing(at):
    t, x = noisy(count=300)
    x[at:] += 0.3
    d = Differentiator(1, 0.05, noise='auto')
    result = d.process(t, x)
    assert result.ready[40:].all() and d.noise < 5e-3
    assert (np.abs(result.derivative - np.cos(t)) < 0.5)[result.ready].all()


def test_too_small_an_l_is_named():
    t, x = noisy(noise=1e-4, h=0.002, count=10000)
    d = Differentiator(5, T, noise='auto')
    d.process(t, x + 0.1 * np.sin(12 * t))
    assert d.acceleration_seen == pytest.approx(14.4, rel=0.15)
    assert f'an acceleration of {d.acceleration_seen:.2g} was seen' in ' '.join(d.hints())


@pytest.mark.parametrize(
    ('extra', 'factor'), [({}, 10), ({'noise': 'auto'}, 10), ({'smoothing': True}, 200)], ids=str
)
def test_a_lasting_acceleration_far_above_l_is_not_learnt_as_noise(extra, factor):
    t, x = noisy(noise=1e-4, h=0.002)
    assert not differentiate(t, x + factor / 2 * t * t, L=1, T=T, **extra).ready.any()


def test_jitter_in_the_stamps_is_named():
    t, rng = np.arange(10000) * 0.005, np.random.default_rng(0)
    d = Differentiator(4, T, noise='auto')
    d.process(t + rng.uniform(0, 2e-3, len(t)), 3 * np.sin(t))
    assert 'the stamps are bad' in ' '.join(d.hints())


@pytest.mark.slow
@pytest.mark.parametrize('extra', [{}, {'noise': 'auto'}, {'smoothing': True}], ids=str)
def test_real_channels_stay_ready_given_only_l_and_t(recordings, extra):
    with (recordings / 'channels' / 'index.csv').open() as index:
        for row in csv.DictReader(index):
            path = recordings / 'channels' / f'{row["name"]}.csv.gz'
            t, x, _ = np.loadtxt(path, delimiter=',', skiprows=1, unpack=True)
            deadline, wrap = T if float(row['rate_hz']) >= 20 else 3, float(row['wrap'] or 0)
            ready = differentiate(t, x, L=float(row['L']), T=deadline, wrap=wrap, **extra).ready
            outages = np.flatnonzero(np.diff(t) > 0.5) + 1
            assert set(falls(ready)) <= set(outages) and ready.mean() > 0.9, row['name']


@pytest.mark.parametrize('noise', [1e-5, 1e-4, 1e-3])
def test_no_size_of_glitch_drops_ready(noise):
    t, x = noisy(noise=noise, count=20000)
    x[200::200] += np.geomspace(1e-4, 0.1, 99)
    result = differentiate(t, x, L=1.2, T=T, noise='auto')
    assert result.ready[50:].all()
    # The first are about L h², which L explains away: noise beyond what can be learnt.
    assert (np.abs(result.derivative - np.cos(t)) <= result.error_bound)[8000:].all()


@pytest.mark.parametrize(
    ('omega', 'extra'),
    [
        *product([20, 60, 150], [{}, {'noise': 'auto'}]),
        *product([60, 150], [{'smoothing': True}]),  # it follows the slowest, within 30 L
    ],
    ids=str,
)
def test_a_growing_vibration_far_above_l_is_not_learnt_as_noise(omega, extra):
    t, count = np.arange(0, 6, 1e-3), 2 * np.pi / 4096
    size = 1e-4 * np.exp(1.2 * t)
    x = np.round((0.1 * t + size * np.sin(omega * t)) / count) * count
    ready = differentiate(t, x, L=1, T=T, **extra).ready
    assert ready[t < 1].any() and not ready[(size > 8 * count) & (size * omega**2 > 20)].any()
