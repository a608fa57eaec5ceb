"""Joints, arrays, poses and lists by key, through `dgf run` and `dgf identify`."""

import math

import numpy as np
import pytest
import yaml

from dgf_differentiator.settings.parameter_file import read_parameters, render
from support import bags
from support.poses import tumbling
from support.signals import falls
from support.tables import read_output, write_csv

T = np.arange(400) * 0.01
BASIC = ['--L', 3, '--T', 0.5]
POSE = [*BASIC, '--angular-L', 3]
POSITION, QUATERNION, LINEAR, ANGULAR = tumbling(T)


@pytest.fixture
def run(dgf):
    def run(*arguments):
        code, out, err = dgf('run', *arguments)
        assert code == 0, err
        return read_output(out), err

    return run


@pytest.fixture
def identified(dgf, tmp_path):
    """Return the file that identify writes, its one signal, and the findings."""

    def identified(*arguments):
        config = tmp_path / 'params.yaml'
        code, _, err = dgf('identify', *arguments, '-o', config)
        assert code == 0, err
        (signal,) = yaml.safe_load(config.read_text())['/**']['ros__parameters'][
            'signals'
        ].values()
        return config, signal, err

    return identified


def twist_error(out, name, half, truth):
    rows = ~np.isnan(out[f'{name}/ready'])
    estimate = np.column_stack([out[f'{name}/{half}.{axis}'][rows] for axis in 'xyz'])
    ready = out[f'{name}/ready'][rows] == 1
    assert ready.mean() > 0.5
    return np.abs(estimate - truth)[ready].max()


@pytest.fixture
def robot(tmp_path):
    """An arm whose joints change places, and a hand that comes at 1 s and goes at 3 s."""
    arm = [{'a': math.sin(t), 'left/b-1, "x"': 2 * t} for t in T]
    messages = [
        (t, bags.joint_state(t, dict(sorted(joints.items(), reverse=k % 2))))
        for k, (t, joints) in enumerate(zip(T, arm, strict=True))
    ]
    messages += [(t, bags.joint_state(t, {'hand': -t})) for t in T[100:300:2] + 0.005]
    return bags.write_bag(tmp_path / 'bag', '/joint_states', messages)


@pytest.mark.parametrize('rows', [10**5, 37])
def test_joints_in_any_order_from_several_publishers(run, robot, monkeypatch, rows):
    monkeypatch.setattr('dgf_differentiator.cli.run.ROWS', rows)
    out, _ = run(robot, '--field', 'position[*]', *BASIC)
    t = out['time'] - out['time'][0]
    for joint, truth in (('a', np.cos(t)), ('left/b-1, "x"', 2), ('hand', -1)):
        error = (out[f'position/{joint}/derivative'] - truth)[out[f'position/{joint}/ready'] == 1]
        assert len(error) > 70 and np.abs(error).max() < 0.01
    changes = t[1:][np.diff(out['position/ready']) != 0]
    assert changes == pytest.approx([0.5, 1.005, 1.505, 3.49], abs=0.021)


def test_only_and_a_joints_own_settings(dgf, run, robot, tmp_path):
    signal = {'topic': '/joint_states', 'field': 'position[*]', 'only': ['a', 'hand']}
    signal['joints'] = {'hand': {'T': 1.0}, 'hnad': {'L': 9.0}}
    config = tmp_path / 'params.yaml'
    config.write_text(render({'L': 3.0, 'T': 0.5}, {'arm': signal}))
    for flags, rise in (([], 2.005), (['--T', 0.2], 1.205)):
        out, err = run(robot, '--config', config, *flags)
        assert len(out) == 1 + 2 * 4 + 1 and "Did you mean 'hand'" in err
        first = out['time'][np.argmax(out['arm/ready'])] - out['time'][0]
        assert first == pytest.approx(rise, abs=0.021)
    assert 'never be ready' in dgf('run', robot, '--config', config, '--only=a', '--only=z')[2]


def test_the_parameter_file_holds_lists_whole_numbers_and_any_joint_name(tmp_path):
    names = ['y', 'a.b', 'c: {d}', '1', 'угол/2']
    signal = {'only': names, 'joints': {name: {'max_outliers': 2, 'L': 1.5} for name in names}}
    path = tmp_path / 'params.yaml'
    path.write_text(render({}, {'arm': signal, 'next': {'L': 2.0}}), 'utf-8')
    own = {f'signals.arm.joints.{n}.{k}': v for n in names for k, v in signal['joints'][n].items()}
    assert read_parameters(path) == {'signals.arm.only': names, **own, 'signals.next.L': 2.0}
    assert 'max_outliers: 2,' in path.read_text('utf-8')


