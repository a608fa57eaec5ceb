"""The node is ready only on valid data, and publishes nothing made up. Over DDS."""

import math

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
import numpy as np
import pytest
from sensor_msgs.msg import Imu, JointState, LaserScan, NavSatFix
from std_msgs.msg import Float64MultiArray

from support.poses import fill_pose
from support.rig import joints, stamp_ns, stamped

SHARED = {'L': 1.5, 'angular_L': 2.0, 'T': 0.3, 'timeout': 2.0}


def imu(t, valid):
    message = Imu()
    message.angular_velocity.z = t * valid
    message.angular_velocity_covariance[0] = 0.0 if valid else -1.0
    message.orientation_covariance[0] = -1.0  # says nothing of the other fields
    return message


def fix(t, valid):
    message = NavSatFix(latitude=t * valid)
    message.status.status = 0 if valid else -1
    return message


def scan(t, valid):
    return LaserScan(range_min=0.1, range_max=500.0, ranges=[0.0, (1.0 + t) * valid])


def odometry(t, valid):
    message = fill_pose(Odometry(), t * valid)
    message.pose.covariance[0] = 0.01 if valid else 9999.0
    return message


def test_samples_that_are_marked_invalid_are_never_ready(rig):
    lost = ['pose.covariance[0] < 9999', 'pose.covariance[7] >= 0']
    cases = {
        'rate': (imu, {'field': 'angular_velocity.z'}, 'has no angular_velocity'),
        'vector': (imu, {'field': 'angular_velocity'}, 'has no angular_velocity'),
        'fix': (fix, {'field': 'latitude'}, 'has no fix'),
        'beam': (scan, {'field': 'ranges[1]', 'noise': 1e-4}, 'own limits'),
        'base': (odometry, {'field': 'pose.pose', 'valid_if': lost}, lost[0]),
    }
    signals = {name: {'topic': name, **own} for name, (_, own, _) in cases.items()}
    rig.start({**SHARED, 'signals': signals})
    flags, valid = [rig.listen(f'{name}/ready') for name in cases], [False]
    for name, (make, _, _) in cases.items():

        def send(t, stamp, make=make):
            return stamped(make(t, valid[0]), stamp)

        rig.stream(name, send, type(make(0.0, True)), rate=20)
    rig.status('base', lambda status: int(status['invalid']) > 20)
    for name, (_, _, words) in cases.items():
        assert words in rig.status(name)['message']
    assert not any(value for flag in flags for value in flag.data)
    valid[0] = True
    rig.until(lambda: all(flag.last for flag in flags))
    valid[0] = False
    rig.until(lambda: not any(flag.last for flag in flags))
    assert all(len(flag.changes()) == 2 for flag in flags)


def test_more_than_max_outliers_invalid_samples_in_a_row_drop_ready(rig):
    own = {'topic': 'x', 'field': 'position[0]', 'valid_if': 'effort[0] == 1', 'max_outliers': 3}
    rig.start({**SHARED, 'signals': {'a': own}})
    ready, flags = rig.listen('ready'), []

    def make(t, stamp):
        flag = flags.pop() if flags else 1.0
        return stamped(JointState(position=[t * flag], effort=[flag]), stamp)

    rig.stream('x', make)
    rig.until(lambda: ready.last)
    flags += [0.0] * 3
    assert rig.status('a', lambda status: status['invalid'] == '3')['restarts'] == '0'
    flags += [0.0] * 4
    rig.until(lambda: len(ready.changes()) == 3)


@pytest.mark.parametrize('offset', [0.3, -0.3, 1000.0])
def test_one_publishers_clock_never_moves_anothers_joints(rig, offset):
    rig.start({**SHARED, 'signals': {'arm': {'topic': 'joints', 'field': 'position[*]'}}})
    states = rig.listen('arm/joint_states')
    arm = rig.stream('joints', lambda t, stamp: joints(stamp, arm=3 * t))
    rig.stream(
        'joints', lambda t, stamp: joints(stamp + round(offset * 1e9), finger=0.01 * t), rate=30
    )
    rig.until(lambda: states and np.isfinite(states[-1].velocity).sum() == 2)
    rig.more(states, 100)
    for state, sent in zip(states[-100:], states.sent[-100:], strict=True):
        position = state.position[state.name.index('arm')]
        assert position <= 3e-9 * (sent - arm.start) + 0.03  # never from the future
        assert position == pytest.approx(3e-9 * (stamp_ns(state) - arm.start), abs=0.03)


