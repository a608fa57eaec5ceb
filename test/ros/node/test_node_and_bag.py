"""The same messages give the same results over DDS and from a bag."""

import math

from nav_msgs.msg import Odometry
import numpy as np
from rclpy.serialization import serialize_message
import yaml

from support.bags import STORE, rosbag2
from support.poses import fill_pose, vectors
from support.rig import joints, stamp_ns, stamped
from support.tables import read_output

EPOCH, COUNT = 10**12, 500


def arm(k, rng):
    """Joints in changing order, with a glitch, a short message and an invalid stretch."""
    positions = {'a': math.sin(k / 100) + 0.5 * (k == 150), 'b': rng.normal(k / 100, 1e-3)}
    message = joints(0, **dict(sorted(positions.items(), reverse=k % 3 == 0)))
    message.velocity.append(float(250 <= k < 260))
    message.effort.append(0.0)  # rclpy pads an empty array at the end, as no recorder does
    if k == 200:
        message.position.pop()
    return message


def base(k, rng):
    """A pose that is lost for a while, and later changes its frame."""
    message = fill_pose(Odometry(), k / 100, shift=rng.normal(0, 1e-3))
    message.pose.covariance[0] = 9999.0 * (150 <= k < 170)
    message.header.frame_id = 'odom' if k < 330 else 'map'
    return message


def through_both(rig, dgf, make, signal, output):
    """Return what the node published on `output`, and the columns of `dgf run`."""
    shared = {'L': 1.5, 'angular_L': 2.0, 'T': 0.3, 'timeout': 30.0, 'smoothing': True}
    parameters = {**shared, 'rate': 500, 'signals': {'s': {'topic': 'data', **signal}}}
    rng = np.random.default_rng(0)
    messages = [stamped(make(k, rng), EPOCH + k * 10**7) for k in range(COUNT)]
    kind, bag, file = type(messages[0]), rig.folder / 'bag', rig.folder / 'both.yaml'
    name = f'{kind.__module__.split(".")[0]}/msg/{kind.__name__}'
    with rosbag2.Writer(bag, version=8) as writer:
        connection = writer.add_connection('/data', name, typestore=STORE)
        for message in messages:
            writer.write(connection, stamp_ns(message), serialize_message(message))
    file.write_text(yaml.safe_dump({'/**': {'ros__parameters': parameters}}))
    code, out, errors = dgf('run', bag, '--config', file)
    assert code == 0 and 'does not hold' in errors

    rig.start(parameters)
    heard, left = rig.listen(f's/{output}'), iter(messages)
    rig.stream('data', lambda t, _: next(left, None), kind, rate=150)
    rig.until(lambda: heard and stamp_ns(heard[-1]) == stamp_ns(messages[-1]))
    columns = read_output(out)
    rows = {round(t * 100): row for row, t in enumerate(columns['time'])}
    assert np.diff(columns['s/ready']).tolist().count(-1) >= 1
    return [(m, {k: v[rows[stamp_ns(m) // 10**7]] for k, v in columns.items()}) for m in heard]


def test_joints(rig, dgf):
    signal = {'field': 'position[*]', 'valid_if': 'velocity[0] == 0'}
    pairs = through_both(rig, dgf, arm, signal, 'joint_states')
    seen = set()
    for state, row in pairs:
        if row['time'] != 1001.5:  # here the node carries `a` over its glitch, to the stamp
            expected = [
                row[f's/{n}/derivative'] if row[f's/{n}/ready'] else math.nan for n in state.name
            ]
            np.testing.assert_array_equal(state.velocity, expected)
            seen.add(bool(row['s/ready']))
    assert seen == {False, True}


def test_a_pose(rig, dgf):
    signal = {'field': 'pose.pose', 'valid_if': 'pose.covariance[0] < 9999'}
    for message, row in through_both(rig, dgf, base, signal, 'twist'):
        expected = [row[f's/{half}.{axis}'] for half in ('linear', 'angular') for axis in 'xyz']
        assert row['s/ready'] and vectors(message.twist.linear, message.twist.angular) == expected
