"""What `smoothing` adds. The promises that it must keep are tested in test_error_bound.py."""

import math

import numpy as np
import pytest
from scipy import linalg, signal

from dgf_differentiator import Differentiator, differentiate
from dgf_differentiator.kernel.smoother import Smoother, kalman
from support.install import ROOT
from support.signals import bang_bang, hostile_noise, trapezoid, uneven_times, wild

TYREX = ROOT.parent / 'shared' / 'recordings' / 'channels' / 'tyrex__rot_x.csv.gz'
UPDATES = {2: kalman.Kalman.update_2, 3: kalman.Kalman.update_3, 5: kalman.Kalman.update_5}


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
    scaled = differentiate(t / 8, 1024 * x, L=4 * 1024 * 64, T=1 / 8, noise=1.024, smoothing=True)
    expected = smoothed(t, x, 4, 1e-3).derivative
    assert scaled.derivative / (1024 * 8) == pytest.approx(expected, abs=1e-6)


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


def best_low_pass(t, x, truth, scored):
    slope = np.diff(x, prepend=x[0]) / np.diff(t, prepend=-1)
    outputs = (signal.lfilter(*signal.butter(2, f), slope) for f in np.geomspace(2e-3, 0.9, 40))
    return min(rms((output - truth)[scored]) for output in outputs)


def state_of(f, order):
    names = 'xvajs'[:order]
    pairs = [[a + b if hasattr(f, a + b) else b + a for b in names] for a in names]
    covariance = [[getattr(f, pair) for pair in row] for row in pairs]
    return np.array([getattr(f, name) for name in names]), np.array(covariance)


def discretised(order, h, q):
    """Van Loan's method."""
    drift, noise = np.eye(order, k=1), np.diag([0] * (order - 1) + [q])
    both = linalg.expm(h * np.block([[-drift, noise], [0 * drift, drift.T]]))
    transition = both[order:, order:].T
    return transition, transition @ both[:order, order:]


def settled(order, bandwidth):
    f = kalman.Kalman()
    f.start(order, 0.0, 0.0, 1.0)
    for _ in range(4000):
        UPDATES[order](f, 1.0, bandwidth ** (2 * order), 0.0, 0.25)
    return f


