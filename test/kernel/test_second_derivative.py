"""The second derivative, and its own bound."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from support.signals import falls, hostile_noise, uneven_times


def jerky(rng, t, jerk):
    """Return f, f' and f'' for a third derivative of ±jerk that switches at random."""
    knots = np.concatenate([[t[0]], np.sort(rng.uniform(t[0], t[-1], rng.integers(0, 40)))])
    changes = np.diff(jerk * (-1.0) ** np.arange(len(knots)), prepend=0)
    since = np.maximum(t[:, None].astype(np.longdouble) - knots, 0)
    return [(since**n / k @ changes).astype(float) for n, k in ((3, 6), (2, 2), (1, 1))]


@pytest.mark.parametrize('smoothing', [False, True])
def test_the_bound_holds_and_ready_waits_for_its_deadline(smoothing):
    rng = np.random.default_rng(60)
    for _ in range(150):
        jerk, h = 10 ** rng.uniform(-2, 4), 10 ** rng.uniform(-4, -1)
        noise = jerk * h**3 * 10 ** rng.uniform(-3, 4)
        t = uneven_times(rng, h, 400)
        x, v, a = jerky(rng, t, jerk)
        L, T, span = (
            1.01 * np.abs(a).max() + jerk * h,
            h * rng.choice([4, 30]),
            np.cbrt(8 * noise / jerk),
        )
        result = differentiate(
            t, hostile_noise(rng, x, noise), L=L, T=T, jerk=jerk, noise=noise, smoothing=smoothing
        )
        assert (np.abs(result.second_derivative - a) <= result.second_error_bound).all()
        assert (np.abs(result.derivative - v) <= result.error_bound).all()
        assert (result.ready == (t - t[0] >= max(T, 2 * span))).all()
        assert np.median(result.second_error_bound[result.ready]) <= 3 * jerk * (span + h)


def test_exact_data_are_within_jerk_times_h():
    t = np.arange(0, 3, 0.01)
    result = differentiate(t, np.sin(2 * t), L=4, T=0.1, jerk=8)
    assert result.second_error_bound is None and result.ready[50:].all()
    exact = differentiate(t, np.sin(2 * t), L=4, T=0.1, jerk=8, noise=0)
    assert np.abs(exact.second_derivative + 4 * np.sin(2 * t))[exact.ready].max() <= 8 * 0.01


def test_a_jerk_beyond_its_bound_drops_ready():
    t = np.arange(0, 3, 0.002)
    d = Differentiator(10, 0.3, jerk=5, noise=1e-6)
    ready = d.process(t, 2 * np.maximum(t - 2, 0) ** 2).ready
    assert 1000 < falls(ready)[0] < 1010 and 'jerk' in d.cause


@pytest.mark.parametrize('noise', [1e-6, 1e-4, 1e-2])
def test_learnt_noise_serves_the_second_derivative_too(noise):
    t = np.arange(0, 20, 0.005)
    x = np.sin(2 * t) + np.random.default_rng(0).normal(0, noise, len(t))
    result = differentiate(t, x, L=5, T=0.5, jerk=10, smoothing=True)
    error = np.abs(result.second_derivative + 4 * np.sin(2 * t))
    assert result.ready[t > 1.2].all() and (error <= result.second_error_bound)[t > 1.2].all()


def test_an_estimate_still_unpacks_into_four_and_arrays_match_updates():
    t = np.arange(0, 1, 0.01)
    d = Differentiator(4, 0.1, jerk=8, noise=1e-6)
    singles = [d.update(time, np.sin(2 * time)) for time in t]
    result = differentiate(t, np.column_stack([np.sin(2 * t), t]), L=4, T=0.1, jerk=8, noise=1e-6)
    assert len(singles[-1]) == len(result) == 4 and result.derivative[-1, 1] == pytest.approx(1)
    assert [e.second_derivative for e in singles] == result.second_derivative[:, 0].tolist()
    assert Differentiator(1, 1).update(0, 0).second_derivative is None
