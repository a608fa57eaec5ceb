"""Start the differentiator."""

from launch import LaunchContext, LaunchDescription
from launch.actions import GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from dgf_differentiator.launch import declare_node_arguments, sim_time_parameters


def start(context: LaunchContext) -> list[Node]:
    """Return the node."""
    node = Node(
        package='dgf_differentiator',
        executable='differentiator_node',
        name=LaunchConfiguration('dgf_name'),
        namespace=LaunchConfiguration('dgf_namespace'),
        # As an argument, a missing file is an error; launch_ros would only warn and skip it.
        ros_arguments=['--params-file', LaunchConfiguration('dgf_params_file')],
        parameters=sim_time_parameters(context),
        output='screen',
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments in a group, so that their defaults do not reach a parent."""
    actions = [*declare_node_arguments(), OpaqueFunction(function=start)]
    return LaunchDescription([GroupAction(actions)])
