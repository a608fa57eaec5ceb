"""The topics that carry one signal's numbers. Which it has depends on its shape."""

from array import array
import math

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray

from dgf_differentiator.live import LiveSignal
from dgf_differentiator.live.alignment import joint_numbers
from dgf_differentiator.messages.shapes import POSES, Shape
from dgf_differentiator.ros.node.fillers import Topics, number_topic, set_stamp
from dgf_differentiator.ros.node.measured_state import measured_state_topic

_NUMBERS = 'derivative', 'error_bound', 'second_derivative', 'second_error_bound'


def topics_of(signal: LiveSignal) -> Topics:
    """Return the signal's topics by name."""
    shape = signal.shape
    if shape is None and signal.reader.field.every:
        shape = Shape.JOINTS
    if shape in POSES:
        # Only a node with a pose needs their message packages.
        from dgf_differentiator.ros.node.pose_topics import pose_topics

        return pose_topics(shape)
    bound: Topics = {'error_bound': (Float64, _largest_bound)}
    if shape is Shape.JOINTS and signal.source.field.removesuffix('[*]').endswith('position'):
        return {
            'joint_states': (JointState, _joint_states),
            **measured_state_topic(signal),
            **bound,
        }
    if shape in (Shape.JOINTS, Shape.ARRAY):
        return {'derivatives': (Float64MultiArray, _derivatives), **bound}
    has_jerk = signal.config.settings.jerk is not None
    return {name: number_topic(name) for name in _NUMBERS[: 4 if has_jerk else 2]}


def _largest_bound(message: Float64, signal: LiveSignal) -> bool:
    bounds = [c.estimate and c.estimate.error_bound for c in signal.channels]
    if not bounds or None in bounds:
        return False
    message.data = max(bounds)
    return message.data < math.inf


def _derivatives(message: Float64MultiArray, signal: LiveSignal) -> bool:
    channels = signal.channels
    message.data = array('d', [c.estimate.derivative if c.ready else math.nan for c in channels])
    return bool(channels)


def _joint_states(message: JointState, signal: LiveSignal) -> bool:
    """Go on through a silence, so that the NaN says that the velocities have ended."""
    stamp, names, positions, velocities, efforts = joint_numbers(signal)
    message.header.frame_id = signal.reader.frames[0]
    set_stamp(message, stamp)
    if message.name != names:
        message.name = names
    message.position, message.velocity = array('d', positions), array('d', velocities)
    message.effort = array('d', efforts)
    return bool(names)
