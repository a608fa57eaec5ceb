"""Whole messages in and out, over DDS."""

import math
import time

from geometry_msgs.msg import (
    PointStamped,
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
)
from nav_msgs.msg import Odometry
import numpy as np
import pytest
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64MultiArray

from support.poses import fill_pose, tumbling, vectors
from support.rig import joints, stamp_ns, stamped

ARM = {'topic': 'joints', 'field': 'position[*]'}


@pytest.mark.quick
def test_joint_states_come_back_with_velocities(rig):
    arm = {**ARM, 'joints': {'left/wheel-1': {'L': 40.0}}}
    rig.start({'L': 1, 'T': 0.3, 'timeout': 1.0, 'smoothing': True, 'signals': {'arm': arm}})
    ready, states, start = rig.listen('arm/ready'), rig.listen('arm/joint_states'), time.time_ns()

    def first(t, stamp):
        t = (stamp - start) * 1e-9
        message = joints(
            stamp, **dict([('a', t), ('left/wheel-1', 15 * t * t)][:: 1 if stamp % 3 else -1])
        )
        message.effort.extend(7.0 if name == 'a' else 8.0 for name in message.name)
        return message

    rig.stream('joints', first)
    rig.until(lambda: ready.last)
    late = rig.stream('joints', lambda t, stamp: joints(stamp, z=3e-9 * (stamp - start)), rate=20)
    rig.until(lambda: len(ready.changes()) == 3)
    rig.more(states, 50)
    last = states[-1]
    t, order = (stamp_ns(last) - start) * 1e-9, np.argsort(last.name)
    assert np.take(last.name, order).tolist() == ['a', 'left/wheel-1', 'z']
    assert np.take(last.position, order) == pytest.approx([t, 15 * t * t, 3 * t], abs=1e-3)
    assert np.take(last.velocity, order) == pytest.approx([1, 30 * t, 3], abs=0.2)
    assert np.take(last.effort, order) == pytest.approx([7, 8, math.nan], nan_ok=True)
    assert any(len(m.name) == 3 and math.isnan(m.velocity[2]) for m in states)

    late.paused = True
    assert 'z: ' in rig.status('arm', lambda status: status['ready'] == 'False')['message']
    rig.more(states, 5)
    assert np.isnan(states[-1].velocity).tolist() == [False, False, True]
    assert rig.set({'signals.arm.joints.left/wheel-1.L': 50}).successful
    rig.until(lambda: np.isnan(states[-1].velocity).sum() == 2)


def test_only_waits_for_its_joints_and_ignores_the_rest(rig):
    rig.start({'L': 1, 'T': 0.2, 'signals': {'arm': {**ARM, 'only': ['c', 'a']}}})
    ready, states = rig.listen('ready'), rig.listen('arm/joint_states')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t, b=t))
    rig.until(lambda: states and states[-1].velocity[0] == pytest.approx(1))
    assert states[-1].name == ['a'] and not states[-1].effort and not any(ready.data)
    rig.stream('joints', lambda t, stamp: joints(stamp, c=t))
    rig.until(lambda: ready.last and states[-1].name == ['c', 'a'])
    assert all(math.isfinite(x) for state in states for x in state.position)


def test_an_output_on_its_own_input_is_refused(rig):
    remap = '-r', 'dgf_differentiator/arm/joint_states:=joints'
    node = rig.start({'L': 1, 'T': 1, 'signals': {'arm': ARM}}, *remap)
    assert node.finish() == 2 and 'which it reads' in node.log


def test_an_array_and_an_index_restart_when_the_length_changes(rig):
    signals = {
        'all': {'topic': 'x', 'field': 'data[*]'},
        'one': {'topic': 'x', 'field': 'data[1]'},
    }
    rig.start(
        {
            'L': 1,
            'T': 0.2,
            'noise': 0.0,
            'time_source': 'period',
            'sample_period': 0.01,
            'signals': signals,
        }
    )
    flags, derivatives = (
        [rig.listen(f'{name}/ready') for name in signals],
        rig.listen('all/derivatives'),
    )
    bound, speeds = rig.listen('all/error_bound'), [1.0, 2.0]
    rig.stream(
        'x', lambda t, _: Float64MultiArray(data=[s * t for s in speeds]), Float64MultiArray
    )
    rig.until(lambda: all(flag.last for flag in flags) and bound)
    speeds.append(3.0)
    rig.until(lambda: derivatives and list(derivatives[-1].data) == pytest.approx(speeds))
    for name in signals:
        assert "list's length" in rig.status(name)['last_restart']