def test_odometry_comes_once_per_sample_and_a_missing_child_frame_is_named(rig):
    signals = {
        'bare': {'topic': 'pose', 'field': 'pose'},
        'named': {'topic': 'pose', 'field': 'pose', 'child_frame_id': 'base_link'},
    }
    node = rig.start({**SHARED, 'signals': signals})
    heard = rig.listen('named/odometry')
    rig.stream(
        'pose', lambda t, stamp: fill_pose(stamped(PoseStamped(), stamp), t), PoseStamped, 20
    )
    rig.more(heard, 30)
    assert np.diff([stamp_ns(message) for message in heard]).min() == 50_000_000
    assert rig.status('bare', lambda status: 'child_frame_id' in status['message'])['level'] == 1
    assert rig.status('named')['level'] == 0
    rig.until(lambda: any('WARN' in x and 'child_frame_id' in x for x in node.log.splitlines()))


def test_the_rate_of_a_vector_is_in_the_vectors_frame(rig):
    signals = {
        'gyro': {'topic': 'imu', 'field': 'angular_velocity'},
        'speed': {'topic': 'odom', 'field': 'twist.twist.linear'},
        'place': {'topic': 'odom', 'field': 'pose.pose.position'},
    }
    rig.start({**SHARED, 'signals': signals})
    twists = [rig.listen(f'{name}/twist') for name in signals]

    def framed(message, frame, stamp):
        message.header.frame_id = frame
        return stamped(message, stamp)

    rig.stream('imu', lambda t, stamp: framed(imu(t, True), 'imu_link', stamp), Imu)
    rig.stream('odom', lambda t, stamp: framed(odometry(t, True), 'odom', stamp), Odometry)
    rig.until(lambda: all(twists))
    assert [heard[-1].header.frame_id for heard in twists] == ['imu_link', 'base_link', 'odom']


def test_padding_is_no_signal_and_values_without_their_names_are_skipped(rig):
    signals = {
        'array': {'topic': 'array', 'field': 'data[*]'},
        'all': {'topic': 'joints', 'field': 'position[*]'},
        'one': {'topic': 'joints', 'field': 'position[a]'},
    }
    rig.start({**SHARED, 'L': 1e3, 'signals': signals})
    derivatives, flags = rig.listen('array/derivatives'), rig.listen('all/ready')

    def padded(t, _):
        message = Float64MultiArray(data=[math.nan, 0.0, 5.0])
        message.layout.data_offset = 2
        return message

    def short_now_and_then(t, stamp):
        if round(100 * t) in (50, 60, 70):
            return stamped(JointState(name=['a', 'b'], position=[9.0]), stamp)
        return joints(stamp, a=t, b=9.0)

    rig.stream('array', padded, Float64MultiArray)
    rig.stream('joints', short_now_and_then)
    rig.until(lambda: derivatives and list(derivatives[-1].data) == [0.0])
    for name in ('all', 'one'):
        status = rig.status(name, lambda status: status['absent'] == '3')
        assert status['messages that have fewer values than names'] == '3'
        assert status['restarts'] == '0'
    assert len(flags.changes()) == 1


# The node, with a fault in one function.
FAULTY = """
from dgf_differentiator.ros.main import differentiator_node
import dgf_differentiator.{module} as module

def faulty(*arguments):
    raise TypeError('unforeseen')

module.{name} = faulty
differentiator_node()
"""


@pytest.mark.parametrize(
    ('module', 'name'),
    [
        ('signals.reader', 'pose_covariance'),
        ('estimator.pose', '_new_tuple'),
        ('ros.node.pose_topics', '_set_twist'),
    ],
    ids=['reading', 'estimating', 'publishing'],
)
def test_whatever_goes_wrong_in_one_signal_it_alone_reports(rig, module, name):
    signals = {
        'bad': {'topic': 'pose', 'field': 'pose'},
        'good': {'topic': 'pose', 'field': 'pose.position.z'},
    }
    code = FAULTY.format(module=module, name=name)
    node = rig.start({**SHARED, 'signals': signals}, code=code)
    good, bad, _ = map(rig.listen, ('good/ready', 'bad/ready', 'bad/twist'))
    rig.stream('pose', lambda t, stamp: fill_pose(stamped(PoseStamped(), stamp), t), PoseStamped)
    assert 'TypeError: unforeseen' in rig.status('bad', lambda s: s['level'] == 2)['message']
    rig.until(lambda: good.last and not bad.last)
    assert node.code is None and len(good.changes()) == 1
