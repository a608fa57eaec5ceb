"""The launch files and the launch helper, under the real launch_ros."""

from contextlib import suppress
from importlib.util import find_spec
import os
import re
import signal
import sys

from geometry_msgs.msg import PoseStamped
import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Bool
import yaml

from support.install import ROOT, sourced
from support.poses import fill_pose, tumbling
from support.rig import NODE, joints, on_joints, stamped

# Not `launch`: from the project's root, that name finds the launch/ folder.
pytestmark = pytest.mark.skipif(
    find_spec('launch_ros') is None, reason='launch_ros is absent; it is not on PyPI'
)

RUNNER = """
import os, sys
os.setsid()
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

PARENT = """
from launch import LaunchDescription
from launch.actions import *
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import *
from launch_ros.actions import *
from launch_ros.substitutions import FindPackageShare
from dgf_differentiator.launch import when_ready

NS, PARAMS = {namespace!r}, {params!r}

def include(file, **arguments):
    path = [FindPackageShare('dgf_differentiator'), f'/launch/{{file}}.launch.py']
    source = PythonLaunchDescriptionSource(path)
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())

def spawner(*arguments):
    return Node(
        package='controller_manager', executable='spawner', arguments=arguments, output='screen'
    )

def generate_launch_description():
    return LaunchDescription([{actions}])
"""


@pytest.fixture
def launch(rig, workspace, tmp_path):
    """Start a launch file, with a spawner that only records its arguments."""
    prefix = tmp_path / 'prefix'
    index = prefix / 'share/ament_index/resource_index/packages/controller_manager'
    spawner = prefix / 'lib/controller_manager/spawner'
    for path in (index, spawner):
        path.parent.mkdir(parents=True)
        path.write_text('#!/bin/sh\necho "spawned $* $MARK"\n')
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

    yield start
    # As a closed terminal does. launch can hang on a Ctrl-C that meets a process's exit.
    for process in rig.processes:
        with suppress(ProcessLookupError):
            os.killpg(process.popen.pid, signal.SIGHUP)
    rig.until(lambda: all(process.code is not None for process in rig.processes))


@pytest.fixture
def parent(rig, launch, tmp_path):
    """Start a user's launch file that consists of these actions."""

    def start(actions):
        path, params = tmp_path / 'parent.launch.py', str(tmp_path / 'my params.yaml')
        path.write_text(PARENT.format(namespace=rig.namespace, params=params, actions=actions))
        return launch(path, params_file=None, namespace=None)

    return start


def parameter(rig, name, node=NODE):
    """Ask again at each heartbeat: a node that has only just started can lose its answer."""
    client = rig.node.create_client(GetParameters, f'{node}/get_parameters')
    ready, calls, rig.spinning = rig.listen(f'{node}/ready', Bool), [], True

    def answered():
        if client.service_is_ready() and len(calls) < len(ready):
            calls.append(client.call_async(GetParameters.Request(names=[name])))
        return [call.result() for call in calls if call.done()]

    return parameter_value_to_python(rig.until(answered)[0].values[0])


def spawned(rig, process, count=1):
    """Wait for the spawners, and return the words that each was started with."""
    rig.until(lambda: len(re.findall(r'spawned .*\n', process.log)) >= count, 'a spawner')
    return [line.split() for line in re.findall(r'spawned (.*)', process.log)]


def raise_ready(rig, topic=f'{NODE}/ready'):
    rig.stream(topic, lambda t, _: Bool(data=True), Bool, 20)


def test_the_arguments_reach_the_node(rig, launch):
    launch('differentiator.launch.py', name='velocity', use_sim_time='true')
    assert parameter(rig, 'use_sim_time', 'velocity') is True
    assert parameter(rig, 'signals.a.topic', 'velocity') == 'joints'


def readme_launch(rig, tmp_path, index):
    node = re.findall(r'```python\n(Node\(.*?)```', (ROOT / 'README.md').read_text(), re.S)[index]
    path = tmp_path / 'robot.launch.py'
    path.write_text(
        'from launch import LaunchDescription\n'
        'from launch_ros.actions import Node, PushRosNamespace, SetRemap\n'
        'def generate_launch_description():\n'
        "    remaps = [SetRemap('/joint_states', 'j'), SetRemap('/mocap/pose', 'p')]\n"
        f'    return LaunchDescription([PushRosNamespace({rig.namespace!r}), *remaps, {node}])\n'
    )
    return path