def test_the_node_reads_such_a_file_alike(rig):
    joints = {'a.b': {'L': 1.5}, 'y': {'max_outliers': 2}}
    signal = {'topic': 'joints', 'field': 'position[*]', 'only': [*joints], 'joints': joints}
    rig.start(render({'L': 3.0, 'T': 0.5}, {'arm': signal, 'next': {'topic': 'x', 'L': 2.0}}))
    assert rig.get('signals.arm.joints.a.b.L') == 1.5 and rig.get('signals.next.L') == 2.0
    assert rig.get('signals.arm.joints.y.max_outliers') == 2
    assert list(rig.get('signals.arm.only')) == ['a.b', 'y']


def test_a_whole_robot_in_one_short_file(identified, run, tmp_path):
    t, rng = np.arange(1500) * 0.01, np.random.default_rng(0)
    sizes = {'j1': 1.0, 'j2': 1.4, 'j3': 0.8, 'wrist': 9.0, 'idle': 0.0}
    table = {
        f'position[{k}]': a * np.sin(2 * t) + rng.uniform(-1e-3, 1e-3, len(t))
        for k, a in sizes.items()
    }
    table['position[locked]'] = 0 * t
    table['position[wheel]'] = (
        3 * t + np.sin(2 * t) + rng.uniform(-1e-3, 1e-3, len(t))
    ) % math.tau
    path = write_csv(tmp_path / 'log.csv', time=t, **table)
    config, signal, err = identified(path, '--field', 'position[*]')
    assert 5.6 <= signal['L'] <= 12 and signal['smoothing'] and 'still: idle, locked' in err
    assert signal['joints'] == {
        'wrist': {'L': pytest.approx(54, rel=0.2)},
        'wheel': {'wrap': math.tau},
    }
    assert len(config.read_text().splitlines()) < 30
    ready = run(path, '--config', config)[0]['position/ready']
    assert ready[-1] and not falls(ready)
    known = identified(path, '--field=position[*]', '--L=60')[1]
    assert known['L'] == 60 and known['joints'] == {'wheel': {'wrap': math.tau}}


def test_what_one_joint_shows_of_its_messages_holds_for_the_others(identified, tmp_path):
    t = np.arange(1600) * 0.005
    stamps = np.arange(1600) // 4 * 0.02 + np.arange(1600) % 4 * 1e-4
    idle = np.random.default_rng(0).normal(0, 1e-3, len(t))
    path = write_csv(tmp_path / 'log.csv', time=stamps, q_a=np.sin(t) + idle / 10, q_b=idle)
    assert identified(path, '--field', 'q[*]')[1]['time_source'] == 'steady'


@pytest.mark.parametrize(
    ('pattern', 'field', 'keys'),
    [
        ('position[{}]', 'position[*]', 'ab'),
        ('position_{} [rad]', 'position[*]', 'ab'),
        ('- {}_position', 'position[*]', ['arm_1', 'arm_2']),
        ('/joint_states/{}/position', 'position[*]', ['knee_l', 'knee_r']),
        ('q{}', 'q[*]', '01'),
        ('field.data{}', 'data[*]', '01'),
    ],
)
def test_arrays_in_csv_columns(run, tmp_path, pattern, field, keys):
    table = {pattern.format(key): (k + 1) * T for k, key in enumerate(keys)}
    path = write_csv(tmp_path / 'log.csv', time=T, velocity_a=T, **table)
    out, name = run(path, '--field', field, *BASIC)[0], field[:-3]
    assert [out[f'{name}/{key}/derivative'][-1] for key in keys] == pytest.approx([1, 2])
    assert len(out) == 10 and out[f'{name}/ready'][-1]


def test_joints_as_rostopic_writes_them(run, tmp_path):
    odd = np.arange(len(T)) % 2 == 1
    table = {'%time': np.round(T * 1e9).astype(int)}
    for place, first in enumerate((odd, ~odd)):
        table[f'field.name{place}'] = np.where(first, 'a', 'b')
        table[f'field.position{place}'] = np.where(first, T, -T)
    out, _ = run(write_csv(tmp_path / 'log.csv', **table), '--field', 'position[*]', *BASIC)
    assert [out[f'position/{joint}/derivative'][-1] for joint in 'ab'] == pytest.approx([1, -1])


