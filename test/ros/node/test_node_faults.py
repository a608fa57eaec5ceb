"""Faulty streams over DDS. A healthy signal runs beside the faulty one, and must not notice."""

import math
import os
import signal
import time

from geometry_msgs.msg import Point32, PolygonStamped
import numpy as np
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, String

from support.rig import clock, joints, on_joints, stamped

SPEED, T = 2.0, 0.3
pytestmark = pytest.mark.usefixtures('either_middleware')


class Watched:
    """A node with the signal `a` under test, which always moves at SPEED when it is right."""

    def __init__(self, rig, *arguments, **shared):
        self.rig = rig
        parameters = on_joints('a', timeout=1.0, **shared)
        parameters['signals']['healthy'] = {'topic': 'healthy', 'field': 'position[0]'}
        self.node = rig.start(parameters, *arguments)
        self.ready, self.derivative = rig.listen('a/ready'), rig.listen('a/derivative')
        self.healthy, self.estimates = rig.listen('healthy/ready'), rig.listen('estimates')
        rig.stream('healthy', lambda t, stamp: joints(stamp, x=t))
        self.fault = None

    def drive(self, **options):
        self.stream = self.rig.stream('joints', self._make, **options)
        self.wait_for(True)
        self.rig.until(lambda: self.healthy.last)
        return self

    def _make(self, t, stamp):
        return self.fault(SPEED * t, stamp) if self.fault else joints(stamp, a=SPEED * t)

    def once(self, fault):
        def one_sample(x, stamp):
            self.fault = None
            return fault(x, stamp)

        self.fault = one_sample
        self.rig.until(lambda: self.fault is None)

    def wait_for(self, *flags):
        """Wait until ready has gone through these values, from the start."""
        self.rig.until(lambda: tuple(v for _, v in self.ready.changes()) == flags, f'{flags}')

    def check(self, disturbed=False, tolerance=1e-3):
        right = [m.velocity[m.name.index('a')] for m in self.estimates if 'a' in m.name]
        assert right == pytest.approx([SPEED] * len(right), abs=tolerance)
        assert disturbed or len(self.healthy.changes()) == 1
        assert self.node.code is None and len(self.node.log.splitlines()) < 15


@pytest.fixture(params=[{}, {'noise': 1e-9}], ids=['no noise', 'noise'])
def watched(rig, request):
    return Watched(rig, **request.param).drive()


def test_unusable_samples_are_counted_and_ready_stays(rig):
    watched = Watched(rig).drive()
    for fault in (
        lambda x, stamp: [joints(stamp, a=x), joints(stamp, a=x + 0.5)],
        lambda x, stamp: [joints(stamp, a=x), joints(stamp - 15_000_000, a=x - 0.03)],
        lambda x, stamp: joints(stamp, a=math.nan),
        lambda x, stamp: joints(stamp, a=math.inf),
        lambda x, stamp: joints(stamp, a=-math.inf),
        lambda x, stamp: joints(stamp, other=x),
        lambda x, stamp: stamped(JointState(name=['a']), stamp),
        lambda x, stamp: stamped(JointState(name=['b', 'a'], position=[x]), stamp),
    ):
        watched.once(fault)
    status = rig.status('a', lambda status: status['absent'] == '3')
    assert (status['dropped'], status['skipped'], status['restarts']) == ('2', '3', '0')
    assert len(watched.ready.changes()) == 1
    watched.fault = lambda x, stamp: joints(stamp, a=math.nan)
    watched.wait_for(True, False)
    watched.check()


def test_wild_values_and_stamps_recover(watched):
    watched.once(lambda x, stamp: joints(stamp, a=1e308))
    watched.wait_for(True, False, True)
    watched.once(lambda x, stamp: joints(stamp + 5 * 365 * 86400 * 10**9, a=x))
    watched.wait_for(True, False, True, False, True)
    watched.check()


def test_a_jump_and_a_looping_bag_restart_the_countdown(watched):
    watched.fault = lambda x, stamp: joints(stamp, a=x + 0.05)
    watched.wait_for(True, False, True)
    watched.fault = lambda x, stamp: joints(stamp - 60 * 10**9, a=x - 120)
    watched.wait_for(True, False, True, False, True)
    assert watched.derivative.data == pytest.approx([SPEED] * len(watched.derivative))
    assert 'time going back' in watched.rig.status('a')['last_restart']
    watched.check()


@pytest.mark.parametrize('start', [10**9, 2_100_000_000 * 10**9], ids=['old', 'future'])
def test_stamps_far_from_the_nodes_clock(rig, start):
    watched = Watched(rig, noise=1e-9, max_error=0.8).drive(start=start)
    rig.play(watched.stream, 1.2)
    watched.wait_for(True)
    watched.check()


def test_zero_stamps_fall_back_to_message_time_with_one_warning(rig):
    watched = Watched(rig, noise=0.2, T=1.0, smoothing=True)
    began = time.time()
    watched.fault = lambda x, stamp: joints(0, a=SPEED * (time.time() - began))
    watched.drive()
    for _ in range(2):
        assert rig.status('a')['zero_stamps'] == 'True'
    assert watched.node.log.count('stamps are zero') == 1
    watched.check(tolerance=0.5)


