"""A parameter file gives `dgf` what it gives a real node of the same name."""

import random

import pytest

from dgf_differentiator import InputError
from dgf_differentiator.settings.parameter_file import read_parameters

SIGNAL = 'signals: {x: {topic: a}}'
NODES = ['/one', '/left/one', '/left/two', '/left/arm/one', '/right/one', '/left']


def section(name, body):
    return f'{name}:\n  ros__parameters: {{{body}}}\n'


@pytest.fixture
def write(tmp_path):
    def save(text):
        path = tmp_path / 'params.yaml'
        path.write_text(text)
        return str(path)

    return save


@pytest.fixture
def from_ros(ros):
    """Return the parameters that rclpy gives a node, or None if it refuses the file."""
    import rclpy

    def start(path, name):
        namespace, _, name = name.rpartition('/')
        try:
            node = rclpy.create_node(
                name,
                namespace=namespace,
                cli_args=['--ros-args', '--params-file', path],
                enable_rosout=False,
                start_parameter_services=False,
            )
        except RuntimeError:
            return None
        given = {key: parameter.value for key, parameter in node._parameter_overrides.items()}
        node.destroy_node()
        return given

    keeper = rclpy.create_node('keeper')  # DDS starts anew with each first node
    yield start
    keeper.destroy_node()