@pytest.mark.parametrize(('field', 'name'), [('data[*]', 'data'), ('data[0]', 'data_0')])
def test_a_change_of_length_restarts_an_index(run, tmp_path, field, name):
    messages = [(t, bags.array([t, 2 * t, 3 * t][: 3 if t < 2 else 2])) for t in T]
    out, err = run(bags.write_bag(tmp_path / 'bag', '/a', messages), '--field', field, *BASIC)
    assert falls(out[f'{name}/ready']) == [200] and out[f'{name}/ready'][-1]
    assert "list's length" in err


def test_a_pose_and_its_halves(dgf, run, tmp_path):
    flipped = QUATERNION * np.random.default_rng(0).choice([-1, 1], (len(T), 1))
    flipped[250] = 0
    messages = [(t, bags.pose(t, p, q)) for t, p, q in zip(T, POSITION, flipped, strict=True)]
    bag = bags.write_bag(tmp_path / 'bag', '/mocap', messages)
    assert {'pose', 'pose.position', 'pose.orientation'} <= set(dgf('run', bag)[1].split())
    out, err = run(bag, '--field', 'pose', *POSE, '--noise', 1e-9, '--angular-noise', 1e-9)
    assert twist_error(out, 'pose', 'linear', LINEAR) < 0.04 and '1 samples had no usable' in err
    assert twist_error(out, 'pose', 'angular', ANGULAR) < out['pose/angular_error_bound'][250]
    world = np.column_stack([-np.sin(T), np.cos(T), 0.3 + 0 * T])
    out, _ = run(bag, '--field=pose', *POSE, '--frame=world')
    assert twist_error(out, 'pose', 'linear', world) < 0.02
    out, _ = run(bag, '--field=pose.position', '--field=pose.orientation', *BASIC)
    assert twist_error(out, 'position', 'linear', world) < 0.01
    assert twist_error(out, 'orientation', 'angular', ANGULAR) < 0.03
    assert 'pose is a pose, so angular_L must' in dgf('run', bag, '--field=pose', *BASIC)[2]
    assert 'angular_L: 3.0' in dgf('run', bag, '--field=pose', '--T=1', '--angular-L=3')[2]


@pytest.mark.parametrize(
    ('names', 'field', 'name'),
    [
        (
            'position.x position.y position.z '
            'orientation.x orientation.y orientation.z orientation.w',
            'pose',
            'pose',
        ),
        ('tx ty tz qx qy qz qw', 'pose', 'pose'),
        ('p_RS_R_x p_RS_R_y p_RS_R_z q_RS_x q_RS_y q_RS_z q_RS_w', 'pose', 'pose'),
        (
            ' '.join(
                f'/tf/odom/base/{half}/{axis}'
                for half, axes in (('translation', 'xyz'), ('rotation', 'xyzw'))
                for axis in axes
            ),
            'transforms[base].transform',
            'base',
        ),
    ],
)
def test_a_pose_in_csv_columns(run, identified, tmp_path, names, field, name):
    table = dict(zip(names.split(), np.column_stack([POSITION, QUATERNION]).T, strict=True))
    path = write_csv(tmp_path / 'log.csv', time=T, **table)
    config, signal, _ = identified(path, '--field', field)
    assert 1 <= signal['L'] <= 2 and 1.4 <= signal['angular_L'] <= 2.8
    for flags in (['--field', field, *POSE], ['--config', config]):
        out, _ = run(path, *flags)
        assert twist_error(out, name, 'linear', LINEAR) < 0.02
        assert twist_error(out, name, 'angular', ANGULAR) < 0.02


def test_identify_a_lone_quaternion_and_a_body_that_never_turns(identified, run, tmp_path):
    table = dict(zip(['qx', 'qy', 'qz', 'qw'], QUATERNION.T, strict=True))
    path = write_csv(tmp_path / 'imu.csv', time=T, **table)
    config, signal, _ = identified(path, '--field', 'q', '--L', 4)
    assert signal['angular_L'] == 4 and 'L' not in signal
    assert twist_error(run(path, '--config', config)[0], 'q', 'angular', ANGULAR) < 0.02
    table = {'x': np.sin(T), 'y': 0 * T, 'z': 0 * T, 'qx': 0 * T, 'qy': 0 * T, 'qz': 0 * T}
    _, _, err = identified(write_csv(path, time=T, **table, qw=1 + 0 * T), '--field', 'pose')
    assert 'set angular_L yourself' in err and 'true for 100.0%' in err


