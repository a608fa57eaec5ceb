"""The invariants, each for its whole kind, and the failures that a monitor could bring."""

import math

import numpy as np
import pytest

from benchmarks.campaign.episode import MODES, draw
from dgf_differentiator import Differentiator, PoseDifferentiator, differentiate
from dgf_differentiator.estimator.causes import explain
from dgf_differentiator.kernel.cause import Cause
from support.signals import bang_bang, falls, trapezoid, uneven_times

T, H = 0.5, 0.005
LEARNT = [{'smoothing': True}, {}]
learnt = pytest.mark.parametrize('mode', LEARNT, ids=str)
any_mode = pytest.mark.parametrize('mode', [*LEARNT, {'smoothing': True, 'noise': 6e-4}], ids=str)


def swing(seconds, seed=0, noise=1e-4):
    """A motion with a top speed and a top acceleration of 1."""
    t = np.arange(0, seconds, H)
    return t, np.sin(t) + np.random.default_rng(seed).normal(0, noise, len(t)), np.cos(t)


def worst(result, v, scored=True):
    return np.abs(result.derivative - v)[result.ready & scored].max(initial=0)


def ramp(t, start, seconds, slope):
    return slope * np.clip(t - start, 0, seconds)


@any_mode
@pytest.mark.parametrize('slope', [6, -30, 300])
@pytest.mark.parametrize('seconds', [3 * H, 8 * H, 0.3, 3])
def test_a_sudden_new_speed_is_not_ready_even_if_it_outlasts_t(mode, slope, seconds):
    t, x, v = swing(14)
    result = differentiate(t, x + ramp(t, 8, seconds, slope), L=2, T=T, **mode)
    assert len(falls(result.ready)) == 1 and worst(result, v) < 0.2 and result.ready[-1]


@any_mode
def test_a_sudden_new_speed_that_lasts_names_max_speed_and_is_believed_in_the_end(mode):
    t, x, _ = swing(20)
    d, x = Differentiator(2, T, **mode), x + ramp(t, 8, 99, 6)
    d.process(t[t < 10], x[t < 10])
    assert d.cause_code is Cause.SPEED and 'set max_speed' in d.why_not_ready()
    assert d.process(t[t >= 10], x[t >= 10]).ready[t[t >= 10] > 8 + 12 * T].all()


def test_the_advice_to_set_max_speed_keeps_a_kick_ready():
    t, x, v = swing(12)
    result = differentiate(t, x + ramp(t, 8, 99, 6), L=2, T=T, smoothing=True, max_speed=8)
    assert not falls(result.ready) and np.abs(result.derivative - v - 6)[t > 8.1].max() < 0.2


@any_mode
@pytest.mark.parametrize('start', [0, 4])
def test_an_estimate_clearly_above_max_speed_is_never_ready(mode, start):
    t = np.arange(0, 8, H)
    d, v = Differentiator(2, T, max_speed=3, **mode), start + t
    ready = d.process(t, start * t + t * t / 2 + swing(8)[1] - np.sin(t)).ready
    assert ready[(t > T) & (v < 3)].all() and not ready[v > 3.2].any()
    assert d.cause_code is Cause.MAX_SPEED and 'max_speed is 3' in d.why_not_ready()


@pytest.mark.parametrize('half', ['', 'angular_'])
@pytest.mark.parametrize('speed', [0.9, 1.3])
def test_a_poses_limit_is_on_the_length_of_its_velocity(half, speed):
    d = PoseDifferentiator(2, T, 2, smoothing=True, **{f'{half}max_speed': 1})
    for t in np.arange(0, 2, 0.01):
        moved, turned = (0, speed * t) if half else (speed * t, 0)
        d.update(
            t, [moved / 3**0.5] * 3, [math.sin(turned / 2) / 3**0.5] * 3 + [math.cos(turned / 2)]
        )
    assert d.estimate().ready == (speed < 1)
    assert (f' {half}max_speed is 1' in d.why_not_ready()) == (speed > 1)