def test_the_readmes_arm(rig, launch, tmp_path):
    launch(readme_launch(rig, tmp_path, 0))
    ready, states = rig.listen('ready'), rig.listen('arm/joint_states')
    rig.stream('j', lambda t, stamp: joints(stamp, elbow_joint=2 * t))
    rig.until(lambda: ready.last and states and states[-1].velocity[0] == pytest.approx(2, 1e-3))
    assert states[-1].name == ['elbow_joint']


def test_the_readmes_drone(rig, launch, tmp_path):
    launch(readme_launch(rig, tmp_path, 1))
    twists = rig.listen('drone/twist')
    rig.stream('p', lambda t, stamp: fill_pose(stamped(PoseStamped(), stamp), t), PoseStamped)
    rig.until(lambda: twists)
    assert twists[-1].twist.angular.z == pytest.approx(tumbling(0)[3][0, 2], abs=0.02)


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


def test_a_missing_controller_is_named_before_anything_starts(launch):
    process = launch('spawn_when_ready.launch.py')
    assert process.finish() == 1 and 'controller:=NAME' in process.log
    assert 'process started' not in process.log


@pytest.mark.parametrize(
    'side',
    [
        "include('spawn_when_ready', namespace=NS + '/SIDE', controller='SIDE_arm', ARGS)",
        "include('spawn_when_ready', dgf_namespace=NS + '/SIDE', dgf_controller='SIDE_arm', ARGS)",
        "GroupAction([PushRosNamespace(NS + '/SIDE'), "
        "include('spawn_when_ready', controller='SIDE_arm', ARGS)])",
    ],
    ids=['plain', 'prefixed', 'group'],
)
def test_of_two_includes_only_the_ready_one_spawns(rig, parent, side):
    side = side.replace('ARGS', "params_file=PARAMS, wait_timeout='0'")
    process = parent(', '.join(side.replace('SIDE', name) for name in ('left', 'right')))
    for count, name in enumerate(('left', 'right'), 1):
        rig.stream(f'{name}/joints', lambda t, stamp: joints(stamp, a=t))
        [words] = spawned(rig, process, count)[count - 1 :]
        assert words[0] == f'{name}_arm' and f'__ns:={rig.namespace}/{name}' in words


@pytest.mark.parametrize('scoped', [True, False])
def test_held_back_actions_run_in_the_scope_they_were_written_in(rig, parent, tmp_path, scoped):
    def settings(mark):
        return f"""
            PushRosNamespace(NS + '/{mark}'), SetLaunchConfiguration('arm', '{mark}'),
            SetParameter('p', '{mark}'), SetRemap('r', '{mark}'),
            SetEnvironmentVariable('MARK', 'env_{mark}'),"""

    process = parent(f"""
        SetParameter('first', 1), SetRemap('first', 'one'),
        GroupAction(scoped={scoped}, actions=[{settings('ours')}
            *when_ready([spawner(LaunchConfiguration('arm'), ThisLaunchFileDir())]),
        ]),{settings('later')}
        RegisterEventHandler(OnProcessExit(on_exit=lambda event, context: [LogInfo(
            msg=[event.process_name[:7], ' left ', LaunchConfiguration('arm'), ' ',
                 EnvironmentVariable('MARK')]
        )])),""")
    raise_ready(rig, f'ours/{NODE}/ready')
    [words] = spawned(rig, process)
    assert words[:2] == ['ours', str(tmp_path)] and 'later' not in ' '.join(words[2:])
    assert {f'__ns:={rig.namespace}/ours', 'p:=ours', 'r:=ours', 'env_ours'} <= set(words)
    rig.until(lambda: 'spawner left later env_later' in process.log)