def test_a_driver_dies_and_comes_back(rig):
    watched = Watched(rig).drive()
    rig.streams.remove(watched.stream)
    rig.node.destroy_publisher(watched.stream.publisher)
    watched.wait_for(True, False)
    assert rig.status('a', lambda status: 'no publisher' in status['message'])['level'] == 1
    assert max(watched.derivative.sent) < watched.ready.changes()[1][0]
    stream = rig.stream('joints', lambda t, stamp: joints(stamp, a=SPEED * t - 9))
    watched.wait_for(True, False, True)
    assert watched.ready.changes()[2][0] - stream.start >= T * 1e9
    watched.check()


def test_the_backlog_of_a_stalled_node_is_not_ready(rig):
    watched = Watched(rig).drive()
    watched.node.send(signal.SIGSTOP)
    rig.play(watched.stream, 1.0)
    watched.stream.paused = True  # the driver dies during the stall
    rig.play(watched.stream, 1.5)
    heard = len(watched.ready)
    watched.node.send(signal.SIGCONT)
    rig.status('a', lambda status: int(status['stale']) + int(status['discarded']) > 0)
    assert not any(watched.ready.data[heard + 1 :])  # one may have been on its way
    watched.stream.paused = False
    watched.wait_for(True, False, True)
    watched.check(disturbed=True)


def test_an_overrun_queue_restarts_a_signal_that_counts_periods(rig):
    signals = {'a': {'topic': 'a', 'time_source': 'period', 'sample_period': 0.001}}
    node = rig.start({'L': 1e6, 'T': 0.01, 'timeout': 60, 'signals': signals})
    ready = rig.listen('ready')
    publisher = rig.publisher('a', Float64, QoSProfile(depth=6000))
    for k in range(6000):
        publisher.publish(Float64(data=float(k)))
        if k == 50:
            rig.until(lambda: ready.last)
            node.send(signal.SIGSTOP)
    node.send(signal.SIGCONT)
    status = rig.status('a', lambda s: s['accepted'] == '6000' or s['restarts'] != '0')
    whole, alarmed = status['accepted'] == '6000', 'lost messages' in status['last_restart']
    assert whole != alarmed or (
        alarmed and rig.like_cyclone
    )  # unnumbered, a full queue may be one


def test_an_overloaded_node_says_not_ready_and_still_answers(rig):
    names = [f'joint{n}' for n in range(400)]
    plain = {**os.environ, 'DGF_PLAIN': '1'}  # the compiled kernel keeps up with this load
    rig.start(on_joints(*names, noise=1e-6, smoothing=True, rate=20, timeout=1.0), env=plain)
    ready = rig.listen('ready')
    stream = rig.stream(
        'joints', lambda t, stamp: joints(stamp, **dict.fromkeys(names, t)), rate=10
    )
    rig.until(lambda: ready.last)
    rig.streams.remove(stream)
    elapsed = stream.t
    rig.stream(
        stream.publisher,
        lambda t, stamp: stream.make(elapsed + t, stamp),
        rate=1000,
        start=stream.start + stream.count * stream.period,
    )
    rig.until(lambda: not ready.last)
    assert rig.set({'rate': 10}).successful
    rig.more(ready, 10)
    assert not any(ready.data[-10:])


def test_latched_history_is_not_data(rig):
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    publisher = rig.node.create_publisher(JointState, 'joints', latched)
    for k in range(100):
        publisher.publish(joints(10**9 + k * 10**7, a=0.0))
    watched = Watched(rig)
    rig.until(publisher.get_subscription_count)
    assert rig.status('a', lambda status: status['publishers'] == '1')['accepted'] == '0'
    assert not any(watched.ready.data)


@pytest.mark.parametrize('rate', [100, 10])
def test_two_publishers_in_conflict(watched, rate):
    rig, start = watched.rig, watched.stream.start
    rival = rig.stream(
        'joints', lambda t, stamp: joints(stamp, a=SPEED * (stamp - start) * 1e-9 + 0.1), rate=rate
    )
    watched.wait_for(True, False)
    rig.status('a', lambda status: 'publishers' in status['message'])
    rig.play(rival, 3 * T)
    assert not watched.ready.last
    rival.paused = True
    rig.until(lambda: watched.ready.last)
    watched.check()


