"""Start the differentiator, and spawn a ros2_control controller only once it is ready."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from dgf_differentiator.launch import (
    declare,
    declare_node_arguments,
    sim_time_parameters,
    when_ready,
)


def start(context: LaunchContext) -> list[Action]:
    """Return the differentiator, the gate and the spawner behind it."""
    if not LaunchConfiguration('dgf_controller').perform(context):
        raise RuntimeError("the argument 'controller' is missing. Add controller:=NAME.")
    source = PythonLaunchDescriptionSource(
        str(Path(__file__).with_name('differentiator.launch.py'))
    )
    spawner = Node(
        package='controller_manager',
        executable='spawner',
        namespace=LaunchConfiguration('dgf_namespace'),
        arguments=[LaunchConfiguration('dgf_controller')],
        output='screen',
    )
    return [
        IncludeLaunchDescription(source),
        *when_ready(
            [spawner],
            topics=[[LaunchConfiguration('dgf_name'), '/ready']],
            wait_timeout=LaunchConfiguration('dgf_wait_timeout'),
            namespace=LaunchConfiguration('dgf_namespace'),
            parameters=sim_time_parameters(context),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    """Take the arguments of differentiator.launch.py, and two of its own."""
    actions = [
        *declare('controller', '', 'Controller to spawn. Required.'),
        *declare('wait_timeout', '30.0', 'Seconds to wait for ready.'),
        *declare_node_arguments(),
        OpaqueFunction(function=start),
    ]
    return LaunchDescription([GroupAction(actions)])
