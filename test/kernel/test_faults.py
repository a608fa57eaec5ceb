"""Faulty streams through the estimator. Whenever it says ready, it must be right."""

import math

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate

H, T, TIMEOUT = 0.01, 0.3, 0.5


@pytest.fixture(params=[{}, {'noise': 0.0}, {'noise': 1e-6, 'smoothing': True}], ids=str)
def d(request):
    return Differentiator(L=1, T=T, **request.param)


def clean():
    t = np.arange(400) * H
    return t, np.sin(t), np.cos(t)


def run(d, t, x, v, tolerance=0.03):
    result = d.process(t, x)
    assert np.isfinite([result.value, result.derivative]).all()
    assert (np.abs(result.derivative - v)[result.ready] <= tolerance).all()
    return result.ready


def assert_outage(ready, first, extra=3):
    """Ready falls at `first`, and returns after T."""
    assert ready[31:first].all()
    assert not ready[first : first + round(T / H) - 1].any()
    assert ready[first + round(T / H) + extra :].all()


def test_repeated_and_swapped_stamps_are_dropped_and_counted(d):
    t, x, v = clean()
    t[100::10] = t[99:-1:10]
    for array in (t, x, v):
        array[[155, 156]] = array[[156, 155]]
    assert run(d, t, x, v)[31:].all()
    assert d.counts.dropped == 31
    assert d.counts.restarts == 0


def test_every_sample_sent_twice_is_harmless(d):
    assert run(d, *(np.repeat(array, 2) for array in clean()))[62:].all()


