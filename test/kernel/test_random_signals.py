"""Healthy signals that strain the screen, drawn at random."""

import numpy as np
import pytest

from benchmarks import recorded
from dgf_differentiator import differentiate
from support.signals import falls, trapezoid


def first_move(rng, shape, counted):
    """Return a rest and then a move, its acceleration and its noise."""
    h, samples = 10 ** rng.uniform(-3, -1.5), 10 ** rng.uniform(0.8, 2.3)
    acceleration, rise, t = 10 ** rng.uniform(0, 2), samples * h, np.arange(2000) * h
    moved = np.maximum(t - 400 * h, 0)
    phase, size = moved / rise, acceleration * rise**2
    shapes = trapezoid(moved, acceleration, rise), size * (1 - np.cos(phase))
    x = (*shapes, size * (phase - np.sin(phase)))[shape]
    noise = size * (0.5 * 10 ** rng.uniform(-2.5, -1)) ** 2
    x = np.round(x / (2 * noise)) * 2 * noise if counted else x + rng.normal(0, noise / 3, len(t))
    return t, x, acceleration, noise


def test_few_first_moves_drop_ready_with_a_tenth_of_the_true_l():
    rng, dropped = np.random.default_rng(1), 0
    for index in range(600):
        t, x, acceleration, noise = first_move(rng, index % 3, index % 2)
        T = max(60 * t[1], 4 * np.sqrt(10 * noise / acceleration))
        ready = differentiate(t, x, L=acceleration / 10, T=T, smoothing=True).ready
        assert ready[-1]
        dropped += len(falls(ready)) > 0
    assert dropped <= 0.03 * 600


def test_a_vibration_well_within_the_span_is_averaged_out():
    rng, L, steps = np.random.default_rng(0), 5, np.arange(4000)
    for _ in range(120):
        t = steps * 10 ** rng.uniform(-3, -2.3)
        period, size = 10 ** rng.uniform(0.6, 1.6), 10 ** rng.uniform(-3.3, -1.6)
        noise = rng.normal(0, size * 10 ** rng.uniform(-2, -1), len(t))
        x = 0.7 * np.sin(1.3 * t) + size * np.sin(2 * np.pi * steps / period) + noise
        if period * t[1] < 0.3 * 2 * np.sqrt(size / L):
            result = differentiate(t, x, L=L, T=0.5, smoothing=True)
            errors = np.abs(result.derivative - 0.91 * np.cos(1.3 * t))[result.ready]
            assert errors.max() < 0.91 and result.ready[-1]


@pytest.mark.parametrize('every', [3, 5, 8, 11])
def test_a_move_that_is_resent_does_not_read_as_rest(every):
    rng, steps = np.random.default_rng(every), np.arange(1500)
    for _ in range(20):
        h, rise = 10 ** rng.uniform(-3, -1.7), 10 ** rng.uniform(1.5, 2.3)
        speed = np.clip((steps - 300) / rise, 0, 1)
        x = h * (np.cumsum(speed) + rng.normal(0, 10 ** rng.uniform(-3, -1), len(steps)))
        L = 10 ** rng.uniform(0, 1.2) / (rise * h)
        result = differentiate(steps * h, x[steps // every * every], L=L, T=60 * h, smoothing=True)
        wrong = result.ready & (np.abs(result.derivative - speed) > 0.5)
        assert wrong.sum() < 3 * every  # it takes two steps to see a staircase


@pytest.mark.slow
@pytest.mark.parametrize('joint', [1, 4, 7])
def test_a_real_arm_that_resends_is_right_with_ten_times_the_true_l(recordings, joint):
    [case] = [case for case in recorded.channels() if case.name == f'panda__j{joint}']
    result = differentiate(case.t, case.x, L=10 * case.L, T=0.5, smoothing=True)
    assert (
        np.abs(result.derivative - case.truth)[result.ready].max() < np.abs(case.truth).max() / 4
    )
