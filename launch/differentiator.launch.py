"""Start the differentiator."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments and the node."""
    example = [FindPackageShare('dgf_differentiator'), 'config', 'differentiator.yaml']
    arguments = [
        ('params_file', PathJoinSubstitution(example), 'Parameter file that lists the signals.'),
        ('namespace', '', 'Namespace of the node.'),
        ('name', 'dgf_differentiator', 'Name of the node, and so the prefix of its topics.'),
        ('use_sim_time', 'false', 'Follow /clock.'),
    ]
    sim_time = ParameterValue(LaunchConfiguration('use_sim_time'), value_type=bool)
    node = Node(
        package='dgf_differentiator',
        executable='differentiator_node',
        name=LaunchConfiguration('name'),
        namespace=LaunchConfiguration('namespace'),
        # As an argument, a missing file is an error; launch_ros would only warn and skip it.
        ros_arguments=['--params-file', LaunchConfiguration('params_file')],
        parameters=[{'use_sim_time': sim_time}],
        output='screen',
    )
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declared, node])
