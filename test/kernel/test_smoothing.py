"""What `smoothing` adds. The promises that it must keep are tested in test_error_bound.py."""

import math

import numpy as np
import pytest
from scipy import signal

from dgf_differentiator import Differentiator, differentiate
from support.signals import bang_bang, hostile_noise, trapezoid, uneven_times


def rms(error):
    return math.sqrt(np.mean(error**2))


def smoothed(t, x, L, noise):
    return differentiate(t, x, L=L, T=1, noise=noise, smoothing=True)


@pytest.mark.parametrize('shape', [lambda t: np.sin(2 * t), lambda t: trapezoid(t, 4, 0.6)])
def test_it_beats_the_best_butterworth_and_the_default_output(shape):
    t = np.arange(0, 12, 2e-3)
    x = shape(t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    truth, slope = (shape(t + 1e-6) - shape(t - 1e-6)) / 2e-6, np.diff(x, prepend=x[0]) / 2e-3
    rivals = [
        signal.lfilter(*signal.butter(2, f, fs=500), slope) for f in np.geomspace(1, 200, 30)
    ]
    rivals.append(differentiate(t, x, L=4, T=1, noise=1e-3).derivative)
    result = smoothed(t, x, 4, 1e-3)
    assert rms((result.derivative - truth)[1000:]) < min(rms((v - truth)[1000:]) for v in rivals)
    assert rms((result.value - shape(t))[1000:]) < 0.7 * rms(x - shape(t))


def test_the_error_is_at_most_twice_what_noise_can_force():
    rng = np.random.default_rng(30)
    for _ in range(100):
        L, h = 10 ** rng.uniform(-2, 3), 10 ** rng.uniform(-4, -2)
        noise = L * h * h * 10 ** rng.uniform(-3, 2.5)
        t = uneven_times(rng, h, 500)
        x, v = bang_bang(rng, t, L)
        error = np.abs(smoothed(t, hostile_noise(rng, x, noise), L, noise).derivative - v)
        assert error[150:].max() <= 2 * (2 * math.sqrt(noise * L) + L * h / 2) * (1 + 1e-6)


def test_units_make_no_difference():
    t = np.arange(0, 4, 2e-3)
    x = np.sin(2 * t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    scaled = smoothed(t / 8, 1024 * x, 4 * 1024 * 64, 1.024).derivative / (1024 * 8)
    assert scaled == pytest.approx(smoothed(t, x, 4, 1e-3).derivative, abs=1e-6)


def test_jitter_in_the_stamps_alone_is_taken_out():
    t = np.arange(0, 20, 0.01)
    late = np.random.default_rng(0).uniform(-2e-3, 2e-3, len(t))
    errors = [
        rms((smoothed(t + late, 3 * t + np.sin(t), 1, 8e-3).derivative - 3 - np.cos(t))[500:]),
        rms((smoothed(t, 3 * t + np.sin(t) + 3 * late, 1, 8e-3).derivative - 3 - np.cos(t))[500:]),
    ]
    assert errors[0] < 0.9 * errors[1]  # uncorrected, the two are the same noise


@pytest.mark.parametrize('factor', [0.02, 50])
def test_it_recovers_from_a_change_of_rate(factor):
    t = np.cumsum(np.repeat([2e-3, 2e-3 * factor], [2000, 4000]))
    x = np.sin(t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    error = np.abs(smoothed(t, x, 1, 1e-3).derivative - np.cos(t))
    assert rms(error[-1000:]) < 0.4 * 2 * math.sqrt(1e-3)


def test_switching_it_on_and_off_gives_no_bump():
    t = np.arange(0, 6, 2e-3)
    x = np.sin(t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    d = Differentiator(L=1, T=1, noise=1e-3)
    worst = []
    for part, smoothing in zip(
        np.split(np.arange(3000), 4), (False, True, False, True), strict=True
    ):
        d.retune(smoothing=smoothing)
        error = np.abs(d.process(t[part], x[part]).derivative - np.cos(t[part]))
        worst.append(error[500:].max() if not worst else error.max())
    default = differentiate(t, x, L=1, T=1, noise=1e-3).derivative
    assert max(worst[1:]) <= np.abs(default - np.cos(t))[500:].max()
