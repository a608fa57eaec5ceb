"""Bad parameters stop the node with one clear message."""

import pytest

from dgf_differentiator.settings.config import parse, without_foreign
from dgf_differentiator.settings.parameter_file import read_parameters
from support.install import ROOT
from support.rig import executable

GOOD = 'L: 50, T: 1, signals: {a: {topic: a}}'


def wildcard(body):
    return f'/**:\n  ros__parameters: {{{body}}}\n'


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        (wildcard('T: 1, signals: {a: {topic: a}}'), ["signal 'a'", 'L is missing']),
        (wildcard('L: 1, signals: {a: {topic: a}}'), ['T is missing']),
        (wildcard(GOOD + ', rate: 20000'), ['rate is 20000', '10000']),
        (wildcard(GOOD + ', timout: 1'), ["'timout'", "Did you mean 'timeout'"]),
        (wildcard('L: 1, T: 1, signals: {a: {topic: a, feild: x}}'), ["Did you mean 'field'"]),
        (wildcard('L: 1, T: 1, signals: {a: {topic: a, field: y}}'), ['field is True', 'quotes']),
        (wildcard('L: 1, T: 1, signals: {left-wheel: {topic: a}}'), ['left-wheel', 'topic']),
        (wildcard('L: 1, T: 1, signals: {a: {topic: "my topic"}}'), ["'my topic'", 'ROS name']),
        (wildcard('L: 1, T: 1, signals: [a, b]'), ['must be a map']),
        (wildcard(GOOD + ', dgf: "math:sqrt"'), ['admissibility (i)']),
        (wildcard(GOOD).replace('/**', 'other'), ['/other', '/dgf_differentiator', '/**']),
        ('L: 1\nT: 1\n', ['outside ros__parameters']),
        (wildcard('L: [1'), ['not valid YAML']),
        (wildcard('L: 1, T: 1, signals: [x, y]'), ['ROS cannot read']),
    ],
)
def test_the_node_explains_and_exits(rig, text, words):
    node = rig.start(text)
    assert node.finish() == 2
    (message,) = [line for line in node.log.splitlines() if 'differentiator_node: error' in line]
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ('arguments', 'words'),
    [([], 'no parameters'), (['--ros-args', '--params-file', 'absent.yaml'], 'absent.yaml')],
)
def test_no_file(rig, arguments, words):
    node = rig.spawn([*executable('differentiator_node'), *arguments])
    assert node.finish() == 2 and words in node.log


@pytest.mark.parametrize('example', ['differentiator', 'arm', 'mocap'])
def test_the_shipped_examples_load_alike_in_ros_and_offline(rig, example):
    path = ROOT / 'config' / f'{example}.yaml'
    rig.start(path.read_text())
    for name, value in read_parameters(path).items():
        assert rig.get(name) == value


@pytest.mark.parametrize(
    ('extra', 'words'),
    [
        ({'L': '1,5', 'signals.a.L': 1}, 'decimal point'),
        ({'time_bound': 0.1}, "'analytic' or 'exact'"),
        ({'signals.a.rate': 5}, 'not a setting of a signal'),
        ({'signals.a.b.topic': 'x'}, "'a.b' cannot be part"),
        ({'signals.1st.topic': 'x'}, "'1st' cannot be part"),
        ({'signals.b': 'x'}, 'must be a map'),
        ({'signals.b.L': 1}, 'topic is missing'),
        ({'field': 'a..b'}, 'must look like'),
        ({'field': 'a[-1]'}, 'count from 0'),
        ({'type': 'Float64'}, 'must look like'),
        ({'time_source': 'period'}, 'set sample_period'),
        ({'sample_period': 0.1}, 'remove sample_period'),
        ({'type': 'a/B', 'signals.b.topic': 'a', 'signals.b.type': 'a/C'}, 'one type'),
        ({f'signals.s{n}.topic': 'a' for n in range(1000)}, 'at most 1000'),
    ],
)
def test_other_mistakes_are_named(extra, words):
    with pytest.raises(ValueError, match=words):
        parse({'L': 1, 'T': 1, 'signals.a.topic': 'a', **extra})


def test_a_parameter_meant_for_other_nodes_is_a_warning(rig):
    node = rig.start(wildcard(GOOD + ', robot_name: r2, camera: {fps: 30}'))
    rig.more(rig.listen('ready'), 1)
    assert 'ignoring' in node.log and 'robot_name' in node.log and 'camera.fps' in node.log


@pytest.mark.parametrize(
    'key', ['l', 'Noise', 'nosie', 'smooth', 'maxError', 'time_out', 'signal.b.topic', 'b.L']
)
def test_a_near_miss_is_not_foreign(key):
    ours, foreign = without_foreign({key: 1, 'use_rviz': True, 'frame_prefix': 'x'})
    assert (list(ours), foreign) == ([key], ['use_rviz', 'frame_prefix'])