@pytest.mark.parametrize('order', UPDATES)
def test_each_filter_is_the_textbook_one_over_uneven_intervals_and_gaps(order):
    rng, f = np.random.default_rng(order), kalman.Kalman()
    f.start(order, 0.3, -1.0, 1.0)
    x, P = state_of(f, order)
    for _ in range(200):
        h, q, z, r = rng.choice([0.05, 0.4, 3.0]) * rng.random(), *rng.uniform(0.1, 2, 3)
        F, Q = discretised(order, h, q)
        x, P = F @ x, F @ (0.5 * (P + P.T)) @ F.T + Q
        assert UPDATES[order](f, h, q, z, r) == pytest.approx(z - x[0], abs=1e-5)
        gain = P[0] / (P[0, 0] + r)
        x, P = x + gain * (z - x[0]), P - np.outer(gain, P[0])
        assert state_of(f, order)[0] == pytest.approx(x, abs=1e-5)
        assert state_of(f, order)[1] == pytest.approx(P, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize('order', UPDATES)
def test_reusing_settled_gains_changes_nothing(order):
    full, short = settled(order, 0.2), settled(order, 0.2)
    for z in np.random.default_rng(0).normal(size=50):
        innovation = UPDATES[order](full, 1.0, 0.2 ** (2 * order), z, 0.25)
        assert short.update_settled(order, 1.0, z, 4.0) == pytest.approx(innovation)
    assert state_of(short, order)[0] == pytest.approx(state_of(full, order)[0])


@pytest.mark.parametrize('order', UPDATES)
def test_a_rescaled_filter_has_the_covariance_it_would_have_settled_to(order):
    f = settled(order, 0.01)
    f.rescale(1.5)
    assert state_of(f, order)[1] == pytest.approx(
        state_of(settled(order, 0.015), order)[1], rel=0.02, abs=0
    )


@pytest.mark.parametrize('rate', [10, 60, 1000])
def test_the_sample_after_a_gap_beats_the_difference_across_it(rate):
    rng = np.random.default_rng(rate)
    t = np.arange(8000) / rate
    kept = np.ones(len(t), bool)
    for start in range(600, 7900, 150):
        kept[start : start + rng.integers(4, 14)] = False
    t, w = t[kept], 0.1 * rate
    x = np.sin(w * t) + 0.2 * np.sin(2.3 * w * t) + rng.normal(0, 1e-3, len(t))
    truth = w * (np.cos(w * t) + 0.46 * np.cos(2.3 * w * t))
    result = differentiate(t, x, L=3 * w * w, T=0.5, smoothing=True, timeout=20 / rate)
    error, after = result.derivative - truth, np.flatnonzero(np.diff(t) > 2 / rate) + 1
    across = (np.diff(x) / np.diff(t))[after - 1] - truth[after]
    assert result.ready[after].all()
    assert rms(error[after]) < 0.8 * rms(across)
    assert np.abs(error[after]).max() < np.abs(across).max()
    assert rms(error[after + 5]) < 2 * rms(error[after - 5])


@pytest.mark.skipif(not TYREX.exists(), reason='needs ../shared/recordings')
def test_gaps_in_a_mocap_recording_give_no_wild_estimate():
    t, x, gyro = np.loadtxt(TYREX, delimiter=',', skiprows=1).T
    result = differentiate(t, x, L=97, T=0.5, smoothing=True, wrap=2 * math.pi)
    after = np.flatnonzero(np.diff(t) > 0.06) + 1
    assert len(after) > 5
    assert np.abs(result.derivative - gyro)[after].max() < 1.0  # the rate swings by ±3


@pytest.mark.parametrize('seed', [7, 13, 16, 20, 29, 53])
def test_the_motion_during_a_gap_is_no_step(seed):
    rng, index = np.random.default_rng(seed), np.arange(1200)
    t = 0.25 * index[index % 37 < 37 - rng.integers(8, 15)]
    x = trapezoid(t, 1, rng.uniform(0.7, 2)) + rng.normal(0, 1e-3, len(t))
    d = Differentiator(1.2, 3, smoothing=True, timeout=10)
    d.process(t, x)
    assert d.events['step'] == d.counts.restarts == 0


@pytest.mark.parametrize('gap', [0.03, 0.3, 3, 300])
def test_a_steady_speed_stays_exact_across_any_gap(gap):
    steps = np.random.default_rng(0).uniform(5e-4, 1.5e-3, 900)
    steps[[3, 301, 602]] = gap
    t = np.cumsum(steps)
    result = differentiate(t, 7 * t, L=1, T=0.1, noise=1e-3, smoothing=True, timeout=1e3)
    assert result.derivative[2:] == pytest.approx(7, abs=1e-5)


def test_uneven_sampling_is_not_mistaken_for_bad_stamps():
    rng = np.random.default_rng(0)
    even = np.arange(0, 20, 0.01)
    noise = rng.uniform(-1e-4, 1e-4, len(even))
    errors = [
        rms((smoothed(t, 3 * t + np.sin(t) + noise, 1, 1e-4).derivative - 3 - np.cos(t))[500:])
        for t in (even + rng.uniform(-4e-3, 4e-3, len(even)), even)
    ]
    assert errors[0] < 1.2 * errors[1]


def _drifting(rng, x):
    return x + 3e-3 * signal.lfilter([0.6], [1, -0.8], rng.normal(size=len(x)))


def _shifting(rng, x):
    return x + rng.normal(0, 1e-5, len(x)) + 2e-3 * (np.arange(len(x)) // 300 % 2)


SENSORS = {
    'coarse encoder': lambda rng, x: np.round(x / 0.02) * 0.02,
    'repeated rows': lambda rng, x: np.repeat(x[::4], 4),
    'correlated noise': _drifting,
    'a zero that shifts': _shifting,
}


@pytest.mark.parametrize('sensor', SENSORS)
def test_it_beats_the_best_butterworth_where_errors_are_not_white(sensor):
    t = np.arange(0, 24, 2e-3)
    x = SENSORS[sensor](np.random.default_rng(0), np.sin(2 * t))
    truth, scored = 2 * np.cos(2 * t), t > 4
    error = smoothed(t, x, 6, 'auto' if 'shifts' in sensor else 0.02).derivative - truth
    best = best_low_pass(t, x, truth, scored)
    assert rms(error[scored]) < 0.8 * best
    assert rms((smoothed(t, x, 6, 0.02).derivative - truth)[scored]) < best


@pytest.mark.parametrize('count', [0, 1.5e-3])
def test_a_long_rest_does_not_blunt_it(count):
    errors = []
    for rest in (1, 60):
        t = np.arange(-rest, 4, 2e-3)
        x, truth = 1 - np.cos(2 * t.clip(0)), 2 * np.sin(2 * t.clip(0))
        noise = np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))[::-1]
        x = np.round(x / count) * count if count else x + noise
        errors.append(rms((smoothed(t, x, 5, 1e-3).derivative - truth)[t > 0]))
    assert errors[1] < 1.5 * errors[0]


