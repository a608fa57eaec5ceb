"""Streams as drivers send them: frozen, saturated, repeated, scaled, or stamped on arrival."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from dgf_differentiator.kernel.cause import Cause
from support.signals import falls, trapezoid

T = 0.5
any_noise = pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'noise': 1e-3}], ids=str)


def rms(error):
    return np.sqrt(np.mean(error**2))


def moving(count=1500, h=0.01, seed=0):
    t = np.arange(count) * h
    return t, 2 + np.sin(t) + np.random.default_rng(seed).uniform(-3e-4, 3e-4, count), np.cos(t)


@any_noise
@pytest.mark.parametrize('stuck', [0.0, -1.0, None], ids=['zeros', 'error code', 'last value'])
def test_a_moving_sensor_that_freezes_is_not_ready_until_it_changes(extra, stuck):
    t, x, _ = moving()
    x[600:900] = x[599] if stuck is None else stuck
    d = Differentiator(2, T, **extra)
    assert not d.process(t[:900], x[:900]).ready[603:].any()
    assert 'frozen' in d.why_not_ready() and 'repeats: rest' in ' '.join(d.hints())
    assert np.argmax(d.process(t[900:], x[900:]).ready) in (50, 51)


@pytest.mark.parametrize('speed', [0.5, 1.0, 3.0])
@pytest.mark.parametrize('h', [1e-3, 4e-3, 1e-2])
def test_a_freeze_does_not_move_the_estimate_before_it_shows(speed, h):
    t = np.arange(0, 2.2, h)
    x = speed * np.sin(t - 2) + np.random.default_rng(1).uniform(-1e-5, 1e-5, len(t))
    at = round(2 / h)
    x[at:] = x[at - 1]
    result = differentiate(t, x, L=10, T=T, smoothing=True)
    assert result.ready[at - 1] and not result.ready[-1]
    assert np.abs(result.derivative - speed * np.cos(t - 2))[result.ready].max() < 0.02


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}], ids=str)
@pytest.mark.parametrize('sensor', ['analogue', 'encoder', 'has rested'])
def test_a_sudden_stop_from_a_low_speed_is_a_freeze_on_any_sensor(sensor, extra):
    t = np.arange(0, 4, 1e-3)
    x = 0.2 * (np.hypot(np.clip(t, 1, 3) - 1, 0.1) - 0.1)
    if sensor == 'encoder':
        t, x = t[1500:], np.round(x[1500:] / 3e-5) * 3e-5
    else:
        dithers = (t < 3) & (t > (sensor == 'has rested'))
        x += np.random.default_rng(2).normal(0, 1e-5, len(t)) * dithers
    ready = differentiate(t, x, L=15, T=T, **extra).ready
    assert ready[(t > 2.1) & (t <= 3)].all()
    assert not ready[t > (3.02 if sensor == 'analogue' else 3.025)].any()
    assert differentiate(t, x, L=15, T=T, repeats='rest', **extra).ready[t > 2.1].all()


@any_noise
@pytest.mark.parametrize('stuck', [0.0, None], ids=['zeros', 'last value'])
@pytest.mark.parametrize('good', range(3, 15))
def test_a_freeze_among_the_first_samples_is_one(extra, stuck, good):
    t, x, _ = moving(100, 0.1)
    x += 5 * t
    x[good:] = x[good - 1] if stuck is None else stuck
    assert not differentiate(t, x, L=1, T=0.2, **extra).ready[good + 3 :].any()


@pytest.mark.parametrize('stuck', [0.0, None], ids=['zeros', 'last value'])
@pytest.mark.parametrize('h', [0.15, 0.2, 0.3, 0.45])
@pytest.mark.parametrize('noise', ['auto', 1e-3])
@pytest.mark.parametrize('watched', [False, True], ids=['by stamps', 'by a clock'])
def test_skipping_past_the_timeout_does_not_hide_a_freeze(stuck, h, noise, watched):
    t, x, _ = moving(120, h)
    x += 5 * t
    x[60:100] = x[59] if stuck is None else stuck
    d, late = Differentiator(1, 1, noise=noise, max_outliers=3), 59 + int(0.5 / h) + 1
    assert d.process(t[:late], x[:late]).ready[59]
    if watched:  # as the node does, between two samples
        d.reset(Cause.SILENCE)
    assert not d.process(t[late:100], x[late:100]).ready.any()
    assert d.process(t[100:], x[100:]).ready[-1]


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'time_source': 'steady'}], ids=str)
@pytest.mark.parametrize('outage', [np.nan, None], ids=['NaN', 'no samples'])
@pytest.mark.parametrize('speed', [0, 2])
def test_the_last_value_resent_after_an_outage_is_a_rest_only_if_it_was_one(extra, outage, speed):
    t = np.arange(600) * 0.01
    x = np.round(speed * np.minimum(t, t[299]), 3)
    x[300:400] = np.nan
    keep = np.isfinite(x) | (outage is not None)
    ready = differentiate(t[keep], x[keep], L=2, T=T, **extra).ready
    assert ready[299] and ready[-1] == (speed == 0)


@pytest.mark.parametrize('length', [1, 2, 3])
@pytest.mark.parametrize('noise', ['auto', 1e-3])
def test_a_few_old_values_at_speed_are_skipped_like_nan_and_teach_nothing(length, noise):
    t, x, _ = moving()
    x += 3 * t
    at = np.arange(200, 1400, 70)[:, None] + np.arange(length)
    gaps, stale = (Differentiator(2, T, noise=noise, max_outliers=3) for _ in range(2))
    expected = gaps.process(t, np.where(np.isin(np.arange(len(t)), at), np.nan, x))
    x[at] = x[at[:, :1] - 1]
    result = stale.process(t, x)
    assert result.ready[50:].all() and stale.noise == gaps.noise
    np.testing.assert_array_equal(result, expected)


@pytest.mark.parametrize('allowed', [0, 1, 5])
def test_one_old_value_more_is_a_freeze(allowed):
    t, x, _ = moving()
    x += 3 * t
    x[600 : 601 + allowed] = x[599]
    result = differentiate(t, x, L=2, T=T, noise='auto', max_outliers=allowed)
    assert falls(result.ready) == [600 + allowed]


@any_noise
def test_a_dithering_sensor_that_turns_to_zeros_stays_not_ready_through_a_blip(extra):
    t, x, _ = moving()
    x -= np.sin(t)
    x[600:900], x[700] = 0.0, 2.0
    ready = differentiate(t, x, L=2, T=T, **extra).ready
    assert ready[50:600].all() and not ready[603:950].any() and ready[952:].all()


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'noise': 5e-3}], ids=str)
@pytest.mark.parametrize('limit', [1.9, 2.2, 2.5])
def test_a_saturated_range_finder_is_not_ready(extra, limit):
    t = np.arange(0, 12, 0.02)
    x = np.minimum(np.round(2 - np.cos(0.6 * t), 2), limit)
    ready = differentiate(t, x, L=0.46, T=T, **extra).ready
    first, last = np.flatnonzero(x == limit)[[0, -1]]
    assert ready[first - 1] and not ready[first + 10 : last].any() and ready[-1]


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'noise': 5e-4}], ids=str)
@pytest.mark.parametrize('h', [1e-3, 1e-2, 5e-2])
def test_an_encoder_comes_to_rest_and_is_re_homed(extra, h):
    t = np.arange(0, 8, h)
    x = np.round(trapezoid(np.minimum(t, 2.5), 4, 0.5), 3) + 7.0 * (t > 5)
    result = differentiate(t, x, L=4, T=T, **extra)
    assert result.ready[(t > T + h) & (t <= 5)].all() and len(falls(result.ready)) == 1
    assert result.ready[t > 5.8].all() and abs(result.derivative[-1]) < 1e-6


def test_a_reset_frees_a_sensor_that_really_hit_a_stop():
    t, x, _ = moving()
    x[600:] = x[599]
    d = Differentiator(2, T)
    assert not d.process(t[:900], x[:900]).ready[-1]
    d.reset()
    assert d.process(t[900:], x[900:]).ready[-1]


@any_noise
def test_values_outside_the_valid_range_are_like_nan(extra):
    t, x, _ = moving()
    limited = differentiate(t, x, L=2, T=T, valid_min=1.02, valid_max=2.9, **extra)
    expected = differentiate(t, np.where((x < 1.02) | (x > 2.9), np.nan, x), L=2, T=T, **extra)
    assert falls(limited.ready)
    np.testing.assert_array_equal(limited[:3], expected[:3])


@pytest.mark.parametrize('scale', [2.0**-9, -4.0])
@pytest.mark.parametrize('extra', [{}, {'noise': 'auto'}], ids=str)
def test_scale_leaves_wrap_and_the_range_in_the_fields_unit(scale, extra):
    t = np.arange(1000) * 0.01
    ticks = np.round(900 * t + 300 * np.sin(t)) % 4096
    ticks[500] = 65535
    size, shared = abs(scale), {'T': T, **extra}
    result = differentiate(
        t, ticks, L=400 * size, scale=scale, wrap=4096, valid_max=4095, **shared
    )
    ticks[500] = np.nan
    expected = differentiate(t, ticks * scale, L=400 * size, wrap=4096 * size, **shared)
    assert result.ready[100:].all()
    assert np.array(result[:2])[:, 100:] == pytest.approx(
        np.array(expected[:2])[:, 100:], abs=1e-6
    )


def test_a_wrap_is_named_with_its_period():
    t = np.arange(0, 30, 0.02)
    d = Differentiator(220, T, smoothing=True)
    assert d.process(t, np.round(300 * t + 150 * np.sin(t)) % 7000).ready[26:1000].all()
    (hint,) = d.hints()
    assert 'set wrap' in hint and float(hint.split()[-1]) == pytest.approx(7000, abs=3)


def test_glitches_name_max_outliers():
    t, x, _ = moving()
    x[700] += 0.04
    d = Differentiator(2, T)
    assert falls(d.process(t, x).ready) == [700] and 'max_outliers' in d.hints()[0]


@pytest.mark.parametrize('every', [2, 3.3, 10])
@pytest.mark.parametrize('extra', [{}, {'smoothing': True}], ids=str)
def test_skipped_repeats_use_each_measurement_once_and_rest_reads_zero(every, extra):
    t = np.arange(0, 20, 0.01)
    measured = np.ceil(np.floor(np.arange(len(t)) / every) * every - 1e-9) * 0.01
    x = np.round(trapezoid(measured, 2, 1.0), 9)
    v = (trapezoid(t + 1e-6, 2, 1.0) - trapezoid(t - 1e-6, 2, 1.0)) / 2e-6
    result = differentiate(t, x, L=2, T=T, repeats='skip', **extra)
    assert result.ready[t > 0.95].all()
    new = np.append(False, np.diff(x) != 0)
    assert rms((result.derivative - v)[new]) <= 2 * np.ceil(every) * 0.01  # L h
    assert np.abs(result.derivative[(t > 4.8) & (t < 7)]).max() < 0.02
    if extra:
        assert (np.abs(result.derivative - v) <= result.error_bound)[result.ready].all()


@pytest.mark.parametrize('h', np.arange(0.05, 0.5, 0.03).round(2))
def test_skipping_repeats_never_makes_a_slow_sensor_at_rest_time_out(h):
    t = np.arange(0, 30, h)
    result = differentiate(t, np.minimum(t - 10, 0) ** 2, L=3, T=2, repeats='skip')
    assert result.ready[t > 2.5].all() and abs(result.derivative[-1]) < 1e-9


@any_noise
@pytest.mark.parametrize('at', range(15))
def test_an_early_glitch_does_not_freeze_an_encoder_at_rest(extra, at):
    x = np.where(np.arange(200) == at, 0.0, 1.3)
    assert differentiate(np.arange(200) * 0.01, x, L=2, T=T, **extra).ready[80:].all()


@pytest.mark.parametrize('repeats', ['keep', 'skip'])
@pytest.mark.parametrize('h', [0.01, 0.1, 0.2])
def test_an_early_leap_does_not_pass_for_the_motion_before_a_freeze(repeats, h):
    t = np.arange(0, 15, h)
    for zeros in range(1, 25):
        x = np.where(np.arange(len(t)) < zeros, 0.0, 7.0)
        assert differentiate(t, x, L=2, T=T, smoothing=True, repeats=repeats).ready[-1], zeros


def test_old_measurements_name_repeats_and_an_encoder_does_not():
    t = np.arange(0, 20, 0.01)
    for x, named in ((np.sin(t // 0.1 / 10), True), (np.round(0.05 * np.sin(t), 3), False)):
        d = Differentiator(2, T, smoothing=True)
        d.process(t, x)
        assert ('repeats: skip' in ' '.join(d.hints())) == named


@pytest.mark.parametrize('repeats', ['keep', 'fault'])
def test_a_constant_value_from_a_dithering_sensor_is_stuck(repeats):
    t, x, _ = moving()
    x -= np.sin(t)
    x[600:900] = x[599]
    ready = differentiate(t, x, L=2, T=T, repeats=repeats, timeout=0.1).ready
    assert falls(ready) == [602] and not ready[602:950].any() and ready[951:].all()


def test_a_constant_value_is_silence_under_repeats_fault_which_a_hint_names():
    t = np.arange(900) * 0.01
    noise = np.random.default_rng(0).uniform(-3e-4, 3e-4, 900)
    x = (noise - 0.5 * (t - 6) ** 2)[np.minimum(np.arange(900), 593)]  # it never zigzags
    d = Differentiator(2, T)
    assert d.process(t, x).ready[50:].all() and 'repeats: fault' in d.hints()[0]
    assert falls(differentiate(t, x, L=2, T=T, repeats='fault', timeout=0.1).ready) == [604]


def delivered(rng, batch, jitter, loss, count=4000, h=0.004):
    """Return when samples were measured, and when they came."""
    measured = np.arange(count) * h * (1 + 2e-4)
    last = np.minimum((np.arange(count) // batch + 1) * batch, count) - 1
    came = (
        measured[last]
        + (rng.uniform(0, jitter * h, count))[last]
        + np.arange(count) % batch * 2e-5
    )
    kept = (rng.random(count) >= loss) | (measured < 0.5)
    return measured[kept], came[kept]


@pytest.mark.parametrize(
    ('batch', 'jitter', 'loss'),
    [(4, 0, 0), (10, 0.2, 0), (1, 0.3, 0), (1, 0.9, 0), (1, 0.2, 0.03), (4, 0.1, 0.003)],
)
def test_a_steady_clock_is_recovered(batch, jitter, loss):
    rng = np.random.default_rng(41)
    measured, came = delivered(rng, batch, jitter, loss)
    x = np.sin(2 * measured) + rng.normal(0, 1e-4, len(came))
    result = differentiate(came, x, L=5, T=T, smoothing=True, time_source='steady')
    error = (result.derivative - 2 * np.cos(2 * came))[result.ready]
    assert result.ready[came > 0.8].all() and rms(error) < 0.015
    assert np.mean(np.abs(error) > result.error_bound[result.ready]) < 1e-3


@pytest.mark.parametrize('held_up', [2, 5, 30])
def test_a_late_burst_is_not_taken_for_lost_messages(held_up):
    measured = np.arange(2000) * 0.004
    came = measured.copy()
    came[1000 : 1000 + held_up] = measured[1000 + held_up] - 1e-5 * np.arange(held_up, 0, -1)
    d = Differentiator(5, T, noise=1e-9, time_source='steady')
    result = d.process(came, np.sin(2 * measured))
    assert result.ready[200:].all()
    assert (np.abs(result.derivative - 2 * np.cos(2 * came)) <= result.error_bound).all()


@pytest.mark.parametrize('factor', [0.3, 0.8, 0.9, 1.1, 1.3, 2, 3])
def test_a_change_of_rate_under_steady_is_followed(factor):
    t = np.cumsum(np.repeat([0.004, 0.004 * factor], 2000))
    result = differentiate(t, np.sin(2 * t), L=5, T=T, smoothing=True, time_source='steady')
    error = np.abs(result.derivative - 2 * np.cos(2 * t))
    assert result.ready[-500:].all() and error[-500:].max() < 0.02
    assert np.mean((error > result.error_bound) & result.ready) < 0.005
    assert len(falls(result.ready)) == 1 and np.sum((error > 0.1)[100:] & result.ready[100:]) < 20


@pytest.mark.parametrize('batch', [1.3, 1.96, 2.04, 3.17, 7.5])
def test_batches_of_changing_size_are_no_losses(batch):
    rng, measured = np.random.default_rng(42), np.arange(3000) * 0.004
    polls = np.ceil(np.arange(3000) / batch).astype(int)
    came = 0.004 * (polls * batch + rng.uniform(0, 0.3, 3000)[polls]) + np.arange(3000) * 1e-9
    x = np.sin(2 * measured) + rng.normal(0, 1e-4, 3000)
    result = differentiate(came, x, L=5, T=T, smoothing=True, time_source='steady')
    assert result.ready[came > 0.8].all()
    assert rms((result.derivative - 2 * np.cos(2 * came))[came > 2]) < 0.015


def test_bursts_name_steady():
    measured, came = delivered(np.random.default_rng(0), 4, 0, 0)
    d = Differentiator(5, T, smoothing=True)
    d.process(came, np.sin(2 * measured))
    assert 'time_source: steady' in d.hints()[0]


@any_noise
@pytest.mark.parametrize('zeros', [1, 2, 3, 6, 10, 11, 12, 40])
def test_a_driver_that_starts_with_zeros_becomes_ready_at_rest(extra, zeros):
    t = np.arange(200) * 0.01
    result = differentiate(t, np.where(np.arange(200) < zeros, 0.0, 1.3), L=2, T=T, **extra)
    assert result.ready[zeros + 65 :].all() and not result.derivative[result.ready].any()
