"""Start the differentiator, and spawn a ros2_control controller only once it is ready."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from dgf_differentiator.launch import when_ready


def generate_launch_description() -> LaunchDescription:
    """Take the arguments of differentiator.launch.py, and two of its own."""
    source = PythonLaunchDescriptionSource(
        str(Path(__file__).with_name('differentiator.launch.py'))
    )
    spawner = Node(
        package='controller_manager',
        executable='spawner',
        namespace=LaunchConfiguration('namespace'),
        arguments=[LaunchConfiguration('controller')],
        output='screen',
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument('controller', description='Controller to spawn.'),
            DeclareLaunchArgument(
                'wait_timeout', default_value='30.0', description='Seconds to wait for ready.'
            ),
            IncludeLaunchDescription(source),
            *when_ready(
                [spawner],
                topics=[[LaunchConfiguration('name'), '/ready']],
                wait_timeout=LaunchConfiguration('wait_timeout'),
                namespace=LaunchConfiguration('namespace'),
            ),
        ]
    )
