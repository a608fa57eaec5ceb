"""The guaranteed error bound, with and without smoothing."""

import math
import tracemalloc

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from support.signals import bang_bang, hostile_noise, uneven_times

both = pytest.mark.parametrize('smoothing', [False, True])


def pendulum(recordings):
    path = recordings / 'pendulum' / 'data_measured.csv'
    return np.loadtxt(path, delimiter=',', skiprows=1, unpack=True)[:3]


@both
def test_the_bound_holds_and_valid_data_raise_no_alarm(smoothing):
    rng = np.random.default_rng(10)
    for _ in range(300):
        L, h = 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-4, -0.5)
        noise = L * h * h * 10 ** rng.uniform(-3, 4)
        t = uneven_times(rng, h, 400) + rng.choice([0, 1e3])
        x, v = bang_bang(rng, t, L, speed=L * h * rng.choice([0, 30, 1e4]))
        T, dgf = h * rng.choice([3, 20, 100]), rng.choice(['ured', 'exp'])
        result = differentiate(
            t, hostile_noise(rng, x, noise), L=L, T=T, dgf=dgf, noise=noise, smoothing=smoothing
        )
        assert (np.abs(result.derivative - v) <= result.error_bound).all()
        assert (result.ready == (t - t[0] >= T)).all()


@both
@pytest.mark.parametrize('offset', [0.0, 1e3])
@pytest.mark.parametrize('carrier', [np.float32, np.float64])
def test_float32_rounding_is_not_taken_for_a_contradiction(smoothing, offset, carrier):
    t = np.arange(0, 3, 1e-3)
    x = (offset + np.sin(t)).astype(np.float32).astype(carrier)
    result = differentiate(t, x, L=1, T=0.5, noise=0.0, smoothing=smoothing)
    assert result.ready[500:].all()
    assert (np.abs(result.derivative - np.cos(t)) <= result.error_bound).all()


@pytest.mark.parametrize('rounded', [lambda t: t + 1.8e9, np.float32])
def test_rounded_times_are_not_taken_for_a_contradiction(rounded):
    t = np.arange(0, 3, 1e-3)
    result = differentiate(rounded(t), 50 * t + t * t / 2, L=1, T=0.5, noise=0.0)
    assert result.ready[502:].all()
    assert (np.abs(result.derivative - 50 - t) <= result.error_bound).all()


@both
def test_a_sustained_2_l_is_caught_in_time_and_stays_caught(smoothing):
    rng = np.random.default_rng(11)
    for _ in range(120):
        L, h = 10 ** rng.uniform(-2, 3), 10 ** rng.uniform(-4, -2)
        noise = L * h * h * 10 ** rng.uniform(-2, 2.5)
        span = 2 * math.sqrt(noise / L)
        t = uneven_times(rng, h, 1200)
        onset, before = t[400], rng.choice([-1, 0, 1])
        x = before * L * t**2 / 2 + (2 - before) * L * np.maximum(t - onset, 0) ** 2 / 2
        d = Differentiator(L, 5 * h, noise=noise, smoothing=smoothing)
        ready = d.process(t, hostile_noise(rng, x, noise)).ready
        assert ready[400]
        assert not ready[400 : np.searchsorted(t, onset + 4 * span) + 4].all()
        assert not ready[np.searchsorted(t, onset + 8 * span) + 8 :].any()
        assert 'contradict L and noise' in d.why_not_ready()


def test_noise_above_its_bound_is_caught():
    t = np.arange(0, 3, 1e-2)
    d = Differentiator(L=1, T=0.5, noise=1e-4)
    assert not d.process(t, np.random.default_rng(0).uniform(-1e-2, 1e-2, len(t))).ready.any()


def test_max_error_gates_ready():
    t = np.arange(0, 3, 1e-2)
    t[200:] += 0.3  # one long interval leaves an error of up to L h / 2 = 0.155
    d = Differentiator(L=1, T=0.5, noise=0.0, max_error=0.1)
    result = d.process(t, t * t / 2)
    assert np.flatnonzero(~result.ready[50:]).tolist() == [150]
    assert d.why_not_ready() == ''
    assert 'max_error' in d.why_not_ready(age=0.2)


def test_the_bound_grows_while_samples_are_skipped():
    d = Differentiator(L=2, T=0.1, noise=0.0)
    last = [d.update(t, t * t) for t in np.arange(0, 1.001, 0.01)][-1]
    later = d.update(1.3, math.nan)
    assert later.error_bound == pytest.approx(last.error_bound + 2 * 0.3)
    assert abs(later.derivative - 2.6) <= later.error_bound


def test_the_bound_is_tight_on_the_pendulum(recordings):
    t, x, _ = pendulum(recordings)
    result = differentiate(t, x, L=15, T=0.5, noise=0.0016)
    assert result.ready[t >= 0.5].all()
    assert np.median(result.error_bound) <= 1.5 * (2 * math.sqrt(0.0016 * 15) + 15 * 0.002 / 2)


@both
def test_memory_does_not_grow(smoothing):
    d = Differentiator(L=1e-3, T=1, noise=10.0, smoothing=smoothing)  # a span of 200 s
    tracemalloc.start()
    sizes = []
    for first in (0, 4000):
        for k in range(first, first + 4000):
            d.update(k * 0.1, math.sin(k))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 2000
