"""`ready_gate` with no controllers."""

import signal
import sys

import pytest
from std_msgs.msg import Bool

from support.rig import LATCHED, joints, on_joints


def gate(rig, *arguments, **parameters):
    return rig.start({'use_sim_time': True, **parameters}, *arguments, program='ready_gate')


@pytest.mark.quick
def test_it_exits_0_only_once_the_real_node_is_ready(rig):
    rig.start(on_joints('a'))
    process = gate(rig, '-r', 'ready:=dgf_differentiator/ready', **on_joints('a'))
    rig.until(lambda: 'waiting for' in process.log)
    rig.more(rig.listen('ready'), 10)
    assert process.code is None
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: process.code is not None)
    assert process.code == 0


def test_all_topics_must_be_true_at_once(rig):
    process = gate(rig, topics=['one', 'two'])
    one = rig.stream('one', lambda t, _: Bool(data=True), Bool, 20)
    rig.play(one, 0.3)
    one.paused = True
    rig.play(one, 1.5)
    two = rig.stream('two', lambda t, _: Bool(data=True), Bool, 20)
    rig.play(two, 0.5)
    assert process.code is None
    one.paused = False
    rig.until(lambda: process.code is not None)
    assert process.code == 0


def test_a_latched_true_from_a_silent_publisher_times_out_with_1(rig):
    rig.node.create_publisher(Bool, 'ready', LATCHED).publish(Bool(data=True))
    process = gate(rig, wait_timeout=2)
    assert process.finish() == 1 and 'wait_timeout' in process.log


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT])
def test_an_interrupt_is_not_success(rig, number):
    process = gate(rig)
    rig.until(lambda: 'waiting for' in process.log)
    process.send(number)
    assert process.finish() == 128 + number


@pytest.mark.parametrize(
    ('parameters', 'words'),
    [
        ({'controlers': ['a']}, "Did you mean 'controllers'"),
        ({'wait_timeout': -1}, 'wait_timeout is -1'),
        ({'topics': ['a b']}, 'ROS name'),
        ({'topics': [1, 2]}, 'list of names'),
        ({'fallback_controllers': ['a']}, 'never be used'),
        ({'controllers': ['a'], 'fallback_controllers': 'a'}, 'in both'),
        ({'controllers': ['a'], 'zero_fallbacks': ['b']}, 'Add it to fallback_controllers'),
    ],
)
def test_bad_parameters(rig, parameters, words):
    process = gate(rig, **parameters)
    assert process.finish() == 2 and words in process.log


def test_a_parameter_for_other_nodes_is_only_a_warning(rig):
    process = gate(rig, robot_description='<robot/>', camera={'fps': 30})
    rig.stream('ready', lambda t, _: Bool(data=True), Bool, 20)
    rig.until(lambda: process.code is not None)
    warning = next(line for line in process.log.splitlines() if line.startswith('[WARN'))
    assert process.code == 0 and 'robot_description' in warning and 'camera.fps' in warning


@pytest.mark.parametrize(
    ('module', 'words'), [('controller_manager_msgs', 'remove controllers'), ('rclpy', 'Source')]
)
def test_a_missing_package_is_named(rig, module, words):
    code = (
        f'import sys; sys.modules[{module!r}] = None\n'
        'from dgf_differentiator.ros.main import ready_gate; ready_gate()'
    )
    process = rig.spawn([sys.executable, '-c', code, '--ros-args', '-p', 'controllers:=[arm]'])
    assert process.finish() == 2 and module in process.log and words in process.log