@pytest.mark.parametrize(
    ('kind', 'field', 'frame', 'child'),
    [
        (PoseStamped, 'pose', 'body', 'drone'),
        (PoseWithCovarianceStamped, 'pose', 'world', 'drone'),
        (Odometry, 'pose.pose', 'body', 'base_link'),
        (TransformStamped, 'transform', 'world', 'base_link'),
    ],
)
def test_a_pose_gives_a_twist_and_odometry(rig, kind, field, frame, child):
    drone = {'topic': 'pose', 'field': field, 'angular_L': 2.0, 'frame': frame}
    rig.start({'L': 1.5, 'T': 0.3, 'timeout': 2.0, 'smoothing': True, 'signals': {'drone': drone}})
    ready, twists, odometry = map(rig.listen, ('ready', 'drone/twist', 'drone/odometry'))
    parent = ['map']

    def make(t, stamp):
        message = fill_pose(stamped(kind(), stamp), t, sign=(-1) ** round(100 * t))
        message.header.frame_id = parent[0]
        return message

    stream = rig.stream('pose', make, kind)
    rig.until(lambda: len(twists) > 50 and len(odometry) > 50)
    assert min(twists.sent) > ready.changes()[0][0]
    twist, state = twists[-1], odometry[-1]
    assert (state.header.frame_id, state.child_frame_id) == ('map', child)
    assert twist.header.frame_id == (child if frame == 'body' else 'map')
    for message, found, axes in ((twist, twist.twist, frame), (state, state.twist.twist, 'body')):
        position, _, *expected = tumbling((stamp_ns(message) - stream.start) * 1e-9, frame=axes)
        assert vectors(found.linear, found.angular) == pytest.approx(np.ravel(expected), abs=0.02)
    assert vectors(state.pose.pose.position) == pytest.approx(position[0])
    for matrix in (state.twist.covariance, state.pose.covariance):
        assert (np.linalg.eigvalsh(np.reshape(matrix, (6, 6))) > 0).all()
    parent[0] = 'odom'
    rig.until(lambda: len(ready.changes()) == 3)
    assert rig.status('drone')['last_restart'] == 'a change of frame'


def test_half_a_pose_and_a_missing_bound(rig):
    signals = {
        'point': {'topic': 'point', 'field': 'point', 'L': 1.0},
        'imu': {'topic': 'imu', 'field': 'orientation', 'angular_L': 2.0},
        'pose': {'topic': 'pose', 'field': 'pose', 'L': 1.5},
    }
    rig.start({'T': 0.3, 'signals': signals})
    point, imu, pose = (rig.listen(f'{name}/twist') for name in signals)

    def make_point(t, stamp):
        message = stamped(PointStamped(), stamp)
        message.point.y = 2 * t
        return message

    def make_imu(t, stamp):
        message = stamped(Imu(), stamp)
        message.header.frame_id = 'imu_link'
        message.orientation.y, message.orientation.w = math.sin(t), math.cos(t)
        return message

    rig.stream('point', make_point, PointStamped)
    rig.stream('imu', make_imu, Imu)
    rig.stream('pose', lambda t, stamp: fill_pose(stamped(PoseStamped(), stamp), t), PoseStamped)
    rig.until(lambda: point and len(imu) > 100)  # well past 90 degrees of pitch
    for heard, expected in ((point, [0, 2, 0, 0, 0, 0]), (imu, [0, 0, 0, 0, 2, 0])):
        assert vectors(heard[-1].twist.linear, heard[-1].twist.angular) == pytest.approx(expected)
    assert imu[-1].header.frame_id == 'imu_link'
    assert 'angular_L must be set' in rig.status('pose', lambda s: s['level'] == 2)['message']
    assert rig.set({'signals.pose.angular_L': 2.0}).successful
    rig.until(lambda: pose)
    assert 'angular_L must be set' in rig.set({'signals.pose.angular_L': None}).reason


def test_jerk_gives_the_second_derivative(rig):
    lift = {'topic': 'joints', 'field': 'position[a]', 'jerk': 1.0}
    rig.start({'L': 4, 'T': 0.3, 'noise': 1e-9, 'signals': {'lift': lift}})
    second, bound = rig.listen('lift/second_derivative'), rig.listen('lift/second_error_bound')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=1.5 * t * t))
    rig.until(lambda: len(second) > 30 and bound)
    assert second.last == pytest.approx(3) and bound.last < 0.6


@pytest.mark.usefixtures('either_middleware')
def test_tf_goes_by_child_frame_among_several_broadcasters(rig):
    kind = pytest.importorskip('tf2_msgs.msg').TFMessage
    base = {'topic': 'tf', 'field': 'transforms[base_link].transform', 'angular_L': 2.0}
    rig.start({'L': 1.5, 'T': 0.3, 'timeout': 2.0, 'smoothing': True, 'signals': {'base': base}})
    ready, odometry = rig.listen('ready'), rig.listen('base/odometry')

    def broadcaster(*children):
        def make(t, stamp):
            transforms = [
                fill_pose(stamped(TransformStamped(), stamp), t * speed) for _, speed in children
            ]
            for transform, (child, _) in zip(transforms, children, strict=True):
                transform.header.frame_id, transform.child_frame_id = 'odom', child
            return kind(transforms=transforms[:: (-1) ** round(100 * t)])

        return make

    rig.stream('tf', broadcaster(('laser', 3.0)), kind, rate=30)
    stream = rig.stream('tf', broadcaster(('wheel', 2.0), ('base_link', 1.0)), kind, start=10**12)
    rig.until(lambda: len(odometry) > 100)
    state, twist = odometry[-1], odometry[-1].twist.twist
    expected = tumbling((stamp_ns(state) - stream.start) * 1e-9)[2:]
    assert vectors(twist.linear, twist.angular) == pytest.approx(np.ravel(expected), abs=0.02)
    assert (state.header.frame_id, state.child_frame_id) == ('odom', 'base_link')
    assert len(ready.changes()) == 1