def test_a_real_pose_follows_its_gyro(run, identified, recordings, tmp_path):
    rows = np.genfromtxt(
        recordings / 'channels' / 'tumvi__pose.csv.gz', delimiter=',', max_rows=3000, dtype=str
    )
    path = write_csv(tmp_path / 'log.csv', **dict(zip(rows[0], rows[1:].T, strict=True)))
    out, _ = run(path, '--config', identified(path, '--field', 'pose')[0])
    error = np.column_stack([out[f'pose/angular.{a}'] for a in 'xyz']) - rows[1:, -3:].astype(
        float
    )
    assert not falls(out['pose/ready']) and np.sqrt(np.mean(error[200:] ** 2)) < 0.105


def test_tf_by_child_frame_with_its_own_stamps(run, identified, tmp_path):
    messages = [(t, bags.tf(bags.transform(t + 50, 'map', 'odom', (9 * t, 0, 0)))) for t in T]
    for t, p, q in zip(T[100:], POSITION[100:], QUATERNION[100:], strict=True):
        own = bags.transform(t, 'odom' if t < 2.5 else 'map', 'base', p, q)
        others = [bags.transform(t - 7, 'base', 'wheel', (0, t, 0))] * (round(t * 100) % 2)
        messages.append((t + 0.003 * (t * 100 % 3), bags.tf(*others, own)))
    bag = bags.write_bag(tmp_path / 'bag', '/tf', messages)
    chosen = ['--topic', '/tf', '--field', 'transforms[base].transform']
    out, err = run(bag, *chosen, *POSE)
    assert out['time'] - bags.START / 1e9 == pytest.approx(T[100:], abs=1e-6)
    assert twist_error(out, 'base', 'angular', ANGULAR[100:]) < 0.02
    assert falls(out['base/ready']) == [150] and 'change of frame' in err
    assert identified(bag, *chosen)[1]['field'] == chosen[-1]


def test_a_change_of_frame_in_a_csv_file(run, tmp_path):
    table = dict(zip([f'field.point.{axis}' for axis in 'xyz'], POSITION.T, strict=True))
    table['field.header.frame_id'] = np.where(T < 2, 'odom', 'map')
    out, _ = run(write_csv(tmp_path / 'log.csv', time=T, **table), '--field', 'point', *BASIC)
    assert falls(out['point/ready']) == [200]


def test_a_range_finders_own_limits(run, tmp_path):
    x = np.minimum(1 + 0.5 * T, 2.0)
    kind = 'sensor_msgs/Range'
    messages = [
        (t, bags.make(kind, bags.header(t), 0, 0.1, 0.2, 2.0, r, 0.0))
        for t, r in zip(T, x, strict=True)
    ]
    bag = bags.write_bag(tmp_path / 'bag', '/range', messages)
    table = write_csv(tmp_path / 'log.csv', time=T, range=x, min_range=0 * T, max_range=2 + 0 * T)
    for path in (bag, table):
        out, err = run(path, '--field', 'range', *BASIC)
        assert '200 samples had no usable value' in err and not out['range/ready'][255:].any()


def test_the_time_in_a_field_and_degrees_in_a_bag(dgf, run, identified, tmp_path):
    messages = [
        (k // 5 * 0.05 + k * 1e-6, bags.make('acme/Compass', k * 10_000, (4.0 * k) % 360))
        for k in range(400)
    ]
    bag = bags.write_bag(tmp_path / 'bag', '/compass', messages)
    timing = ['--field=yaw', '--time-source=field', '--time-field=micros', '--time-unit=us']
    for flags in ([*timing, *BASIC], ['--config', identified(bag, *timing, '--L=3')[0]]):
        out, _ = run(bag, *flags)
        assert out['time'] == pytest.approx(T) and not falls(out['yaw/ready'])
        assert out['yaw/derivative'][-1] == pytest.approx(400)
    assert "mean 'micros'" in dgf('run', bag, *timing, *BASIC, '--time-field=mikros')[2]
    assert '--time-field' in dgf('run', bag, '--field=yaw', '--time-unit=us', *BASIC)[2]
