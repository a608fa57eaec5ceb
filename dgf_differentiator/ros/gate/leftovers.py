"""Commands that would go on after a loss: ros2_control leaves the last one in its interface."""

from collections.abc import Collection, Sequence

from dgf_differentiator.ros.gate.states import Reach, States

# The standard interfaces whose last command keeps a joint moving.
_MOVING = ('/velocity', '/acceleration', '/effort', '/force', '/torque', '/current')
# Packages of ros2_controllers, by what their source does from Humble on.
_GROUPS = ('velocity_controllers', 'effort_controllers')
_ZERO_WHEN_DEACTIVATED = ('joint_trajectory_controller', 'diff_drive_controller', *_GROUPS)
_IDLE_UNTIL_COMMANDED = ('forward_command_controller', 'pid_controller', *_GROUPS)


def leftovers(
    states: States, stopped: Sequence[str], fallbacks: Sequence[str], zeroed: Collection[str]
) -> list[str]:
    """Return the hardware interfaces that could keep moving when `fallbacks` replace `stopped`.

    A controller lower in a chain counts too: it loses its reference, and then writes no more.
    """
    writers = states.driven_by([*stopped, *states.above(stopped, Reach.WRITERS)])
    careless = [name for name in writers if states.package(name) not in _ZERO_WHEN_DEACTIVATED]
    working = [
        name
        for name in fallbacks
        if name in zeroed or states.package(name) not in _IDLE_UNTIL_COMMANDED
    ]
    overwritten = states.hardware(states.driven_by(working))
    return [i for i in states.hardware(careless) if i.endswith(_MOVING) and i not in overwritten]
