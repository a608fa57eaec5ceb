"""`~/NAME/measured_state`, from which ros2_control's pid_controller can take its feedback."""

from array import array
import math
from typing import Any

from dgf_differentiator.live import LiveSignal
from dgf_differentiator.live.arrays import JointReader
from dgf_differentiator.live.together import joint_numbers
from dgf_differentiator.ros.node.fillers import Topics


def measured_state_topic(signal: LiveSignal) -> Topics:
    """Return the topic, or none if control_msgs is not installed or `only` is not set.

    pid_controller matches joints by their order, and only `only` fixes that.
    """
    if not signal.reader.config.whole.only:
        return {}
    try:
        from control_msgs.msg import MultiDOFCommand
    except ImportError:
        return {}
    return {'measured_state': (MultiDOFCommand, _fill)}


def _fill(message: Any, signal: LiveSignal) -> bool:
    """Give a joint that is not ready no position either: the controller would act on it."""
    reader = signal.reader
    if not isinstance(reader, JointReader) or reader.stamp is None:
        return False
    _, positions, velocities, _ = joint_numbers(reader)
    if not message.dof_names:
        message.dof_names = [channel.name for channel in reader.channels]
    pairs = zip(positions, velocities, strict=True)
    message.values = array('d', [math.nan if math.isnan(v) else x for x, v in pairs])
    message.values_dot = array('d', velocities)
    return True
