"""`~/NAME/measured_state`, from which ros2_control's pid_controller can take its feedback."""

from array import array
import math
from typing import Any

from dgf_differentiator.live import LiveSignal
from dgf_differentiator.live.alignment import joint_numbers
from dgf_differentiator.ros.node.fillers import Topics


def measured_state_topic(signal: LiveSignal) -> Topics:
    """Return the topic, or none if control_msgs is not installed or `only` is not set.

    pid_controller matches joints by their order, and only `only` fixes that.
    """
    if not signal.config.whole.only:
        return {}
    try:
        from control_msgs.msg import MultiDOFCommand
    except ImportError:
        return {}
    return {'measured_state': (MultiDOFCommand, _fill)}


def _fill(message: Any, signal: LiveSignal) -> bool:
    """Give a joint that is not ready no position either: the controller would act on it."""
    if signal.last_time is None:
        return False
    joints, only = joint_numbers(signal), signal.config.whole.only
    states = zip(joints.names, joints.positions, joints.velocities, strict=True)
    ready = {name: (x, v) for name, x, v in states if not math.isnan(v)}
    if not message.dof_names:
        message.dof_names = list(only)
    pairs = [ready.get(name, (math.nan, math.nan)) for name in only]
    message.values = array('d', [x for x, _ in pairs])
    message.values_dot = array('d', [v for _, v in pairs])
    return True
