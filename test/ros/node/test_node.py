"""The installed node over DDS: inputs, outputs, timing and shutdown."""

import math
import signal
import time

from geometry_msgs.msg import Quaternion
from nav_msgs.msg import Odometry
import numpy as np
import pytest
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from std_msgs import msg as std

from dgf_differentiator import Differentiator
from support.rig import clock, joints, on_joints, stamp_ns, stamped

BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


@pytest.mark.quick
def test_ready_rises_t_after_the_first_sample_and_falls_after_timeout(rig):
    node = rig.start(on_joints('a', rate=200))
    ready, own, derivative = map(rig.listen, ('ready', 'a/ready', 'a/derivative'))
    estimates = rig.listen('estimates')
    rig.more(ready, 8)  # longer than T with no driver
    assert not any(ready.data) and not derivative and not any(m.name for m in estimates)
    assert 'k1=6 k2=4.5 k3=13.8' in node.log

    stream = rig.stream('joints', lambda t, stamp: joints(stamp, a=math.sin(t)), rate=90)
    rig.until(lambda: ready.last and own.last)
    rig.more(estimates, 100)
    stream.paused = True
    rig.until(lambda: not ready.last and not own.last)
    rig.more(ready, 3)

    listed = [message for message in estimates if message.name]
    t = np.array([stamp_ns(message) - stream.start for message in listed]) * 1e-9
    assert t[0] >= 0.3
    assert [m.position[0] for m in listed] == pytest.approx(np.sin(t))
    assert [m.velocity[0] for m in listed] == pytest.approx(np.cos(t), abs=1 / 90 / 2)
    (_, _), (fell, _) = own.changes()
    assert fell - stream.last_sent >= 0.49e9
    # It fell on the first tick that was late enough, and nothing was published after it.
    assert sum(stream.last_sent + 0.52e9 < sent < fell for sent in derivative.sent) <= 1
    assert max(derivative.sent) < fell


def test_the_first_tick_with_t_of_data_is_ready(rig):
    rig.start(on_joints('a', timeout=60))
    ready, estimates = rig.listen('ready'), rig.listen('estimates')
    publisher = rig.publisher('joints')
    for k in range(30):
        publisher.publish(joints(10**9 + k * 10**7, a=0.01 * k))
    assert rig.status('a', lambda status: status['accepted'] == '30')['ready'] == 'False'
    publisher.publish(joints(10**9 + 30 * 10**7, a=0.3))
    first = rig.until(lambda: next((message for message in estimates if message.name), None))
    assert stamp_ns(first) == 1_300_000_000
    rig.until(lambda: ready.last)


@pytest.mark.quick
def test_a_fast_input_loses_nothing_at_a_slow_timer_and_gives_the_librarys_numbers(rig):
    rig.start(on_joints('a', rate=10, noise=1e-3))
    estimates = rig.listen('estimates')
    library, expected, rng = Differentiator(1, 0.3, noise=1e-3), {}, np.random.default_rng(0)

    def make(t, stamp):
        if len(expected) < 2000:
            x = math.sin(t) + rng.uniform(-1e-3, 1e-3)
            expected[stamp] = library.update_ns(stamp, x).derivative
            return joints(stamp, a=x)

    rig.stream('joints', make, rate=1000)
    rig.status('a', lambda status: status['accepted'] == '2000')
    listed = [message for message in estimates if message.name]
    assert len(listed) >= 5
    assert [m.velocity[0] for m in listed] == [expected[stamp_ns(m)] for m in listed]


def test_joints_go_by_name_from_several_publishers_on_one_subscription(rig):
    rig.start(on_joints('a', 'b', 'c'))
    estimates = rig.listen('estimates')

    def shuffled(t, stamp):
        return joints(stamp, a=t, b=2 * t) if round(100 * t) % 3 else joints(stamp, b=2 * t, a=t)

    first = rig.stream('joints', shuffled)
    rig.stream('joints', lambda t, stamp: joints(stamp, other=0.0, c=3 * t), qos=BEST_EFFORT)
    rig.until(lambda: estimates and len(estimates[-1].name) == 3)
    assert estimates[-1].name == ['a', 'b', 'c']
    assert list(estimates[-1].velocity) == pytest.approx([1, 2, 3])
    rig.until(lambda: first.publisher.get_subscription_count() == 1)


def test_every_std_msgs_scalar(rig):
    integers = [f'{sign}Int{bits}' for sign in ('', 'U') for bits in (8, 16, 32, 64)]
    casts = dict.fromkeys([*integers, 'Char'], int)
    casts.update(Float32=float, Float64=float, Byte=lambda k: bytes([k]), Bool=lambda k: True)
    signals = {name: {'topic': name} for name in casts}
    timing = {'time_source': 'period', 'sample_period': 0.02, 'timeout': 60}
    rig.start({'L': 1, 'T': 0.3, **timing, 'signals': signals})
    estimates = rig.listen('estimates')
    for name, cast in casts.items():
        publisher = rig.publisher(name, getattr(std, name))
        for k in range(30):
            publisher.publish(getattr(std, name)(data=cast(k)))
    rig.until(lambda: estimates and len(estimates[-1].name) == len(casts))
    assert list(estimates[-1].velocity) == pytest.approx([50] * (len(casts) - 1) + [0])


