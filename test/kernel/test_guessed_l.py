"""With `smoothing` and learnt noise, L is a first guess. Otherwise it is a promise."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from support.signals import falls


def arm(h, omega, noise, seconds=12):
    """Times, values and speed of a swing whose acceleration reaches omega²."""
    t = np.arange(0, seconds, h)
    x = np.sin(omega * t) + np.random.default_rng(0).normal(0, noise, len(t))
    return t, x, omega * np.cos(omega * t)


@pytest.mark.parametrize('share', [1 / 3, 1 / 10])
@pytest.mark.parametrize(
    ('h', 'omega', 'noise'), [(2e-3, 3, 1e-4), (0.01, 2, 1e-3), (0.03, 1, 1e-5)]
)
def test_too_small_an_l_costs_little_and_the_acceleration_is_named(share, h, omega, noise):
    t, x, v = arm(h, omega, noise)
    d = Differentiator(share * omega**2, 0.5, smoothing=True)
    guessed, good = d.process(t, x), differentiate(t, x, L=1.5 * omega**2, T=0.5, smoothing=True)
    assert not falls(guessed.ready) and guessed.ready[t > 2].all()
    assert np.std((guessed.derivative - v)[t > 3]) < 1.5 * np.std((good.derivative - v)[t > 3])
    assert (np.abs(guessed.derivative - v) <= guessed.error_bound)[t > 3].all()
    assert d.acceleration_seen == pytest.approx(omega**2, rel=0.3) and d.L_in_use > omega**2
    assert d.hints() == [
        f'an acceleration of {d.acceleration_seen:.2g} was seen: raise L above that'
    ]


@pytest.mark.parametrize(
    'extra', [{}, {'noise': 'auto'}, {'noise': 1e-3, 'smoothing': True}], ids=str
)
def test_nothing_raises_an_l_that_is_a_promise(extra):
    t, x, _ = arm(0.01, 3, 1e-4)
    d = Differentiator(0.9, 0.5, **extra)
    assert d.process(t, x).ready.mean() < 0.2 and d.L_in_use == 0.9


@pytest.mark.parametrize('fault', ['glitch', 'step', 'late stamp', 'burst'])
@pytest.mark.parametrize('size', [0.003, 0.1, 30])
def test_a_fault_does_not_raise_l(fault, size):
    t, x, _ = arm(0.01, 1, 1e-4)
    for at in range(100, 1100, 97):
        if fault == 'late stamp':
            t[at] += min(size, 0.0099)
        elif fault == 'burst':
            x[at : at + 6] += size * np.random.default_rng(at).normal(size=6)
        else:
            x[at : at + 1 if fault == 'glitch' else None] += size
    d = Differentiator(4, 0.5, smoothing=True)
    d.process(t, x)
    assert d.L_in_use <= (16 if fault == 'burst' else 4)


@pytest.mark.parametrize('omega', [20, 60, 150])
def test_a_growing_vibration_is_followed_or_not_ready(omega):
    t, count = np.arange(0, 6, 1e-3), 2 * np.pi / 4096
    size = 1e-4 * np.exp(1.2 * t)
    x = np.round((0.1 * t + size * np.sin(omega * t)) / count) * count
    d = Differentiator(1, 0.5, smoothing=True)
    result = d.process(t, x)
    error = (result.derivative - 0.1 - size * omega * np.cos(omega * t)) / (size * omega)
    assert np.abs(error * result.ready)[size > 20 * count].max() < 0.6
    assert d.noise < 4 * count or not result.ready[size > 8 * count].any()


def test_a_raised_l_returns_to_the_given_one():
    t = np.arange(0, 200, 0.02)
    x = np.sin(3 * np.minimum(t, np.pi / 2)) + np.random.default_rng(0).normal(0, 1e-4, len(t))
    d = Differentiator(3, 0.5, smoothing=True)
    d.process(t[:100], x[:100])
    assert d.L_in_use > 9
    d.process(t[100:], x[100:])
    assert d.L_in_use == 3


def test_the_papers_settings_act_with_smoothing():
    t = np.arange(1000) * 0.01
    x = np.interp(t % 0.6, [0, 0.25, 0.3, 0.55, 0.6], [0, 0, 0.2, 0.2, 0])  # the filters ring
    results = [differentiate(t, x, L=150, T=0.5, smoothing=True, gamma=g) for g in (160, 900)]
    assert np.abs(results[0].derivative - results[1].derivative).max() > 0.1
