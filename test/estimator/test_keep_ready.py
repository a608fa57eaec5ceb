"""A retune that leaves ready up."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator
from support.signals import bang_bang, hostile_noise, uneven_times


@pytest.mark.parametrize('smoothing', [False, True])
def test_the_bound_is_right_for_the_new_settings_at_once(smoothing):
    rng, kept = np.random.default_rng(50), 0
    for _ in range(200):
        L, h = 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-3, -2)
        noise = L * h * h * 10 ** rng.uniform(-1, 2)
        t = uneven_times(rng, h, 200)
        x, v = bang_bang(rng, t, L)
        x = hostile_noise(rng, x, noise)
        # The old settings may be too small, without that having shown yet.
        old_L, old_noise = np.array([L, noise]) * 10 ** rng.uniform(-0.3, 1, 2)
        d = Differentiator(old_L, 5 * h, noise=old_noise, smoothing=smoothing, keep_ready=True)
        if d.process(t[:100], x[:100]).ready[-1]:
            kept += 1
            d.retune(L=L, noise=noise, T=1000 * h)
            now = d.estimate()
            assert now.ready and abs(now.derivative - v[99]) <= now.error_bound < np.inf
            later = d.process(t[100:], x[100:])
            assert later.ready.all()
            assert (np.abs(later.derivative - v[100:]) <= later.error_bound).all()
    assert kept > 120


def test_exact_data_are_within_half_l_h_after_raising_a_wrong_l():
    t = np.arange(0, 1.1, 0.01)
    x = t + 2.5 * np.maximum(t - 0.97, 0) ** 2
    d = Differentiator(1, 0.5, keep_ready=True)
    assert d.process(t[:100], x[:100]).ready[-1]
    d.retune(L=5)
    assert d.estimate().ready and d.estimate().derivative == pytest.approx(1.1, abs=0.02501)


def test_settings_that_the_data_disprove_drop_ready():
    t = np.arange(0, 1, 0.01)
    d = Differentiator(10, 0.5, noise=1e-3, keep_ready=True)
    assert d.process(t, 1e-3 * (-1.0) ** np.arange(100)).ready[-1]
    d.retune(L=11, noise=0.0)
    assert not d.estimate().ready and 'contradict' in d.why_not_ready()


def test_switching_keep_ready_itself_restarts_nothing():
    d = Differentiator(1, 0.5)
    d.process(np.arange(100) * 0.01, np.zeros(100))
    for keep in (True, False):
        assert d.retune(keep_ready=keep) and d.estimate().ready
    assert d.retune(L=2) and not d.estimate().ready


@pytest.mark.parametrize('smoothing', [False, True])
@pytest.mark.parametrize('noise', [1e-4, 0.003, 0.05])
@pytest.mark.parametrize('seed', range(3))
def test_a_noisy_sensor_stays_ready_when_its_noise_is_left_to_be_learnt(smoothing, noise, seed):
    t = np.arange(400) / 100
    x = np.sin(t) + np.random.default_rng(seed).uniform(-noise, noise, len(t))
    d = Differentiator(1.5, 0.5, noise=noise, smoothing=smoothing, keep_ready=True)
    d.process(t[:200], x[:200])
    d.retune(noise='auto')
    assert d.process(t[200:], x[200:]).ready.all()