@pytest.mark.parametrize('count', [0, 1e-4, 1.5e-3])
@pytest.mark.parametrize('h', [1e-3, 1e-2])
@pytest.mark.parametrize('shape', ['trapezoid', 'smooth'])
def test_a_first_fast_move_with_a_tenth_of_the_true_l_stays_ready(count, h, shape):
    t = np.arange(0, 8, h)
    moves = np.maximum(t - 2, 0)
    x = trapezoid(moves, 20, 0.3) if shape == 'trapezoid' else 20 / 36 * (1 - np.cos(6 * moves))
    noise = np.random.default_rng(0).normal(0, 1e-4, len(t))
    x = np.round(x / count) * count if count else x + noise
    assert differentiate(t, x, L=2, T=T, smoothing=True).ready[t > T].all()


@learnt
@pytest.mark.parametrize('share', [0.1, 0.5, 1.0])
def test_an_encoder_that_flickers_by_a_count_and_then_rests_for_an_hour_stays_ready(mode, share):
    flips = np.random.default_rng(0).random(3000) < share
    x = 1e-3 * np.append(np.cumsum(flips) % 2, np.zeros(36_000))
    t = np.append(np.arange(3000) * H, 15 + np.arange(36_000) * 0.1)
    assert differentiate(t, 0.7 + x, L=5, T=T, **mode).ready[t > T].all()


@learnt
@pytest.mark.parametrize('speed', [0, 0.001])
@pytest.mark.parametrize('count', [0, 3e-5])
def test_a_sensor_that_always_dithers_is_stuck_when_it_repeats(mode, speed, count):
    t = np.arange(0, 12, H)
    x = speed * t + np.random.default_rng(1).normal(0, 2e-4, len(t))
    x = np.round(x / count) * count if count else x
    x[1000:1600] = x[999]
    d = Differentiator(5, T, **mode)
    result = d.process(t[:1600], x[:1600])
    assert result.ready[101:1000].all() and not result.ready[1016:].any()
    assert d.cause_code is Cause.DITHER and not result.derivative[1016:].any()
    assert d.process(t[1600:], x[1600:]).ready[105:].all()
    assert differentiate(t, x, L=5, T=T, repeats='rest', **mode).ready[101:].all()


@learnt
def test_a_freeze_above_the_speed_in_the_manual_is_seen(mode):
    rng = np.random.default_rng(8)
    for _ in range(20):
        L, h, count = 10 ** rng.uniform([0.5, -3, -4.5], [2, -2, -2.8])
        t, d = np.arange(0, 4, h), Differentiator(L, T, **mode)
        # It slows down until it reaches the limit, which depends on the N that it has learnt.
        top = 3 * (6 * math.sqrt(count * L) + 1.5 * L * h)
        x, v = np.round(top * (t - t * t / 8) / count) * count, top * (1 - t / 4)
        for now, value, speed in zip(t, x, v, strict=True):
            d.update(now, value)
            if now > 1 and speed < 6 * math.sqrt(d.noise * L) + 1.5 * L * h:
                break
        assert d.estimate().ready
        assert not d.process(now + h + t, np.full(len(t), value)).ready[-1]


def test_a_rotation_that_always_dithers_is_stuck_when_it_repeats():
    attitudes = np.c_[np.random.default_rng(0).normal(0, 1e-4, (900, 3)), np.ones(900)]
    attitudes[600:] = attitudes[599]
    d = PoseDifferentiator(T=T, angular_L=5, smoothing=True)
    ready = d.process(np.arange(900) * H, None, attitudes).ready
    assert ready[101:600].all() and not ready[606:].any() and d.cause_code is Cause.DITHER


