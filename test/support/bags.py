"""Bags of standard messages, written with the rosbags library."""

import numpy as np
import pytest

pytest.importorskip('rosbags')

from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

STORE = get_typestore(Stores.ROS2_JAZZY)
STORE.register(get_types_from_msg('uint64 micros\nfloat64 yaw', 'acme/msg/Compass'))
START = 1_700_000_000 * 10**9


def make(kind, *fields):
    return STORE.types[kind.replace('/', '/msg/')](*fields)


def header(t, frame=''):
    stamp = make('builtin_interfaces/Time', *divmod(START + round(t * 1e9), 10**9))
    return make('std_msgs/Header', stamp, frame)


def joint_state(t, positions):
    values, none = np.array([*positions.values()], dtype=float), np.array([])
    return make('sensor_msgs/JointState', header(t), [*positions], values, none, none)


def pose(t, position, quaternion, frame='map'):
    halves = make('geometry_msgs/Point', *position), make('geometry_msgs/Quaternion', *quaternion)
    return make('geometry_msgs/PoseStamped', header(t, frame), make('geometry_msgs/Pose', *halves))


def transform(t, parent, child, position, quaternion=(0.0, 0.0, 0.0, 1.0)):
    shift = make('geometry_msgs/Vector3', *position)
    both = make('geometry_msgs/Transform', shift, make('geometry_msgs/Quaternion', *quaternion))
    return make('geometry_msgs/TransformStamped', header(t, parent), child, both)


def tf(*transforms):
    return make('tf2_msgs/TFMessage', list(transforms))


def array(values):
    layout = make('std_msgs/MultiArrayLayout', [], 0)
    return make('std_msgs/Float64MultiArray', layout, np.array(values, dtype=float))


def write_bag(path, topic, messages):
    """`messages` are pairs of the time of recording, in seconds, and a message."""
    messages = sorted(messages, key=lambda pair: pair[0])
    kind = messages[0][1].__msgtype__
    with rosbag2.Writer(path, version=8) as writer:
        connection = writer.add_connection(topic, kind, typestore=STORE)
        for t, message in messages:
            writer.write(connection, START + round(t * 1e9), STORE.serialize_cdr(message, kind))
    return path
