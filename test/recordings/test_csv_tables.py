"""Times in two columns, rows per joint, sections, trackers' formats and `--columns`."""

import gzip
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dgf_differentiator import InputError
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Format, Selection, open_recording
from dgf_differentiator.recordings.text import LONGEST_LINE
from support.tables import read_output

K = np.arange(700)  # more rows than are sampled
X = np.round(np.sin(K / 40), 5)
POSITION = np.column_stack([X, 2 * X, 1 - X])
TURN = Rotation.from_rotvec(np.outer(K / 500, [0.3, -0.5, 0.6]) + np.array([0.2, 0.1, 0.0]))
POSE = np.hstack([POSITION, TURN.as_quat()])


def rows(*columns, separator=','):
    cells = [np.broadcast_to(column, K.shape).tolist() for column in columns]
    return ''.join(separator.join(map(str, row)) + '\n' for row in zip(*cells, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, *fields, topic=None, **form):
        (path := tmp_path / 'log.csv').write_text(content, 'utf-8')
        table = open_recording(path, Format(**form))
        return table.read([Selection(f, f, topic) for f in fields]) if fields else table.describe()

    return read


def numbers(recording, index=0):
    return recording.values[:, [*recording.layouts[index].columns.values()]]


def assert_pose(recording):
    found = numbers(recording)
    assert recording.layouts[0].shape is Shape.POSE and found[:, :3] == pytest.approx(POSITION)
    assert (Rotation.from_quat(found[:, 3:]).inv() * TURN).magnitude().max() < 1e-9


@pytest.mark.parametrize(
    ('start', 'interval'),
    [(0, 10**6), (1_712_345_678_900_000_001, 33_333_333), (7 * 10**9, 2_300_000_000)],
)
@pytest.mark.parametrize(
    ('header', 'form'),
    [
        ('', {}),
        ('', {'time_unit': 's'}),
        ('', {'time': '0'}),
        ('sec,nanosec,frame,x', {}),
        ('stamp_secs,stamp_nsecs,frame,x', {}),
        ('tv_sec,tv_nsec,frame,x', {}),
        ('header.stamp.sec,header.stamp.nanosec,frame,x', {}),
        ('a,b,frame,x', {'time': 'a,b'}),
    ],
)
def test_seconds_and_nanoseconds_are_joined(read, interval, start, header, form):
    times = start + K * interval
    content = f'{header}\n' + rows(*np.divmod(times, 10**9), 'base', X)
    assert read(content, '3', **form).times.tolist() == times.tolist()


def test_the_fraction_may_be_microseconds_and_stand_first(read):
    content = 'usec,sec,x\n' + rows(*np.divmod(K * 12345, 10**6)[::-1], X)
    assert read(content, 'x').times.tolist() == (K * 12345000).tolist()


def test_a_header_stamp_wins_over_the_time_of_recording(read):
    dates = [f'2031/01/02/03:04:{k / 20:09.6f}' for k in K]
    stamp = np.divmod(K * 10**7 + 5 * 10**9, 10**9)
    content = 'time,.header.stamp.secs,.header.stamp.nsecs,.x\n'
    assert set(np.diff(read(content + rows(dates, *stamp, X), 'x').times)) == {10**7}
    assert set(np.diff(read(content + rows(dates, 0, 0, X), 'x').times)) == {5 * 10**7}


def test_what_only_looks_like_a_fraction(read):
    assert set(np.diff(read(rows(K, K * 10**6, X), '1', time_unit='s').times)) == {10**9}
    assert set(np.diff(read(rows(K, K % 7, X), '2', time_unit='s').times)) == {10**9}
    assert 'nanoseconds' in read(rows(K, K * 10**6, X), '2', time_unit='s').warnings[0]
    with pytest.raises(InputError, match='name it with --time'):
        read('time_s,time_us,x\n' + rows(K // 600, K * 10**6 // 600, X), 'x')


@pytest.mark.parametrize(
    'name', ['meas_time', 'sampleTime', 'timestamp_sample', 'Time since start', 'gps_stamp']
)
def test_the_time_under_a_longer_name_beside_an_empty_column(read, name):
    recording = read(f'time,cycle_time,{name},x\n' + rows('', 0.01, K / 100, X), 'x')
    assert recording.times.tolist() == (K * 10**7).tolist()
    assert not read(f'{name},x\n' + rows(K / 100, X), 'x').warnings
    assert read(rows('', K / 100, X), '2').times.tolist() == (K * 10**7).tolist()


def per_joint(key, names, order, lag=0.0):
    blocks = [
        rows(K / 100 + index * lag, name, (index + 1) * X).splitlines(keepends=True)
        for index, name in enumerate(names)
    ]
    lines = blocks if order == 'blocks' else zip(*blocks, strict=True)
    return f'time,{key},angle\n' + ''.join(line for block in lines for line in block)


@pytest.mark.parametrize(
    ('key', 'names', 'order', 'lag'),
    [
        ('name', ['hip', 'knee', 'left foot'], 'turns', 0),
        ('joint_name', ['hip', 'knee'], 'turns', 0.003),
        ('Joint', ['hip', 'knee'], 'blocks', 0),
        ('motor id', ['7', '11', '12'], 'turns', 0.001),
        ('gelenk', ['hip', 'knee'], 'turns', 0),
    ],
)
def test_one_row_per_joint(read, key, names, order, lag):
    content = per_joint(key, names, order, lag)
    assert numbers(read(content, f'angle[{names[1]}]'))[:, 0] == pytest.approx(2 * X)
    whole = read(content, 'angle[*]')
    assert [*whole.layouts[0].columns] == names and np.all(np.diff(whole.times) > 0)
    for index, column in enumerate(whole.layouts[0].columns.values()):
        assert whole.signal(column)[1] == pytest.approx((index + 1) * X)
    with pytest.raises(InputError, match=r'would mix.*angle\[\*\]'):
        read(content, 'angle')


@pytest.mark.parametrize(
    ('name', 'labels'),
    [('name', 'hip'), ('name', np.where(K < 300, 'up', 'down')), ('id', K), ('state', K % 2)],
)
def test_a_label_that_is_no_key(read, name, labels):
    assert numbers(read(f'time,{name},x\n' + rows(K / 100, labels, X), 'x'))[:, 0].tolist() == [*X]


def test_one_row_per_body(read):
    both = zip(
        rows(K / 100, 'a', *POSE.T).split(), rows(K / 100, 'b', *-POSE.T).split(), strict=True
    )
    content = 'time,body,x,y,z,qx,qy,qz,qw\n' + '\n'.join(map('\n'.join, both))
    assert_pose(read(content, 'pose[a]'))


VICON = (
    'Devices\n400\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N\n'
    + rows(K // 4 + 11, K % 4, X, 0, 9)
    + '\nTrajectories\n100\n,,arm:Tip,,,arm:Base,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n'
    + ',,mm,mm,mm,mm,mm,mm\n'
    + rows(K + 11, 0, *POSITION.T, 1, 2, 3)
)


def test_each_section_is_timed_by_its_own_rate(read):
    both = read(VICON, 'arm:Tip', 'Fx')
    times, x = both.signal(both.layouts[0].columns['y'])
    assert both.layouts[0].shape is Shape.POINT and x == pytest.approx(2 * X)
    assert times.astype(int).tolist() == ((K + 10) * 10**7).tolist()
    assert both.signal(1)[0].astype(int).tolist() == ((K + 40) * 2_500_000).tolist()
    assert {'--topic Devices', '--topic Trajectories', '     arm:Base'} <= set(read(VICON))


def test_sections_with_the_same_name_in_them(read):
    content = f'left\ntime,x,a\n{rows(K / 100, X, 0)}\nright\ntime,b,x\n{rows(K / 100, 0, -X)}'
    with pytest.raises(InputError, match=r'left, right\. Give --topic'):
        read(content, 'x')
    assert numbers(read(content, 'x', topic='right'))[:, 0] == pytest.approx(-X)


@pytest.mark.parametrize('between', ['\n', '\n\ntime,x\n', '\n# paused\n', '\n,\n'])
def test_an_empty_row_does_not_end_a_table(read, between):
    content = 'time,x\n' + rows(K / 100, X) + between + rows(K / 100 + 7, X)
    assert len(read(content + '\nmeasure,x\nmean,0\n', 'x').times) == 2 * len(K)


@pytest.mark.parametrize('end', ['\n', '\r\n'])
@pytest.mark.parametrize('separator', ',;\t')
def test_a_line_break_in_a_name(read, end, separator):
    header = separator.join(['"Time\n(ms)"', '"Joint\nangle\n[rad]"', '"a ""b""\nc"']) + '\n'
    content = ('A 5" wheel\n' + header + rows(K, X, 0, separator=separator)).replace('\n', end)
    recording = read(content, 'Joint angle')
    assert numbers(recording)[:, 0].tolist() == [*X] and recording.times[1] == 10**6
    with pytest.raises(InputError, match='line 707'):
        read(content + f'700{separator}oops{separator}0\n', 'Joint angle')


def test_the_tum_format(read):
    assert_pose(read('# trajectory\n' + rows(K / 100, *POSE.T, separator=' '), 'pose'))
    with pytest.raises(InputError, match='--columns x='):  # with commas, w is as often first
        read(rows(K / 100, *POSE.T), 'pose')


@pytest.mark.slow
@pytest.mark.parametrize('order', ['XYZ', 'YXZ', 'ZYX', 'Quaternion'])
@pytest.mark.parametrize('labels', [('Type', 'Name', 'ID', 'AB12'), ('', '', '', '"AB12"')])
def test_motive(read, order, labels):
    axes = 'XYZW' if order == 'Quaternion' else order
    turn = TURN.as_quat() if order == 'Quaternion' else TURN.as_euler(order, degrees=True)
    count = len(axes) + 3
    content = (
        f'Format Version,1.23,Export Frame Rate,100,Rotation Type,{order},Length Units,Meters\n\n'
        f',{labels[0]}{",Rigid Body" * count}{",Marker" * 3}\n'
        f',{labels[1]}{",Rigid Body 1" * count}{",Rigid Body 1:Marker1" * 3}\n'
        f',{labels[2]}{f",{labels[3]}" * (count + 3)}\n'
        f',{",Rotation" * len(axes)}{",Position" * 6}\n'
        f'Frame,Time (Seconds),{",".join(axes)},X,Y,Z,X,Y,Z\n'
    ) + rows(K, K / 100, *turn.T, *POSITION.T, 4, 5, 6)
    assert_pose(read(content, 'Rigid Body 1'))
    assert_pose(read(content, 'pose'))
    assert numbers(read(content, 'Rigid Body 1:Marker1'))[0].tolist() == [4, 5, 6]


def test_columns_build_any_shape(read):
    content = 'time,a,b,"c, m",q[0],q[1],q[2],q[3],r,p (deg),h\n' + rows(
        K / 100,
        *POSITION.T,
        *np.roll(TURN.as_quat(), 1, axis=1).T,
        *(TURN.as_euler('xyz') * [1, 180 / np.pi, 180 / np.pi]).T,
    )
    point = 'z=c, m,X=a,y=2'
    assert_pose(read(content, 'it', columns=f'{point},qw=q[0],qx=q[1],qy=q[2],qz=q[3]'))
    assert_pose(read(content, 'it', columns=f'{point},roll=r,pitch=p,yaw_deg=h'))
    flat = numbers(read(content, 'it', columns='x=a,y=b,yaw=r'))
    assert not flat[:, 2:5].any() and 2 * np.arcsin(flat[:, 5]) == pytest.approx(
        TURN.as_euler('xyz')[:, 0]
    )
    assert [*read(content, 'it', columns='hip=a,Knee=2').layouts[0].columns] == ['hip', 'Knee']


@pytest.mark.parametrize(
    ('columns', 'words'),
    [
        ('a', 'KEY=COLUMN'),
        ('', 'KEY=COLUMN'),
        ('x=a,x=a', 'once for each key'),
        ('x=a,qx=a', 'all of qx'),
        ('x=a,hip=a', 'Joints take other keys'),
        ('x=c', "no column is named 'c'"),
        ('time=0,x=a', '--time 0'),
    ],
)
def test_bad_columns(read, columns, words):
    with pytest.raises(InputError, match=words):
        read('time,a\n' + rows(K / 100, X), 'it', columns=columns)


def test_echoed_yaml_is_named_and_front_matter_is_not(read):
    with pytest.raises(InputError, match='echo it with --csv'):
        read('header:\n  stamp:\n    sec: 5\nname:\n- a\nposition:\n- 0.5\n---\n' * 90)
    assert len(read('---\nrobot: a\n---\ntime,x\n' + rows(K / 100, X), 'x').times) == len(K)


@pytest.mark.parametrize('before', ['', 'time,x\n' + rows(K / 100, X)])
def test_an_endless_line_is_refused_before_it_is_in_memory(tmp_path, before):
    path = tmp_path / 'log.csv.gz'
    path.write_bytes(gzip.compress(before.encode()) + gzip.compress(b'1,' * LONGEST_LINE) * 100)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f'line {before.count(chr(10)) + 1}: over 4,000,000'):
            open_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 10 * LONGEST_LINE
    finally:
        tracemalloc.stop()


def test_a_huge_parameter_file_is_refused(dgf, tmp_path):
    (config := tmp_path / 'p.yaml').write_text('a: [' + '1, ' * 10**6 + ']')
    assert 'over 2 MB' in dgf('run', config, '--config', config)[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ('content', 'flags'),
    [
        ('timestamp,x,y,z\n' + rows(K * 10**4, *POSITION.T), '--field position --time-unit us'),
        ('time,x\n' + rows(K / 2, X), '--field x --time-unit ms'),
        (rows(*POSITION.T, K / 100), '--columns x=0,y=1 --time 3'),
        (VICON, '--field arm:Tip'),
        (per_joint('name', ['hip', 'left foot'], 'turns'), '--field angle[hip]'),
    ],
    ids=lambda value: value if value.startswith('-') else '',
)
def test_the_file_of_identify_reads_the_log_the_same_way(dgf, tmp_path, content, flags):
    (log := tmp_path / 'log.csv').write_text(content)
    dgf('identify', log, *flags.split(), '-o', config := tmp_path / 'p.yaml')
    code, out, err = dgf('run', log, '--config', config)
    assert code == 0, err
    same = read_output(dgf('run', log, *flags.split(), '--L', 99, '--T', 0.1)[1])
    assert [*read_output(out)] == [*same] and [*read_output(out)['time']] == [*same['time']]


def test_a_unit_is_not_carried_over_to_other_columns(dgf, tmp_path):
    (log := tmp_path / 'log.csv').write_text('time,x\n' + rows(K * 10, X))
    dgf('identify', log, '--field', 'x', '--time-unit', 'ms', '-o', config := tmp_path / 'p.yaml')
    log.write_text('time,x,y\n' + rows(K / 100, X, 0))
    assert read_output(dgf('run', log, '--config', config)[1])['time'][-1] == 6.99