def test_sim_time_that_is_coarse_paused_or_set_back(rig):
    watched = Watched(rig, '-r', f'/clock:={rig.namespace}/clock', use_sim_time=True)
    clocks = rig.publisher('clock', Clock)
    state = {'step': 1, 'shift': 10**9, 'frozen': None}

    def simulate(t, _):
        t = round(t, 6)
        t = state['frozen'] or t
        now = round(t * 1e9) // state['step'] * state['step'] + state['shift']
        clocks.publish(clock(now))
        return joints(now, a=SPEED * t)

    stream = rig.stream('joints', simulate, rate=200)
    watched.wait_for(True)
    state['frozen'] = stream.t
    watched.wait_for(True, False)
    rig.status('a', lambda status: 'paused' in status['message'])
    rig.play(stream, 1.0)
    state.update(frozen=None)  # sim time leaps by more than timeout
    watched.wait_for(True, False, True)
    state.update(shift=-round((stream.t - 0.1) * 1e9))
    watched.wait_for(True, False, True, False, True)
    state.update(step=10**8, shift=100 * 10**9)
    watched.wait_for(True, False, True, False, True, False, True)
    heard = len(watched.derivative)
    rig.play(stream, 1.0)
    assert len(watched.ready.changes()) == 7 and 5 <= len(watched.derivative) - heard <= 15
    assert np.abs(watched.derivative.data).max() < 1.5 * SPEED
    watched.check(disturbed=True)


def test_a_wrong_field_or_type_stops_only_its_own_signal(rig):
    signals = {
        'good': {'topic': 'joints', 'field': 'position[a]'},
        'typo': {'topic': 'joints', 'field': 'postion[a]'},
        'stranger': {'topic': 'joints', 'field': 'position[nobody]'},
        'text': {'topic': 'text'},
        'headless': {'topic': 'number', 'time_source': 'header'},
        'unknown': {'topic': 'unknown', 'type': 'acme_msgs/msg/Encoder'},
        'mismatch': {'topic': 'other', 'type': 'std_msgs/msg/Int32'},
        'nested': {'topic': 'polygon', 'field': 'polygon.points[0].q'},
    }
    node = rig.start({'L': 1, 'T': T, 'signals': signals})
    everything, good = rig.listen('ready'), rig.listen('good/ready')
    for kind, topic in ((String, 'text'), (Float64, 'number'), (Float64, 'other')):
        rig.node.create_publisher(kind, topic, 1)
    polygon = PolygonStamped()
    polygon.polygon.points.append(Point32())
    rig.stream('polygon', lambda t, stamp: polygon, PolygonStamped)
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    expected = {
        'typo': 'It has: position[NAME], velocity[NAME]',
        'text': 'no numeric field',
        'headless': 'has no header',
        'unknown': 'acme_msgs/msg/Encoder is not installed',
        'mismatch': 'published as std_msgs/msg/Float64',
        'nested': 'polygon.points[0].x',
    }
    for name, words in expected.items():
        assert words in rig.status(name, lambda status: status['level'] == 2)['message']
        assert node.log.count(f'{name}: ') <= 3 and words in node.log
    rig.status('stranger', lambda status: 'none has held position[nobody]' in status['message'])
    assert good.last and not any(everything.data)


@pytest.mark.parametrize('noise', [0.0, 1e-3])
@pytest.mark.parametrize('extra', [{}, {'smoothing': True}], ids=str)
def test_two_publishers_that_disagree_from_the_start(rig, noise, extra):
    rig.start(on_joints('a', L=10, T=0.5, **extra))
    ready, rng, start = rig.listen('ready'), np.random.default_rng(0), time.time_ns()
    publishers = [rig.publisher('joints') for _ in range(2)]
    rig.status('a', lambda status: status['publishers'] == '2')
    for publisher, rate, offset in zip(publishers, (100, 70), (0.0, 0.05), strict=True):

        def make(t, stamp, offset=offset):
            return joints(
                stamp, a=math.sin((stamp - start) * 1e-9) + offset + rng.normal(0, noise)
            )

        stream = rig.stream(publisher, make, rate=rate)
    rig.status('a', lambda status: 'publishers' in status['message'])
    rig.play(stream, 1.5)
    assert not any(ready.data)


def test_other_joints_and_an_idle_publisher_are_no_rivals(rig):
    rig.start(on_joints('a', 'b', smoothing=True, timeout=2.0))
    ready, rng = rig.listen('ready'), np.random.default_rng(0)
    rig.publisher('joints')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t + rng.normal(0, 1e-3)))
    stream = rig.stream(
        'joints', lambda t, stamp: joints(stamp, b=1e-3 * rng.integers(2)), rate=70
    )
    rig.until(lambda: ready.last)
    rig.play(stream, 2.0)
    assert len(ready.changes()) == 1


def test_counted_periods_notice_lost_messages(rig):
    signals = {'a': {'topic': 'a', 'time_source': 'period', 'sample_period': 0.05}}
    rig.start({'L': 1e3, 'T': 0.2, 'timeout': 5.0, 'signals': signals})
    ready = rig.listen('ready')
    stream = rig.stream('a', lambda t, _: Float64(data=t), Float64, rate=20)
    rig.until(lambda: ready.last)
    rig.play(stream, 1.5)
    if not rig.like_cyclone:  # a publisher cannot leave out a number, so only a new one shows
        rig.node.destroy_publisher(stream.publisher)
        stream.publisher = rig.node.create_publisher(Float64, 'a', 100)
    stream.paused = True
    rig.play(stream, 0.2)
    stream.paused = False
    rig.status('a', lambda status: 'lost messages' in status['last_restart'])