@any_mode
@pytest.mark.parametrize('value', [None, 0.0])
def test_the_estimate_of_a_stuck_sensor_is_zero(mode, value):
    t, x, _ = swing(8)
    x[1257:] = x[1256] if value is None else value + 5
    assert not differentiate(t, x, L=2, T=T, **mode).derivative[1262:].any()


@learnt
@pytest.mark.parametrize('factor', [300, 3000])
def test_a_sensor_that_becomes_far_noisier_says_so_and_both_ways_out_work(mode, factor):
    t, x, _ = swing(30)
    x[1000:] += np.random.default_rng(5).normal(0, factor * 1e-5, len(t) - 1000) * 3
    for way_out in (Differentiator.reset, lambda d: d.retune(noise=factor * 2e-4)):
        d = Differentiator(5, 1.0, **mode)
        for part in np.split(np.arange(4000), 8):
            ready = d.process(t[part], x[part]).ready
            if part[0] > 1000:
                assert not ready.any() and d.cause_code is Cause.NOISE
        assert '~/reset' in d.why_not_ready() and 'noise to a number' in d.why_not_ready()
        way_out(d)
        assert d.process(t[4000:], x[4000:]).ready[300:].all()


@learnt
@pytest.mark.parametrize('counted', [False, True])
@pytest.mark.parametrize('size', [0.05, 3.0])
def test_what_a_burst_of_noise_taught_is_gone_when_ready_is_back(mode, counted, size):
    t = np.arange(0, 16, H)
    x, v = 1 - np.cos(np.maximum(t - 8, 0)), np.sin(np.maximum(t - 8, 0))
    x = np.round(x, 4) if counted else x + swing(16)[1] - np.sin(t)
    x[600:1000] += np.random.default_rng(2).normal(0, size, 400)
    x[2300:] = x[2299]
    result = differentiate(t, x, L=2, T=T, **mode)
    assert not result.ready[606:1000].any() and result.ready[1400:2300].all()
    assert not result.ready[2306:].any() and worst(result, v, t < t[2300]) < 0.15


@learnt
@pytest.mark.parametrize('fault', ['ramp', 'noise', 'constant'])
def test_a_start_in_the_middle_of_a_fault_does_not_blind_it_for_good(mode, fault):
    t, x, v = swing(60)
    rng, first, second = np.random.default_rng(3), t < 3, (t > 50) & (t < 52)
    if fault == 'ramp':
        x += ramp(t, 0, 3, 100) + ramp(t, 50, 2, 20)
    elif fault == 'noise':
        x += rng.normal(0, 0.03, len(t)) * (first | second)
    else:
        x = np.random.default_rng(4).normal(0, 2e-4, len(t))
        x[first], x[second], v = x[0], x[second][0], 0 * v
    result = differentiate(t, x, L=2, T=T, **mode)
    assert result.ready[(t > 10) & (t < 50)].all() and result.ready[-1]
    assert not result.ready[second & (t > 50.1)].any()


@any_mode
@pytest.mark.parametrize('stall', [0.03, 0.1, 0.4])
@pytest.mark.parametrize('faster', [10, 200])
def test_a_backlog_with_bunched_stamps_is_wrong_on_a_few_samples_at_most(mode, stall, faster):
    t, x, _ = swing(9)
    arrivals = np.maximum(t, (t >= 6) * (6 + stall + (t - 6) / faster))
    result = differentiate(arrivals, x, L=2, T=T, **mode)
    wrong = result.ready & (np.abs(result.derivative - np.cos(arrivals)) > 0.3)
    assert wrong.sum() <= 4 and result.ready[-1]


