"""Launch helpers: starting actions only once the differentiator is ready, and our arguments."""

from collections.abc import Iterable, Mapping, MutableMapping
from copy import copy
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

_FILE_LOCALS = ('current_launch_file_path', 'current_launch_file_directory')
_ROS_SCOPE = ('ros_namespace', 'global_params', 'ros_remaps')  # launch_ros's own configurations


class _Scope:
    """The configurations and environment at one place in a launch file, for use later on.

    An event handler's actions see whatever holds when the event fires: every group around
    them has ended by then, and a later include may have reused their arguments.
    """

    def remember(self, context: Any) -> None:
        self._written = [_copied(variables) for variables in _variables(context)]
        self._file = {k: v for k, v in context.get_locals_as_dict().items() if k in _FILE_LOCALS}

    def enter(self, context: Any) -> None:
        self._outside = [dict(variables) for variables in _variables(context)]
        for variables, written in zip(_variables(context), self._written, strict=True):
            # An argument may be declared after the actions that use it.
            later = {k: v for k, v in variables.items() if k not in _ROS_SCOPE}
            _replace(variables, _copied({**later, **written}))
        context.extend_locals(self._file)

    def leave(self, context: Any) -> None:
        scopes = zip(_variables(context), self._written, self._outside, strict=True)
        for variables, written, outside in scopes:
            # What the actions set stays for their own timers, unless someone else has the name.
            kept = {k: v for k, v in variables.items() if written.get(k) == outside.get(k)}
            _replace(variables, {**outside, **kept})


def _variables(context: Any) -> list[MutableMapping[str, Any]]:
    return [context.launch_configurations, context.environment]


def _copied(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Copy the values too: `SetParameter` and `SetRemap` append to their lists in place."""
    return {name: copy(value) for name, value in variables.items()}


def _replace(variables: MutableMapping[str, Any], new: dict[str, Any]) -> None:
    for name in set(variables) - set(new):
        del variables[name]
    variables.update(new)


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
        What to start, such as the ros2_control spawner. They get the namespace, arguments,
        parameters, remappings and environment that hold where the returned actions stand.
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
    scope = _Scope()

    def on_exit(event: Any, context: Any) -> list[Any]:
        # A plain list of actions would run on any exit code, and during shutdown.
        if event.returncode == 0 and not context.is_shutdown:
            enter, leave = (OpaqueFunction(function=step) for step in (scope.enter, scope.leave))
            return [enter, *held_back, leave]
        return [LogInfo(msg=f'ready_gate ended with {event.returncode}: nothing is started.')]

    handler = RegisterEventHandler(OnProcessExit(target_action=gate, on_exit=on_exit))
    return [OpaqueFunction(function=scope.remember), handler, gate]


def declare(name: str, default: Any, description: str) -> list[Any]:
    """Declare the argument `dgf_NAME`, which no parent uses, and `NAME` as its default."""
    return [
        DeclareLaunchArgument(name, default_value=default, description=description),
        DeclareLaunchArgument(
            f'dgf_{name}',
            default_value=LaunchConfiguration(name),
            description=f"Wins over '{name}', which a parent launch file may have too.",
        ),
    ]


def declare_node_arguments() -> list[Any]:
    """Declare the arguments that both launch files take."""
    example = [FindPackageShare('dgf_differentiator'), 'config', 'differentiator.yaml']
    return [
        *declare('params_file', PathJoinSubstitution(example), 'File that lists the signals.'),
        *declare('namespace', '', 'Namespace of the node.'),
        *declare('name', 'dgf_differentiator', 'Name of the node, and the prefix of its topics.'),
        *declare('use_sim_time', '', 'true or false. If empty, the file or the parent decides.'),
    ]


def sim_time_parameters(context: Any) -> list[Any]:
    """Return `parameters` for a node: none unless asked for, since they beat every file."""
    given = LaunchConfiguration('dgf_use_sim_time')
    if not given.perform(context):
        return []
    return [{'use_sim_time': ParameterValue(given, value_type=bool)}]