def test_too_large_a_noise_bound_costs_no_accuracy():
    t = np.arange(0, 12, 2e-3)
    x = np.sin(2 * t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    errors = [rms((smoothed(t, x, 4, N).derivative - 2 * np.cos(2 * t))[1000:]) for N in (1e-3, 1)]
    assert errors[1] < 1.05 * errors[0]


@pytest.mark.parametrize('noise', ['auto', 7.7e-4])
@pytest.mark.parametrize(('frequency', 'size'), [(20, 0.03), (40, 0.1), (60, 0.5)])
def test_a_stiff_loop_on_a_coarse_encoder_does_not_ring(frequency, size, noise):
    count, errors = 1.53e-3, []
    for estimated in (True, False):
        L = 8 * size + 2 * frequency**2 * count + 1
        d = Differentiator(L, 0.5, noise=noise, smoothing=True)
        x, v, offsets = 0.0, 0.0, []
        for t in np.arange(0, 8, 1e-3).tolist():
            reading, target = round(x / count) * count, size * (1 - math.cos(2 * t))
            velocity = d.update(t, reading).derivative if estimated else v
            damping = 1.6 * (2 * size * math.sin(2 * t) - velocity)
            v += 1e-3 * (frequency * (frequency * (target - reading) + damping) + 0.5)
            x += 1e-3 * v
            offsets.append(target - x)
        errors.append(rms(np.array(offsets[2000:])))
    assert errors[0] < 1.5 * errors[1]


def readings(t, x, **settings):
    """Derivative, second derivative and variance after each sample."""
    d = Differentiator(**{'T': 0.5, 'smoothing': True, **settings})
    smoother = d._estimator.smoother
    samples = zip(t.tolist(), x.tolist(), strict=True)
    rows = [
        (d.update(*s).derivative, smoother.acceleration(), smoother.variance()) for s in samples
    ]
    return np.transpose(rows)


@pytest.mark.parametrize(('rate', 'deviation'), [(20, 1e-5), (100, 1e-3), (1000, 1e-2)])
def test_the_stated_variance_is_about_that_of_the_error(rate, deviation):
    t = np.arange(6000) / rate
    x = np.sin(2 * t) + np.random.default_rng(0).normal(0, deviation, len(t))
    derivative, _, stated = readings(t, x, L=6)
    assert (stated > 0).all()
    assert 0.5 < rms((derivative - 2 * np.cos(2 * t))[2000:]) / rms(np.sqrt(stated[2000:])) < 1.5


def test_the_variance_is_large_until_data_have_come_and_after_a_gap():
    assert Smoother().variance() == math.inf
    t = np.delete(np.arange(0, 6, 0.01), slice(500, 530))
    x = np.sin(2 * t) + np.random.default_rng(0).normal(0, 1e-4, len(t))
    stated = readings(t, x, L=6)[2]
    assert min(stated[1], stated[500]) > 5 * np.median(stated)


def test_the_second_derivative_beats_the_best_savitzky_golay_filter():
    t = np.arange(0, 16, 2e-3)
    x = np.sin(2 * t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    rivals = [
        signal.lfilter(signal.savgol_coeffs(size, order, 2, 2e-3, pos=size - 1), 1, x)
        for order in (2, 3)
        for size in range(11, 400, 10)
    ]
    errors = [rms((a + 4 * np.sin(2 * t))[2000:]) for a in (readings(t, x, L=6)[1], *rivals)]
    assert errors[0] < min(errors[1:])


def test_no_input_makes_it_overflow():
    rng = np.random.default_rng(1)
    for _ in range(150):
        t, x, settings = wild(rng)
        derivative, second, stated = readings(t, x, **settings)
        assert np.isfinite(derivative).all()
        assert np.isfinite(second).all()
        assert (stated > 0).all()
