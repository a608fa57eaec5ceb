"""Streams as drivers send them, over DDS. Recordings are sent faster than they were made."""

import math
import re

import numpy as np
import pytest
from sensor_msgs.msg import JointState, Range
from std_msgs.msg import Float64MultiArray

from support.rig import joints, stamp_ns, stamped

EPOCH = 10**12


def play(rig, settings, times, values, make=None, kind=JointState):
    """Send a whole recording, and return the node's status and the flag's changes."""
    signal = {'topic': 'data', 'field': 'position[a]', 'timeout': 30.0, **settings}
    rig.start({'T': 0.5, 'smoothing': True, 'signals': {'a': signal}})
    ready, estimates = rig.listen('ready'), rig.listen('estimates')
    samples = iter(zip(times, values, strict=True))

    def send(t, _):
        if sample := next(samples, None):
            stamp, x = EPOCH + round(sample[0] * 1e9), float(sample[1])
            return make(stamp, x) if make else joints(stamp, a=x)

    rig.stream('data', send, kind, rate=500)
    counts = ('accepted', 'skipped', 'dropped')
    status = rig.status('a', lambda status: sum(int(status[key]) for key in counts) >= len(times))
    listed = [message for message in estimates if message.name]
    t = np.array([stamp_ns(message) - EPOCH for message in listed]) * 1e-9
    return status, [v for _, v in ready.changes()], t, np.array([m.velocity[0] for m in listed])


def test_noise_is_learnt_and_glitches_are_skipped(rig):
    times = np.arange(800) * 0.02
    x = np.sin(times) + np.random.default_rng(0).normal(0, 2e-3, 800)
    x[100::100] += 0.2
    status, flag, t, v = play(rig, {'L': 1.2}, times, x)
    assert (flag, status['outliers'], status['level']) == ([True], '7', 0)
    assert 4e-3 < float(status['noise']) < 16e-3 and np.abs(v - np.cos(t))[t > 2].max() < 0.1


def test_a_guessed_l_is_raised_and_named_and_a_correction_is_followed(rig):
    times = np.arange(800) * 0.01
    x = np.sin(3 * times) + 0.5 * (times > 5) + np.random.default_rng(0).normal(0, 1e-4, 800)
    status, flag, t, v = play(rig, {'L': 2.0, 'jumps': 'follow'}, times, x)
    assert (flag, status['events.step'], status['events.stuck']) == ([True], '1', '0')
    seen = float(re.search(r'acceleration of (\S+) was seen', status['message'])[1])
    assert 6 < seen <= 9 < float(status['L_in_use'])
    assert np.abs(v - 3 * np.cos(3 * t))[t > 2].max() < 0.4


def test_a_hard_stop_is_rest_if_repeats_says_so(rig):
    times = np.arange(400) * 0.01
    x = np.round(np.minimum(0.5 * times**2, 2.0), 3)
    status, flag, t, v = play(rig, {'L': 2.0, 'repeats': 'rest'}, times, x)
    assert (flag, status['events.stuck']) == ([True], '1') and np.abs(v[t > 2.06]).max() < 0.01


def test_zeros_are_not_ready_until_the_value_moves(rig):
    times = np.arange(900) * 0.01
    x = np.where((times > 3) & (times < 6), 0.0, 2 + np.sin(times))
    _, flag, t, _ = play(rig, {'L': 1.2}, times, x)
    assert flag == [True, False, True] and not ((t > 3) & (t < 6.5)).any()


def test_zeros_from_a_slow_sensor_are_frozen_though_skipping_them_times_out(rig):
    signal = {'topic': 'data', 'field': 'position[a]', 'timeout': 1.0, 'max_outliers': 10}
    rig.start({'L': 1, 'T': 0.5, 'smoothing': True, 'signals': {'a': signal}})
    ready, hidden = rig.listen('ready'), []
    rig.stream('data', lambda t, stamp: joints(stamp, a=0.0 if hidden else 9 + 5 * t), rate=8)
    rig.until(lambda: ready.last)
    hidden.append(True)
    rig.status('a', lambda status: 'stuck at 0' in status['message'])
    assert [flag for _, flag in ready.changes()] == [True, False]


def test_a_range_finder_brings_its_own_limits(rig):
    times = np.arange(500) * 0.02

    def make(stamp, x):
        return stamped(Range(min_range=0.1, max_range=4.5, range=x), stamp)

    x = np.minimum(3 + 0.25 * times, 4.5)
    status, _, t, v = play(rig, {'L': 1, 'field': 'range'}, times, x, make, Range)
    assert status['skipped'] == '200' and t.max() < 6 and v == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize('told', [False, True])
def test_batched_stamps(rig, told):
    measured = np.arange(1000) * 0.004
    came = (np.arange(1000) // 4 * 4 + 3) * 0.004 + np.arange(1000) % 4 * 1e-5
    settings = {'L': 5, **({'time_source': 'steady'} if told else {})}
    status, _, t, v = play(rig, settings, came, np.sin(2 * measured))
    assert ('time_source: steady' in status['message']) != told
    assert not told or np.sqrt(np.mean((v - 2 * np.cos(2 * t)) ** 2)) <= 0.01


@pytest.mark.parametrize('told', [False, True])
def test_repeated_values(rig, told):
    times = np.arange(1000) * 0.01
    settings = {'L': 1.2, **({'repeats': 'skip'} if told else {})}
    status, flag, t, v = play(rig, settings, times, np.sin(np.arange(1000) // 10 / 10))
    assert ('repeats: skip' in status['message']) != told
    assert not told or (flag == [True] and np.sqrt(np.mean((v - np.cos(t))[t > 2] ** 2)) <= 0.02)


def test_a_wrapping_counter_is_named_and_scaled(rig):
    times = np.arange(600) * 0.02
    status, _, _, v = play(rig, {'L': 0.2, 'scale': 1e-3}, times, np.round(450 * times) % 3000)
    assert 'set wrap to about 3000' in status['message'] and v == pytest.approx(0.45, abs=0.01)


def test_the_time_can_come_from_a_field(rig):
    signal = {'topic': 'data', 'field': 'data[1]', 'time_source': 'field', 'time_field': 'data[0]'}
    rig.start({'L': 1, 'T': 0.3, 'time_unit': 'ms', 'signals': {'a': signal}})
    derivative, ready = rig.listen('a/derivative'), rig.listen('ready')

    def make(t, _):  # the device's clock runs at a third of ours, and is unset now and then
        device = math.nan if round(100 * t) % 10 == 9 else 1000 * t / 3
        return Float64MultiArray(data=[device, t])

    rig.stream('data', make, Float64MultiArray)
    rig.until(lambda: ready.last and derivative)
    assert derivative.data == pytest.approx([3] * len(derivative), rel=1e-5)