def typed(value):
    """Tell True from 1, but not 1 from 1.0, and let NaN equal itself."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(typed, value))
    return repr(float(value) if type(value) is int else value)


def random_values(rng, depth=0):
    entries = []
    for _ in range(rng.randint(1, 3)):
        if depth < 2 and rng.random() < 0.3:
            key = rng.choice(['g', 'h', 'g.h'])
            entries.append(f'{key}: {{{random_values(rng, depth + 1)}}}')
        else:
            value = rng.choice(['{}', '{}.5', 'text{}']).format(rng.randrange(1000))
            entries.append(f'{rng.choice("abc")}: {value}')
    return ', '.join(entries)


def random_nodes(rng, depth=0):
    if depth == 2 or (depth and rng.random() < 0.6):
        return f'ros__parameters: {{{random_values(rng)}}}'
    names = ['**', '*', 'one', 'two', 'left', 'left/**', 'left/*', '**/one', '*/one', 'arm/one']
    keys = ['/' * (not depth and rng.random() < 0.7) + rng.choice(names) for _ in range(5)]
    return ', '.join(f'"{k}": {{{random_nodes(rng, depth + 1)}}}' for k in keys[: 5 - 3 * depth])


@pytest.mark.parametrize('seed', range(25))
def test_wildcards_nesting_and_precedence_are_those_of_ros(write, from_ros, seed):
    everyone = f'"/**": {{ros__parameters: {{{SIGNAL}}}}}'
    entries = [random_nodes(random.Random(seed)), everyone]
    path = write('{' + ', '.join(entries[:: 1 if seed % 2 else -1]) + '}')
    for node in NODES:
        assert typed(read_parameters(path, node)) == typed(from_ros(path, node))


def test_values_have_the_types_that_ros_gives_them(write, from_ros):
    plain = (
        'y Y n Off tRue 1 -1 +1 010 08 0x1F 1_000 1,5 1e-3 1E3 .5 5. 1:30 0b1 0o7 ~ null '
        '.inf -.INF .NaN inf -Infinity nan .iNf 2001-01-01 99999999999999999999'
    )
    marked = ['"1"', "'y'", '""', '!!str 5', '&unused 5', '|-\n      7', '[1, 2]', '[a, "y"]']
    values = plain.split() + marked
    lines = [f'    v{index}: {value}\n' for index, value in enumerate(values)]
    path = write('/**:\n  ros__parameters:\n' + ''.join(lines))
    assert typed(read_parameters(path)) == typed(from_ros(path, '/one'))


@pytest.mark.parametrize(
    'text',
    [
        section('/left/one', f'L: 1, {SIGNAL}') + section('/**', 'L: 2'),
        section('/**', 'L: 1') + section('/left/one', f'L: 2, {SIGNAL}') + section('/**', 'L: 3'),
        section('/left/one', SIGNAL) + section('/**', 'L: 2') + section('left/one', 'L: 3'),
        section('/**', f'L: 1, {SIGNAL}') + '---\n' + section('/left/*', 'L: 2'),
        section('/**', f'L: 1, L: 2.5, T: 1.5, T: 2.5, a: &x 1, b: &x 2, {SIGNAL}'),
        f'/left/:\n  two: {{ros__parameters: {{L: 1}}}}\n  one: {{ros__parameters: {{{SIGNAL}}}}}',
        f'/:\n  two: {{ros__parameters: {{L: 1}}}}\n  left/one: {{ros__parameters: {{{SIGNAL}}}}}',
    ],
)
def test_corners_are_those_of_ros(write, from_ros, text):
    path = write(text)
    assert typed(read_parameters(path, '/left/one')) == typed(from_ros(path, '/left/one'))


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        (section('/**', 'L: &big 5, T: *big'), 'line 2 has the YAML alias *big'),
        (section('/**', 'signals: {a: &s {topic: a}, b: *s}'), 'alias *s'),
        (section('/**', 'signals: {a: &s {topic: a}, b: {<<: *s}}'), 'alias *s'),
        ('one: &all\n  ros__parameters: {L: 1}\ntwo: *all\n', 'line 3 has the YAML alias'),
        ('/**:\n  ros__parameters:\n    L:\n', 'line 3 has no value'),
        (section('/**', 'a: [1, 2.5]'), 'mixed types'),
        (section('/left*', 'L: 1'), 'no node name'),
        (section('my-node', 'L: 1'), 'no node name'),
        ('/left:\n  /one:\n    ros__parameters: {L: 1}\n', "'/left//one'"),
        ('ros__parameters: {L: 1}\n', 'outside ros__parameters'),
        ('one: {L: 1}\n', 'outside ros__parameters'),
    ],
)
def test_what_ros_refuses_is_refused(write, from_ros, text, words):
    path = write(text)
    assert from_ros(path, '/one') is None
    with pytest.raises(InputError) as error:
        read_parameters(path)
    assert words in str(error.value)


ARMS = section('/left/**', f'L: 1, {SIGNAL}') + section('/right/**', f'L: 2, {SIGNAL}')
SHARED = section('/**', f'L: 9, {SIGNAL}')
LIMITS = section('/left/**', 'L: 1') + section('/right/**', 'L: 2')
NAMED = section('/left/one', f'L: 1, {SIGNAL}') + section('/right/two', f'L: 2, {SIGNAL}')


@pytest.mark.parametrize(
    ('text', 'node', 'L'),
    [
        (ARMS, None, None),
        (ARMS, 'dgf_differentiator', None),
        (ARMS, '/middle/dgf', None),
        (ARMS, 'left', 1),
        (ARMS, '/right/any_name', 2),
        (ARMS, 'right/any_name', 2),
        (ARMS.replace('**', '*'), '/right', 2),
        (SHARED, 'any_name', 9),
        (SHARED + LIMITS, None, None),
        (SHARED + LIMITS, 'right', 2),
        (SHARED + LIMITS, '/middle/dgf', 9),
        (SHARED + LIMITS, 'lfet', None),
        (SHARED + section('/left/**', 'L: 1'), None, 1),
        (SHARED + section('/camera/**', 'fps: 30, timeout: 1'), None, 9),
        (SHARED + section('one', 'L: 1'), None, 9),
        (SHARED + section('one', 'L: 1'), 'one', 1),
        (SHARED + section('/robot/dgf_differentiator', 'L: 1'), None, 1),
        (section('/**/one', SIGNAL) + LIMITS, None, None),
        (section('/**/one', SIGNAL) + LIMITS, 'one', None),
        (section('/**/one', SIGNAL) + LIMITS, 'left', 1),
        (section('/*/one', f'L: 3, {SIGNAL}'), 'one', 3),
        (section('/left/one', SIGNAL) + LIMITS, None, 1),
        (NAMED, None, None),
        (NAMED, 'two', 2),
        (NAMED, '/two', 2),
        (NAMED, 'left', 1),
        (NAMED, 'three', None),
    ],
)
def test_the_node_is_chosen_or_asked_for(write, text, node, L):
    if L is None:
        with pytest.raises(InputError, match=r'/left/\w+, /right/\w+. Choose one with --node'):
            read_parameters(write(text), node)
    else:
        assert read_parameters(write(text), node) == {'L': L, 'signals.x.topic': 'a'}


def test_run_uses_the_chosen_section_and_tells_of_a_near_miss(dgf, write, tmp_path):
    log = tmp_path / 'log.csv'
    log.write_text('time,x\n' + ''.join(f'{k / 100},{k * k / 1e4}\n' for k in range(50)))
    path = write(SHARED + LIMITS + section('/robot/one', 'L: 3'))
    for node, L in (('left', 1), ('/right/dgf', 2), ('one', 3), ('/robot/one', 3), ('/one', 9)):
        code, out, err = dgf('run', log, '--config', path, '--node', node, '--T', 0.1)
        assert (code, out) == dgf('run', log, '--field', 'x', '--L', L, '--T', 0.1)[:2]
        assert code == 0 and ('/robot/one does not apply' in err) == (node == '/one')