@pytest.mark.parametrize('every', [3, 6, 12, 25])
@pytest.mark.parametrize('noise', [0, 1e-5])
def test_a_staircase_is_motion(every, noise):
    t = np.arange(0, 12, 0.01)
    x = 0.5 * np.hypot(np.maximum(t - 3, 0), 1) + np.random.default_rng(0).normal(0, noise, len(t))
    result = differentiate(t, x[np.arange(len(t)) // every * every], L=5, T=T, smoothing=True)
    late = result.derivative[result.ready & (t > 7)]
    assert not len(late) or late.mean() == pytest.approx(0.5, rel=0.3)


def test_l_rises_by_a_bounded_factor_and_a_far_higher_acceleration_is_not_ready():
    t = np.arange(0, 4, H)
    d = Differentiator(1, T, smoothing=True)
    assert not d.process(t, 100 * t * t + swing(4)[1]).ready.any() and d.L_in_use <= 30


def test_a_raised_l_falls_at_rest_so_that_max_error_lets_the_joint_go():
    t = np.arange(0, 150, 0.01)
    x = np.round(np.sin(3 * np.minimum(t, np.pi / 2)), 3)
    d = Differentiator(3, T, smoothing=True, max_error=0.25)
    ready = d.process(t, x).ready
    assert not ready[300] and ready[-1] and d.L_in_use == 3


@pytest.mark.parametrize('mode', MODES)
def test_no_verdict_depends_on_the_units_of_time_or_value(mode):
    rng = np.random.default_rng(6)
    for episode in map(draw, range(16)):
        stream, (time, unit) = episode.stream, 2.0 ** rng.integers(-8, 9, 2)
        t, x = stream.t[stream.delivered], stream.x[stream.delivered]
        settings = episode.settings(mode, unit)
        settings |= {'L': settings['L'] / time**2, 'T': time * settings['T'], 'timeout': time / 2}
        usual = differentiate(t, x, **episode.settings(mode))
        scaled = differentiate(time * t, unit * x, **settings)
        assert (usual.events == scaled.events).all() and (usual.ready == scaled.ready).all()


@pytest.mark.parametrize('mode', [*LEARNT, {'noise': 'auto'}], ids=str)
def test_exact_data_within_l_never_drop_ready_on_uneven_intervals(mode):
    rng = np.random.default_rng(7)
    for index in range(400):
        L, h = 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-4, 0)
        deadline, t = h * rng.choice([1, 3, 10, 30]), uneven_times(rng, h, 150)
        x = [
            bang_bang(rng, t, L, speed=L * deadline * rng.choice([0, 1, -30]))[0],
            trapezoid(t, L, h * rng.uniform(1, 20)),
        ][index % 2]
        ready = differentiate(t, x, L=L, T=deadline, timeout=2 * h, **mode).ready
        assert not falls(ready)


def test_a_reset_clears_the_monitors_memory_and_a_gap_does_not():
    t, x, _ = swing(12)
    x += ramp(t, 8, 99, 50)
    for forgets in (False, True):
        d = Differentiator(2, T, smoothing=True)
        d.process(t[t < 7.9], x[t < 7.9])
        if forgets:
            d.reset()
        assert d.process(t[t > 8.6], x[t > 8.6]).ready.any() == forgets


@pytest.mark.parametrize('cause', Cause)
def test_every_cause_has_words(cause):
    assert '{' not in explain(cause, math.nan, math.nan, angular=True)


@pytest.mark.parametrize(
    ('spoil', 'cause', 'figures'),
    [
        (lambda t, x: (t + 0.7 * (t > 7), x), Cause.GAP, '0.705 s, and timeout is 0.5 s'),
        (lambda t, x: (t, x + 3.0 * (t > 7)), Cause.JUMP, 'it was 3 off'),
        (lambda t, x: (t, np.where(t > 7, 1e35, x)), Cause.OUT_OF_RANGE, '1e+35'),
        (lambda t, x: (t, x + ramp(t, 7, 9, 50)), Cause.SPEED, 'and the limit was 2.'),
    ],
)
def test_a_cause_gives_the_value_the_limit_and_what_to_do(spoil, cause, figures):
    d = Differentiator(2, T, smoothing=True)
    d.process(*spoil(*swing(7.3)[:2]))
    assert d.cause_code is cause and figures in d.cause and '. Check the ' in d.cause