@pytest.mark.parametrize('bad', [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize('where', [0, 1], ids=['time', 'value'])
def test_non_finite_samples_are_skipped(d, bad, where):
    arrays = clean()
    arrays[where][[0, 100, 101, 250]] = bad
    assert run(d, *arrays)[32:].all()
    assert d.counts.skipped == 4


def test_non_finite_values_drop_ready_only_after_timeout(d):
    t, x, v = clean()
    x[100:200] = math.nan
    ready = run(d, t, x, v, tolerance=TIMEOUT + H)
    assert ready[31:150].all() and not ready[150:230].any() and ready[231:].all()


@pytest.mark.parametrize('value', [1e308, -1e308, 1e29, 1e6, 1.5])
def test_one_wild_value(d, value):
    t, x, v = clean()
    x[100] = value
    assert_outage(run(d, t, x, v), 100, extra=4)


@pytest.mark.parametrize('shift', [1e8, -1e8, 1e300, 3.0])
def test_one_wild_stamp(d, shift):
    t, x, v = clean()
    t[100] += shift
    assert_outage(run(d, t, x, v), 100)


@pytest.mark.parametrize(('back', 'noticed'), [(2.0, 0), (0.2, 3)])
def test_time_going_back_restarts(d, back, noticed):
    t, x, v = clean()
    t[200:] -= back
    assert_outage(run(d, t, x, v, tolerance=0.04), 200 + noticed, extra=4)
    assert 'time going back' in d.cause


def test_a_gap_restarts_the_countdown(d):
    t, _, _ = clean()
    t[200:] += TIMEOUT
    assert_outage(run(d, t, np.sin(t), np.cos(t)), 200)


def test_samples_slower_than_timeout_give_a_derivative_but_never_ready(d):
    t = np.arange(10.0)
    result = d.process(t, 3 * t)
    assert result.derivative[1:] == pytest.approx(3) and not result.ready.any()
    assert 'timeout' in d.why_not_ready()


@pytest.mark.parametrize('deadline', [0.05, 1.0])
@pytest.mark.parametrize('rate', [200, 130, 33])
def test_a_coarse_clock_gives_estimates_at_its_own_rate(d, deadline, rate):
    d.retune(T=deadline)
    t = np.arange(5 * rate) / rate
    stamps = np.floor(10 * t + 1e-9) / 10
    result = d.process(stamps, np.sin(t))
    assert result.ready[t > 1.5].all() and d.counts.accepted == 50
    error = np.abs(result.derivative - np.cos(stamps))[t > 1.5]
    assert error.max() <= 0.05 + 15 / rate  # L h / 2, and a stamp that is one sample early
    assert result.error_bound is None or (error <= result.error_bound[t > 1.5]).all()


def test_a_clock_that_stops_under_a_moving_value_is_not_ready(d):
    t, x, _ = clean()
    ready = d.process(np.minimum(t, 1.0), x).ready
    assert ready[100] and not ready[107:].any() and 'clock' in d.why_not_ready()


@pytest.mark.parametrize('size', [1e-3, -0.02, 1.0, 1e4])
def test_a_jump_drops_ready_at_once_and_gives_no_spike(d, size):
    t, x, v = clean()
    x[200:] += size
    result = d.process(t, x)
    assert_outage(result.ready, 200)
    assert np.abs(result.derivative - v)[2:].max() < 0.03


def test_repeated_jumps_do_not_dull_the_detector(d):
    t = np.arange(2000) * H
    ready = run(d, t, np.sin(t) + 2e-3 * (np.arange(2000) // 100), np.cos(t))
    assert not ready[100::100].any() and ready[99::100].all()


@pytest.mark.parametrize('every', [2, 10])
@pytest.mark.parametrize('lag', [0.0, H / 2, -0.1], ids=['same stamp', 'between', 'behind'])
@pytest.mark.parametrize('offset', [0.01, 5.0])
def test_two_publishers_in_conflict_are_not_ready(d, every, lag, offset):
    rows = []
    for k, t in enumerate(clean()[0]):
        rows += [(t, math.sin(t))] + [(t + lag, math.sin(t) + offset)] * (k % every == 0)
    d.set_contested(True)
    assert not d.process(*np.transpose(rows)).ready.any()
    assert 'two publishers' in d.why_not_ready()


@pytest.mark.parametrize('lag', [0.0, H / 2, -0.1])
def test_a_plain_conflict_is_seen_without_being_told(d, lag):
    t, x, _ = clean()
    times, values = np.ravel([t, t + lag], 'F'), np.ravel([x, x + 1], 'F')
    assert not d.process(times, values).ready.any()


def test_far_too_small_an_l_is_not_ready_even_without_noise():
    t = np.arange(0, 4, 1e-3)
    assert not differentiate(t, 10 * t * t, L=1, T=1).ready.any()


@pytest.mark.parametrize('noise', [1e-5, 1e-3, 1e-2])
def test_undeclared_noise_is_learnt_and_a_jump_still_stands_out(noise):
    t = np.arange(0, 10, H)
    x = np.sin(t) + np.random.default_rng(0).uniform(-noise, noise, len(t))
    x[800:] += 0.005 + 20 * noise
    ready = differentiate(t, x, L=1, T=1).ready
    assert ready[110:800].all() and not ready[800]


@pytest.mark.parametrize('period', [math.tau, 360.0, 4096.0])
@pytest.mark.parametrize('extra', [{}, {'noise': 0.0}, {'noise': 0.0, 'smoothing': True}])
def test_wrapping_gives_no_spike(period, extra):
    t = np.arange(0, 12, H)
    x = (3 * period * np.sin(t)) % period
    result = differentiate(t, x, L=3 * period, T=T, wrap=period, **extra)
    assert result.ready[31:].all()
    assert np.abs(result.derivative - 3 * period * np.cos(t))[1:].max() <= 3 * period * H
    assert result.value == pytest.approx(x, abs=1e-3 * period)


@pytest.mark.parametrize(
    'change',
    [{'L': 5}, {'T': 0.2}, {'dgf': 'exp'}, {'gamma': 2}, {'noise': 1e-5, 'smoothing': True}],
    ids=str,
)
def test_a_retune_restarts_the_countdown_without_a_bump(d, change):
    t, x, v = clean()
    d.process(t[:200], x[:200])
    assert d.retune(**change) and not d.estimate().ready
    result = d.process(t[200:], x[200:])
    assert np.abs(result.derivative - v[200:]).max() <= H
    assert np.argmax(result.ready) == pytest.approx(d.settings.T / H, abs=1)
    assert result.ready[32:].all()


def test_a_bad_or_empty_retune_changes_nothing(d):
    d.process(*clean()[:2])
    before = d.settings, d.gains, d.estimate()
    assert not d.retune(L=1.0, T=T)
    for change in ({'L': 2, 'T': -1}, {'gamma': 0.5}, {'wrap': 1}, {'dgf': 'math:sqrt'}):
        with pytest.raises(ValueError):
            d.retune(**change)
    assert (d.settings, d.gains, d.estimate()) == before
    assert d.estimate().ready