def test_held_back_actions_see_later_arguments_but_no_later_ros_scope(rig, parent):
    process = parent("""
        *when_ready([spawner(LaunchConfiguration('arm'))], namespace=NS),
        DeclareLaunchArgument('arm', default_value='declared'),
        PushRosNamespace('later'), SetParameter('p', 'later'), SetRemap('r', 'later')""")
    raise_ready(rig)
    [words] = spawned(rig, process)
    assert words[0] == 'declared' and 'later' not in ' '.join(words)


def test_held_back_actions_keep_their_own_arguments_for_their_timers(rig, parent):
    process = parent("""PushRosNamespace(NS), *when_ready([
        DeclareLaunchArgument('arm', default_value='own'),
        TimerAction(period=0.1, actions=[spawner(LaunchConfiguration('arm'))]),
    ])""")
    raise_ready(rig)
    assert spawned(rig, process)[0][0] == 'own'


@pytest.mark.parametrize('file', ['differentiator', 'spawn_when_ready'])
@pytest.mark.parametrize(
    ('in_file', 'before', 'argument', 'expected'),
    [
        (True, '', '', True),
        (None, "SetParameter('use_sim_time', True),", '', True),
        (True, '', "use_sim_time='false'", False),
        (True, '', "use_sim_time='false', dgf_use_sim_time=''", True),
        (None, '', '', False),
    ],
    ids=['file', 'parent', 'argument', 'argument withdrawn', 'nowhere'],
)
def test_use_sim_time_is_overridden_only_when_given(
    rig, parent, tmp_path, file, in_file, before, argument, expected
):
    values = on_joints('a', **({'use_sim_time': True} if in_file else {}))
    (tmp_path / 'my params.yaml').write_text(yaml.safe_dump({'/**': {'ros__parameters': values}}))
    ours = "namespace=NS, params_file=PARAMS, controller='arm'"
    parent(f'{before} include({file!r}, {ours}, {argument})')
    assert parameter(rig, 'use_sim_time') is expected


@pytest.mark.parametrize('file', ['differentiator', 'spawn_when_ready'])
def test_our_defaults_do_not_leak_out(rig, parent, file):
    names = ['name', 'params_file', 'namespace', 'use_sim_time', 'controller', 'wait_timeout']
    process = parent(f"""
        include({file!r}, dgf_namespace=NS, dgf_controller='arm'),
        *[DeclareLaunchArgument(name, default_value='theirs') for name in {names}],
        LogInfo(msg=['seen ', *map(LaunchConfiguration, {names}), '.'])""")
    rig.until(lambda: 'seen ' in process.log and 'elbow: L=15' in process.log)
    assert f'seen {"theirs" * len(names)}.' in process.log


def test_the_prefixed_arguments_beat_those_of_a_parent(rig, parent):
    process = parent("""
        *[DeclareLaunchArgument(name, default_value='their value') for name in
          ('name', 'params_file', 'namespace', 'use_sim_time', 'controller', 'wait_timeout')],
        include('spawn_when_ready', dgf_name='velocity', dgf_params_file=PARAMS, dgf_namespace=NS,
                dgf_use_sim_time='false', dgf_controller='arm', dgf_wait_timeout='60'),
        LogInfo(msg=['name is ', LaunchConfiguration('name')])""")
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    assert spawned(rig, process)[0][0] == 'arm' and 'name is their value' in process.log
    assert parameter(rig, 'T', 'velocity') == 0.3


def test_a_parents_global_parameter_is_a_warning_in_node_and_gate(rig, parent):
    process = parent("""SetParameter('robot_name', 'r2'),
        include('spawn_when_ready', namespace=NS, params_file=PARAMS, controller='arm')""")
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    spawned(rig, process)
    for program in ('differentiator_node', 'ready_gate'):
        assert re.search(rf'\[{program}-\d\] \[WARN.*robot_name', process.log)


@pytest.mark.parametrize(('typo', 'meant'), [('nois', 'noise'), ('controlers', 'controllers')])
def test_a_near_miss_of_our_parameters_still_stops(rig, parent, typo, meant):
    process = parent(f"""SetParameter({typo!r}, 1),
        include('spawn_when_ready', namespace=NS, params_file=PARAMS, controller='arm')""")
    rig.until(lambda: f"Did you mean '{meant}'" in process.log and 'exit code 2' in process.log)
    assert 'spawned' not in process.log
