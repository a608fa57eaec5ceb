"""Each row of the table in docs/ready.md, for its whole kind and at any T."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator, Event, differentiate
from support.signals import falls

any_T = pytest.mark.parametrize('T', [0.1, 0.5, 2.0])
AT = 400


def cruising(rng):
    """Times, values, speed and L of a body that moves steadily, with a little noise."""
    h, L = 10 ** rng.uniform(-3, -1.5), 10 ** rng.uniform(-0.5, 1.5)
    t = np.arange(-AT, 60) * h
    speed = rng.choice([-1, 1]) * L * max(0.04, 4 * h) * rng.uniform(2, 10)
    noise = abs(speed) * h * 10 ** rng.uniform(-3.5, -2)
    return t, speed * t + rng.normal(0, noise, len(t)), speed, L


def run(t, x, L, T, **settings):
    """Process the samples, after enough of the same motion for any T."""
    h = t[1] - t[0]
    count, d = round(T / h), Differentiator(L, T, smoothing=True, **settings)
    cycles = np.arange(-(count // AT + 1), 0)[:, None]
    slope = (x[AT - 1] - x[0]) / (t[AT - 1] - t[0])
    d.process((t[:AT] + cycles * AT * h).ravel(), (x[:AT] + cycles * AT * h * slope).ravel())
    result = d.process(t, x)
    assert result.ready[AT - 50 : AT].all()
    return d, result


@any_T
def test_an_impact_is_followed_within_five_samples(T):
    rng = np.random.default_rng(50)
    for _ in range(25):
        t, x, speed, L = cruising(rng)
        after = speed * rng.choice([-1, -0.5, 2.5]) * rng.uniform(0.8, 1.2)
        x += (after - speed) * np.maximum(t - rng.random() * t[AT + 1], 0)
        limit = {'max_speed': 4 * abs(speed)} if abs(after) > 1.9 * abs(speed) else {}
        _, result = run(t, x, L, T, **limit)
        assert result.ready[AT:].all()
        assert np.abs(result.derivative - after)[AT + 5 :].max() < 0.1 * abs(after - speed)


@any_T
@pytest.mark.parametrize('jumps', ['restart', 'follow'])
def test_a_step_gives_no_spike_and_drops_ready_unless_it_is_followed(T, jumps):
    rng = np.random.default_rng(51)
    for _ in range(20):
        t, x, speed, L = cruising(rng)
        step = rng.choice([-1, 1]) * abs(speed) * (t[1] - t[0]) * 10 ** rng.uniform(1.5, 4)
        d, result = run(t, x + step * (t >= 0), L, T, jumps=jumps)
        assert np.abs(result.derivative - speed)[AT:].max() < 0.05 * abs(speed)
        assert result.ready[AT + 3] == (jumps == 'follow') and d.events['step'] == 1
        assert result.value[-1] == pytest.approx(x[-1] + step, abs=0.01 * abs(step))


@pytest.mark.parametrize('extra', [{}, {'noise': 'auto'}, {'noise': 1e-3}], ids=str)
def test_jumps_are_followed_without_smoothing_too(extra):
    t = np.arange(600) * 0.01
    x = np.sin(t) + np.random.default_rng(0).uniform(-3e-4, 3e-4, 600) + 0.5 * (t // 1.5)
    result = differentiate(t, x, L=1.5, T=0.5, jumps='follow', **extra)
    assert result.ready[51:].all() and np.abs(result.derivative - np.cos(t))[51:].max() < 0.15


@any_T
def test_a_freeze_at_speed_is_not_ready_from_the_fifth_sample(T):
    rng = np.random.default_rng(52)
    for _ in range(20):
        t, x, _, L = cruising(rng)
        x[AT:] = x[AT - 1]
        assert not run(t, x, L, T)[1].ready[AT + 4 :].any()


def test_no_verdict_depends_on_t():
    rng = np.random.default_rng(53)
    t = np.arange(3000) * 0.01
    x = np.sin(t) + rng.normal(0, 1e-4, 3000)
    x += np.cumsum((np.arange(3000) % 250 == 249) * np.geomspace(1e-3, 1, 3000))
    verdicts = [differentiate(t, x, L=2, T=T, smoothing=True).events for T in (0.2, 1, 5)]
    assert {Event.STEP, Event.JUMP} <= set(verdicts[0])
    assert (np.array(verdicts) == verdicts[0]).all()


def gripper(speed, h, count=1.5e-3):
    """Times, values, and when it holds an object that it has closed on at full speed."""
    t = np.arange(0, 12, h)
    phase = t % 4
    closing = np.where(phase < 0.4, phase**2 / 0.8, phase - 0.2).clip(max=0.8)
    x = speed * closing * np.where(phase < 2.5, 1, (1 + np.cos(np.pi * (phase - 2.5) / 1.5)) / 2)
    return t, np.round(x / count) * count, (phase > 1 + 5 * h) & (phase < 2.5)


@pytest.mark.parametrize(('speed', 'h'), [(2, 0.01), (0.7, 0.02), (3, 0.002)])
@pytest.mark.parametrize(('per_speed', 'repeats'), [(500, 'keep'), (7, 'rest')])
def test_a_hard_stop_reads_zero_where_l_or_repeats_allow_it(speed, h, per_speed, repeats):
    t, x, holding = gripper(speed, h)
    result = differentiate(t, x, L=per_speed * speed, T=0.5, smoothing=True, repeats=repeats)
    assert not falls(result.ready) and result.ready[-1]
    assert np.abs(result.derivative[holding]).max() < max(0.02 * speed, 1.5e-3 / h)


def test_the_hint_after_a_hard_stop_helps():
    t, x, holding = gripper(2, 0.01)
    d = Differentiator(15, 0.5, smoothing=True)
    assert not d.process(t[:200], x[:200]).ready[holding[:200]].any()
    (hint,) = d.hints()
    assert 'repeats: rest' in hint and '~/reset' in hint and 'valid' not in hint


def test_rest_does_not_excuse_a_value_that_leaps_to_zero():
    t = np.arange(600) * 0.01
    x = np.where(t < 3, 2 + np.sin(t), 0.0)
    result = differentiate(t, x, L=2, T=0.5, smoothing=True, repeats='rest')
    assert falls(result.ready) == [303]


@pytest.mark.parametrize('samples', [3, 4, 6, 8])
def test_short_moves_do_not_ring(samples):
    t, h = np.arange(3000) * 0.01, 0.01
    L = 4 / (samples * h)
    pushes = np.zeros(100)
    pushes[20 : 20 + samples], pushes[40 : 40 + samples] = L, -L
    a = np.tile(np.append(pushes, -pushes), 15)
    v = np.cumsum(a) * h
    x = np.round(np.cumsum(v - 0.5 * a * h) * h / 1.5e-3) * 1.5e-3
    result = differentiate(t, x, L=1.1 * L, T=0.5, smoothing=True)
    assert np.std(result.derivative - v) < 1.5 * np.std(np.diff(x, prepend=0) / h - v)


@pytest.mark.parametrize('start', [0, 300])
@pytest.mark.parametrize('extra', [{}, {'smoothing': True}], ids=str)
@pytest.mark.parametrize(('L', 'T', 'h'), [(10, 0.5, 0.01), (100, 1, 0.001), (1, 0.1, 0.02)])
def test_random_words_are_never_ready(start, extra, L, T, h):
    t = np.arange(start + round(4 * T / h) + 200) * h
    for seed in range(3):
        x = np.random.default_rng(seed).integers(0, 65536, len(t)).astype(float)
        x[:start] = 30000 + np.sin(t[:start]) / 2
        assert not differentiate(t, x, L=L, T=T, **extra).ready[start + 4 * (start > 0) :].any()


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'noise': 1e-3}], ids=str)
def test_a_fast_wheel_is_unwrapped_by_its_speed_also_over_lost_samples(extra):
    rng = np.random.default_rng(54)
    t = np.arange(600) * 0.02
    t = t[(rng.random(600) > 0.1) | (t < 1)]
    x = (15 * t * t + rng.uniform(-5e-4, 5e-4, len(t))) % (2 * np.pi)
    result = differentiate(t, x, L=50, T=0.5, wrap=2 * np.pi, **extra)
    assert 30 * t[-1] * 0.02 > 2 * np.pi and result.ready[t > 0.6].all()
    assert np.abs(result.derivative - 30 * t)[result.ready].max() < 1.5


@pytest.mark.parametrize('extra', [{}, {'smoothing': True}, {'noise': 1e-3}], ids=str)
@pytest.mark.parametrize('held', [0.1, 0.45, 2])
def test_repeats_fault_never_drops_ready_later(extra, held):
    t = np.arange(800) * 0.01
    x = 1.7 * t + np.random.default_rng(0).normal(0, 2e-4, 800)
    x[300 : 300 + round(held / 0.01)] = x[299]
    fault, keep = (
        falls(differentiate(t, x, L=3, T=0.5, repeats=rule, **extra).ready)[0]
        for rule in ('fault', 'keep')
    )
    assert fault <= keep <= 304


@pytest.mark.parametrize('noise', [0.0, 1e-6, 1e-3])
@pytest.mark.parametrize('smoothing', [False, True])
@pytest.mark.parametrize('h', [2**-10, 2**-6, 2**-3])
def test_two_equal_values_at_a_reversal_are_valid(noise, smoothing, h):
    t = (np.arange(-200, 200) + 0.5) * h
    result = differentiate(t, t * t, L=2, T=50 * h, noise=noise, smoothing=smoothing)
    assert result.ready[51:].all()


@pytest.mark.parametrize('noise', ['auto', 0.02])
def test_too_short_a_t_is_named_and_the_one_named_helps(noise):
    t = np.arange(600) * 0.01

    def first_errors(T):
        for seed in range(10):
            d = Differentiator(0.5, T, noise=noise, smoothing=True)
            result = d.process(t, np.random.default_rng(seed).uniform(-0.02, 0.02, 600))
            assert t[result.ready][0] == pytest.approx(T, abs=0.011)
            yield np.abs(result.derivative[result.ready]).max(), d.hints()

    short, hints = zip(*first_errors(0.15), strict=True)
    needed = max(float(hint.split()[-1]) for (hint,) in hints)
    long, hints = zip(*first_errors(needed), strict=True)
    assert max(short) <= 4 * 0.02 / 0.15 + 0.5 * (0.15 + 0.01)  # the limit in docs/ready.md
    assert 0.4 <= needed <= 0.7 and not any(hints) and max(long) < 0.7 * max(short)


@pytest.mark.parametrize(('offset', 'named'), [(5e6, True), (0, False)])
def test_float32_far_from_the_origin_is_named(offset, named):
    t = np.arange(3000) * 0.01
    d = Differentiator(2, 0.5, smoothing=True)
    d.process(t, (offset + 2 * t + np.sin(t)).astype(np.float32))
    assert ('float32' in ' '.join(d.hints())) == named


@pytest.mark.parametrize('every', [2, 3, 5])
@pytest.mark.parametrize('rest', [0.3, 2.0])
def test_the_advice_to_skip_repeats_does_no_harm_from_rest(every, rest):
    t = np.arange(1500) * 0.01
    measured = np.maximum(np.arange(1500) // every * every * 0.01 - rest, 0)
    x, v = np.round(50 * (1 - np.cos(3 * measured)), 1), 150 * np.sin(3 * np.maximum(t - rest, 0))
    d = Differentiator(700, 0.5, smoothing=True)
    kept = d.process(t, x).derivative
    skipped = differentiate(t, x, L=700, T=0.5, smoothing=True, repeats='skip')
    assert 'repeats: skip' in d.hints()[0] and not falls(skipped.ready)
    assert np.std(skipped.derivative - v) < 1.05 * np.std(kept - v)


@pytest.mark.parametrize('period', [360, 2 * np.pi])
def test_a_heading_that_dithers_across_its_wrap_names_the_period(period):
    t = np.arange(600) * 0.1
    x = (np.sin(0.3 * t) * 4 + np.random.default_rng(1).normal(0, 0.3, 600)) * period / 360
    d = Differentiator(period / 72, 2, smoothing=True)
    assert falls(d.process(t, x % period).ready)
    named = float(d.hints()[0].split('set wrap: ')[1])
    result = differentiate(t, x % period, L=period / 72, T=2, smoothing=True, wrap=named)
    assert named == pytest.approx(period) and not falls(result.ready)


def test_a_burst_of_outliers_with_bunched_stamps_gives_no_wild_estimate():
    rng = np.random.default_rng(55)
    for _ in range(20):
        t = np.arange(200) * 0.1
        x = 0.3 * t + rng.normal(0, 0.03, 200)
        t[100:106] = t[100] + np.arange(6) * 0.005
        x[100:106] += rng.uniform(1, 3) + np.arange(6) * rng.uniform(-0.4, 0.4)
        result = differentiate(t, x, L=0.5, T=0.5, smoothing=True, timeout=1)
        assert np.abs(result.derivative - 0.3)[result.ready & (t > 2)].max() < 1.5


@pytest.mark.parametrize('later', [0, 1, 4, 9, 15])
@pytest.mark.parametrize('size', [0.02, 0.04, -1.0])
def test_a_glitch_just_after_a_rival_has_left_is_skipped(later, size):
    t = np.arange(2000) / 1000
    x = np.sin(np.pi * t) + np.random.default_rng(later).uniform(-1e-4, 1e-4, len(t))
    x[1000 + later :][:3] += size
    d = Differentiator(10, 0.5, smoothing=True)
    d.set_contested(True)
    d.process(t[:1000], x[:1000])
    d.set_contested(False)
    result = d.process(t[1000:], x[1000:])
    assert result.ready.all()
    assert np.abs(result.derivative - np.pi * np.cos(np.pi * t[1000:])).max() < 0.13
