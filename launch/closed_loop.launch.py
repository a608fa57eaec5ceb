"""An arm on mock hardware, under pid_controller on our velocities, behind the gate."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction
from launch_ros.actions import Node, PushRosNamespace
from launch_ros.parameter_descriptions import ParameterValue

# Beside this file's folder, in the source tree, once installed, and in a copy of both.
CONFIG = Path(__file__).parents[1] / 'config'


def generate_launch_description() -> LaunchDescription:
    """Start everything in a namespace, apart from any real robot on the network."""
    parameters = str(CONFIG / 'closed_loop.yaml')
    urdf = ParameterValue((CONFIG / 'closed_loop.urdf').read_text('utf-8'), value_type=str)
    robot = [
        Node(
            package='robot_state_publisher',
            executable='robot_state_publisher',
            parameters=[{'robot_description': urdf}],
            remappings=[('/tf', 'tf'), ('/tf_static', 'tf_static')],
        ),
        Node(
            package='controller_manager',
            executable='ros2_control_node',
            parameters=[parameters],
            remappings=[('~/robot_description', 'robot_description')],  # for Humble
            output='screen',
        ),
    ]
    spawners = [
        Node(
            package='controller_manager',
            executable='spawner',
            arguments=[*names, '--param-file', parameters],
        )
        for names in (['joint_state_broadcaster'], ['arm_stop', 'arm_pid', '--inactive'])
    ]
    differentiator = Node(
        package='dgf_differentiator',
        executable='differentiator_node',
        parameters=[parameters],
        remappings=[('~/arm/measured_state', 'arm_pid/measured_state')],
        respawn=True,
        output='screen',
    )
    gate = Node(
        package='dgf_differentiator',
        executable='ready_gate',
        parameters=[parameters],
        output='screen',
    )
    nodes = [*robot, *spawners, differentiator, gate]
    return LaunchDescription([GroupAction([PushRosNamespace('mock_arm'), *nodes])])
