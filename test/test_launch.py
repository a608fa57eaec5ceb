"""The launch files and the launch helper, under the real launch_ros."""

from importlib.util import find_spec
import re
import signal
import sys

import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Bool
import yaml

from support.install import ROOT, sourced
from support.rig import joints, on_joints

# Not `launch`: from the project's root, that name finds the launch/ folder.
pytestmark = pytest.mark.skipif(
    find_spec('launch_ros') is None, reason='launch_ros is absent; it is not on PyPI'
)

RUNNER = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
service = LaunchService(noninteractive=True)
arguments = [argument.split(':=') for argument in sys.argv[2:]]
source = PythonLaunchDescriptionSource(sys.argv[1])
include = IncludeLaunchDescription(source, launch_arguments=arguments)
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""


@pytest.fixture
def launch(rig, workspace, tmp_path):
    """Start a launch file, with a spawner that only records its arguments."""
    prefix = tmp_path / 'prefix'
    index = prefix / 'share/ament_index/resource_index/packages/controller_manager'
    spawner = prefix / 'lib/controller_manager/spawner'
    for path in (index, spawner):
        path.parent.mkdir(parents=True)
        path.write_text('#!/bin/sh\necho "spawned $1"\n')
    spawner.chmod(0o755)
    env = sourced(workspace)
    env.update(AMENT_PREFIX_PATH=f'{prefix}:{env["AMENT_PREFIX_PATH"]}', PYTHONUNBUFFERED='1')
    params = tmp_path / 'my params.yaml'
    params.write_text(yaml.safe_dump({'/**': {'ros__parameters': on_joints('a')}}))
    (tmp_path / 'runner.py').write_text(RUNNER)

    def start(name, /, **arguments):
        path = workspace / 'install/dgf_differentiator/share/dgf_differentiator/launch' / name
        arguments = {'params_file': params, 'namespace': rig.namespace, **arguments}
        pairs = [f'{key}:={value}' for key, value in arguments.items() if value]
        return rig.spawn([sys.executable, tmp_path / 'runner.py', path, *pairs], env)

    return start


def test_the_arguments_reach_the_node(rig, launch):
    launch('differentiator.launch.py', name='velocity', use_sim_time='true')
    ready = rig.listen('velocity/ready', Bool)
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: ready.last)
    request = GetParameters.Request(names=['use_sim_time'])
    answer = rig.call(GetParameters, 'get_parameters', request, node='velocity')
    assert parameter_value_to_python(answer.values[0]) is True


def test_the_readmes_snippet(rig, launch, tmp_path):
    node = re.search(r'```python\n(Node\(.*?)```', (ROOT / 'README.md').read_text(), re.S)[1]
    path = tmp_path / 'robot.launch.py'
    path.write_text(
        'from launch import LaunchDescription\n'
        'from launch_ros.actions import Node, PushRosNamespace, SetRemap\n'
        'def generate_launch_description():\n'
        f"    confined = [PushRosNamespace({rig.namespace!r}), SetRemap('/joint_states', 'j')]\n"
        f'    return LaunchDescription([*confined, {node}])\n'
    )
    launch(path)
    ready, derivative = rig.listen('ready'), rig.listen('elbow/derivative')
    rig.stream('j', lambda t, stamp: joints(stamp, elbow_joint=2 * t))
    rig.until(lambda: ready.last and derivative)
    assert derivative.last == pytest.approx(2)


def test_the_default_file_is_the_example(rig, launch):
    process = launch('differentiator.launch.py', params_file=None)
    rig.until(lambda: 'elbow: L=15' in process.log)


def test_a_missing_file_is_named(rig, launch):
    process = launch('differentiator.launch.py', params_file='/no/such.yaml')
    process.finish()
    assert 'cannot read /no/such.yaml' in process.log


def test_the_spawner_starts_only_after_ready(rig, launch):
    process = launch('spawn_when_ready.launch.py', controller='arm', name='velocity')
    rig.until(lambda: 'waiting for /' in process.log)
    rig.more(rig.listen('velocity/ready', Bool), 10)
    assert 'spawned' not in process.log
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: 'spawned arm' in process.log)


@pytest.mark.parametrize('interrupted', [False, True])
def test_nothing_is_spawned_after_a_timeout_or_an_interrupt(rig, launch, interrupted):
    process = launch(
        'spawn_when_ready.launch.py', controller='arm', wait_timeout=1 + 99 * interrupted
    )
    rig.until(lambda: ('waiting for /' if interrupted else 'nothing is started') in process.log)
    process.send(signal.SIGINT)
    process.finish()
    assert 'spawned' not in process.log
