"""A launch helper that starts actions only once the differentiator is ready."""

from collections.abc import Iterable
from typing import Any

from launch.actions import LogInfo, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch_ros.actions import Node


def when_ready(
    actions: Iterable[Any],
    topics: Iterable[Any] = ('dgf_differentiator/ready',),
    wait_timeout: Any = 0.0,
    **node_options: Any,
) -> list[Any]:
    """Return launch actions that run `ready_gate`, and start `actions` only if it exits with 0.

    Parameters
    ----------
    actions
        What to start, such as the ros2_control spawner.
    topics
        The ready topics; all must be true.
    wait_timeout
        Seconds until the gate gives up and nothing is started. 0 waits for ever.
    **node_options
        Passed to the gate's `launch_ros.actions.Node`, such as `name` or `namespace`.
    """
    held_back = list(actions)
    names = [topics] if isinstance(topics, str) else list(topics)
    pieces = [name if isinstance(name, list) else [name] for name in names]
    parameters = [{'topics': pieces, 'wait_timeout': wait_timeout}]
    gate = Node(
        package='dgf_differentiator',
        executable='ready_gate',
        parameters=[*parameters, *node_options.pop('parameters', [])],
        **{'output': 'screen', **node_options},
    )

    def on_exit(event: Any, context: Any) -> list[Any]:
        # A plain list of actions would run on any exit code, and during shutdown.
        if event.returncode == 0 and not context.is_shutdown:
            return held_back
        return [LogInfo(msg=f'ready_gate ended with {event.returncode}: nothing is started.')]

    return [RegisterEventHandler(OnProcessExit(target_action=gate, on_exit=on_exit)), gate]