def test_yaw_has_no_spike_at_the_seam_with_best_effort_and_remapping(rig):
    field = 'pose.pose.orientation.yaw'
    signals = {'yaw': {'topic': 'odom', 'field': field, 'type': 'nav_msgs/Odometry'}}
    rig.start(
        {'L': 1, 'T': 0.2, 'signals': signals}, '-r', 'odom:=base/odom', '-r', 'base/odom:=x'
    )
    derivative, ready = rig.listen('yaw/derivative'), rig.listen('ready')

    def make(t, stamp):
        message = stamped(Odometry(), stamp)
        message.pose.pose.orientation = Quaternion(z=math.sin(5 * t), w=math.cos(5 * t))
        return message

    stream = rig.stream('base/odom', make, Odometry, qos=BEST_EFFORT)
    rig.until(lambda: ready.last)
    rig.play(stream, 1.5)
    assert derivative.data == pytest.approx([10] * len(derivative))
    assert len(ready.changes()) == 1


def test_sim_time_gives_each_message_the_time_of_its_arrival(rig):
    signals = {'a': {'topic': 'value'}}
    rig.start(
        {'L': 1, 'T': 3, 'rate': 1, 'use_sim_time': True, 'signals': signals},
        *('-r', f'/clock:={rig.namespace}/clock'),
    )
    estimates = rig.listen('estimates')
    clocks, values = rig.publisher('clock', Clock), rig.publisher('value', std.Float64)

    def make(t, stamp):  # sim time runs ten times as fast
        clocks.publish(clock(round(10e9 * t)))
        return std.Float64(data=70 * t)

    rig.stream(values, make, rate=50)
    rig.until(lambda: sum(bool(message.name) for message in estimates) >= 5)
    listed = [message for message in estimates if message.name]
    assert [m.velocity[0] for m in listed] == pytest.approx([7] * len(listed))
    assert 3e9 <= stamp_ns(listed[0]) < 300e9


def test_a_late_subscriber_gets_the_flag_and_a_heartbeat(rig):
    rig.start(on_joints('a', rate=0.5))
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.status('a', lambda status: status['level'] == 0)
    ready, estimates = rig.listen('a/ready'), rig.listen('estimates')
    rig.more(ready, 12)
    assert all(ready.data)
    assert np.median(np.diff(ready.sent)) <= 0.1e9 and len(estimates) < len(ready)


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_with_ready_false(rig, number):
    node = rig.start(on_joints('a'))
    flags = [rig.listen('ready'), rig.listen('a/ready')]
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: all(flag.last for flag in flags))
    node.send(number)
    rig.until(lambda: node.code is not None and not any(flag.last for flag in flags))
    assert node.code == 0


def test_the_numbers_of_a_slow_signal_hold_for_the_stamp_of_a_fast_one(rig):
    parameters = on_joints('fast', 'slow', L=4)
    rig.start(parameters)
    estimates, start = rig.listen('estimates'), time.time_ns()

    def parabola(name):
        return lambda t, stamp: joints(stamp, **{name: 1.5 * ((stamp - start) * 1e-9) ** 2})

    rig.stream('joints', parabola('fast'), rate=200)
    rig.stream('joints', parabola('slow'), rate=5)
    rig.until(lambda: sum(len(message.name) == 2 for message in estimates) > 150)
    both = [message for message in estimates if len(message.name) == 2][-100:]
    t = np.array([stamp_ns(message) - start for message in both]) * 1e-9
    # A difference lags by half an interval, 0.3 here. Held as it was, it would lag by up to 0.9.
    assert [m.velocity[1] for m in both] == pytest.approx(3 * t - 0.3, abs=0.01)
    assert [m.position[1] for m in both] == pytest.approx(1.5 * t**2, abs=0.1)


def test_inputs_are_reliable_exactly_while_every_publisher_is(rig):
    rig.start(on_joints('a', type='sensor_msgs/msg/JointState'))

    def becomes(policy):
        def policies():
            found = rig.node.get_subscriptions_info_by_topic('joints')
            return [entry.qos_profile.reliability for entry in found]

        rig.until(lambda: policies() == [policy], str(policy))

    rig.until(lambda: rig.node.count_subscribers('joints'))
    rig.publisher('joints')
    becomes(ReliabilityPolicy.RELIABLE)
    careless = rig.publisher('joints', qos=BEST_EFFORT)
    becomes(ReliabilityPolicy.BEST_EFFORT)
    rig.node.destroy_publisher(careless)
    becomes(ReliabilityPolicy.RELIABLE)
