"""Headers as loggers write them, the choice of the time column, and quaternions."""

import math
import random

import pytest

from dgf_differentiator import InputError
from dgf_differentiator.recordings import Format, Selection, open_recording

MS = [10 * k for k in range(40)]
X = [round(math.sin(k / 5), 4) for k in range(40)]
PERIOD = '--time-source period --sample-period'


def table(header, row):
    """Fill the template `row` for each sample. `warm` rises, and `noisy` goes up and down."""
    rng, lines = random.Random(0), [header] * bool(header)
    for ms, x in zip(MS, X, strict=True):
        extra = {'warm': 20 + ms / 100, 'noisy': rng.randrange(20, 40), 'frac': f'{ms:03}'}
        half = {'sin': math.sin(x / 2), 'cos': math.cos(x / 2)}
        lines.append(row.format(s=ms / 1000, ms=ms, x=x, **extra, **half))
    return '\n'.join(lines) + '\n'


@pytest.fixture
def reader(tmp_path):
    def open_text(content, **form):
        path = tmp_path / 'log.csv'
        path.write_text(content, 'utf-8')
        return open_recording(path, Format(**form))

    return open_text


def read(table, field, **timing):
    return table.read([Selection('a', field, **timing)])


def assert_clean(recording):
    assert (recording.times - recording.times[0]).tolist() == [ms * 10**6 for ms in MS]
    assert recording.values[:, 0] == pytest.approx(X, abs=1e-15)


TOP = '$LOG,1\n$VAR,FIRMWARE,v1.2\n$VAR,UNIT_ID,0017\n'
TRACK = table(
    TOP + '$COL,GNSS,time,lat,alt,sats\n$UNIT,GNSS,,deg,m,\n$DATA',
    '$GNSS,2025-03-01T10:00:00.{frac}Z,48.1,{x},7',
)
SENSORS = table(
    TOP + '$COL,BARO,time,pressure,heat\n$UNIT,BARO,s,Pa,deg C\n'
    '$COL,IMU,time,wx,wy,wz,heat\n$UNIT,IMU,ms,deg/s,deg/s,deg/s,deg C\n$DATA',
    '$IMU,{ms},1,{x},3,{noisy}\n$BARO,{s},{noisy},{x}\n$EVENT,5,7',
)
GROUPED = '{s};{cos};0;0;{sin};9.8;{x};0.1'
GROUPS = table('Time (s);Mocap Pose;;;;Accel;;;\n;W;X;Y;Z;X;Y;Z;', GROUPED)
SOLUTION = table(
    '% program : solver 2.4\n% start : 2025/07/08 19:34:18.0 GPST\n%\n% (Q=1:fix,2:float)\n'
    '%  GPST                  latitude(deg)  height(m)   Q',
    '2025/07/08 19:34:18.{frac}   40.1234   {x}   1',
)
READS = {
    'temperature T': (table('ts,id,T,P', '{s},3,{noisy},{x}'), 'P'),
    'rising temperature T': (table('id,T,ts,P', '3,{warm},{s},{x}'), 'P'),
    'rising T before time': (table('T,time,P', '{warm},{s},{x}'), 'P'),
    'temperature t': (table('t,ts,P', '{noisy},{s},{x}'), 'P'),
    'rising t in degrees': (table('t (°C),ts,P', '{warm},{s},{x}'), 'P'),
    'T as the signal': (table('ts,T', '{s},{x}'), 'T'),
    'T as the time': (table('T,P', '{s},{x}'), 'P'),
    'a stamp that stays zero': (table('stamp,time,P', '0,{s},{x}'), 'P'),
    'ts with a unit': (table('ts_ms,P', '{ms},{x}'), 'P'),
    'TimeUS': (table('TimeUS,P', '{ms}000,{x}'), 'P'),
    'dates under any name': (table('P,when', '{x},2025-03-01 10:00:00.{frac}'), 'P'),
    'tags': (TRACK, 'alt'),
    'tags, by number': (TRACK, '3'),
    'tags, with no units': (table('#x\n@N,A,time,P\n', '@A,{s},{x}'), 'P'),
    'tags, units first': (table('$UNIT,A,ms,m\n$COL,A,time,P', '$A,{ms},{x}'), 'P'),
    'tags and semicolons': (TRACK.replace(',', ';'), 'alt'),
    'tags, joined end to end': (
        TRACK.replace(',7\n', ',7\n' + TRACK[: TRACK.index('$DATA')], 1),
        'alt',
    ),
    'several tags': (SENSORS, 'wy'),
    'several tags, equal names': (SENSORS, 'BARO.heat'),
    'several tags, cut short': (SENSORS + '$IMU,400,1,0.', 'IMU.wy'),
    'a title is no tag': (table('Robot,UR5,left,arm\nrobot,time,P', 'UR5,{s},{x}'), 'P'),
    'one tag on each row': (table('$NAMES,time,P\n$UNITS,ms,m', '$DATA,{ms},{x}'), 'P'),
    'long units': (table('time,P,B\nms,metre,gauss', '{ms},{x},1'), 'P'),
    'groups': (GROUPS, 'Accel.Y'),
    'groups, loosely spelt': (GROUPS, 'accel_y'),
    'groups, under a title': ('Trial 2;left arm\n\n' + GROUPS, 'Accel.Y'),
    'groups, by number': (GROUPS, '6'),
    'groups, with a quaternion': (GROUPS, 'Mocap Pose.yaw'),
    'groups, twice': (
        GROUPS.replace('\n0.2;', '\n' + GROUPS[: GROUPS.index('0.0')] + '0.2;'),
        '6',
    ),
    'groups and the unit of time': (
        table('Time;Q;;;;A;;\nms;W;X;Y;Z;X;Y;Z', GROUPED.replace('{s}', '{ms}')),
        'A.Y',
    ),
    'groups, with a name that stands once': (table('Time,Pos,\n,X,Y', '{s},0,{x}'), 'Y'),
    'groups over the time': (table(',A,,B,\ntime,X,Y,X,Y', '{s},0,0,{x},0'), 'B.X'),
    'groups in every cell': (table('time,A,A,B,B\n,x,y,x,y', '{s},0,0,{x},0'), 'B.x'),
    'groups, names and units': (
        table(',A,,B,\ntime,X,Y,X,Y\nms,m,m,m,m', '{ms},0,0,{x},0'),
        'B.X',
    ),
    'groups of groups': (table(',L,,R,\n,p,v,p,v\ntime,X,X,X,X', '{s},0,0,{x},0'), 'R.p.X'),
    'a title as wide as the names': (
        table('Robot,Left arm\ntime,position', '{s},{x}'),
        'position',
    ),
    'more names': (table('# timestamp(s) tx ty P11 P12 P13', '{s} 0 {x}'), 'ty'),
    'more names, with commas': (table('#time,a,b,c', '{s},{x}'), 'a'),
    'more names, under a title that fits': (table('# left arm\n# time a b', '{s} {x}'), 'a'),
    'more names, above a remark': (table('# time a b\n# this is the raw log', '{s} {x}'), 'a'),
    'a label before the names': (table('# columns: time a b', '{s} {x} 0'), 'a'),
    'units after spaces, commented': (table('# time (ms) a (m) b (m)', '{ms} {x} 0'), 'a'),
    'units after spaces': (table('time [s] a [m] b [m]', '{s} {x} 0'), 'a'),
    'names with spaces': (table('Time    Joint A    Joint B', '{s}  0  {x}'), 'Joint B'),
    'prose is no header': (table('# the time is in seconds', '{s} {x}'), '1'),
    'a title is no reason to lose the time': (table('# left arm, second run', '{s} {x}'), '1'),
    'date and time under one name': (SOLUTION, 'height'),
    'date and time, under a title': ('Survey report\n' + SOLUTION, 'height'),
    'date and time, by number': (SOLUTION, '3'),
    'date and time, uncommented': (table('time a b', '2025-07-08 19:34:18.{frac} {x} 0'), 'a'),
    'date and time, not first': (table('id stamp a', '7 2025.07.08 19:34:18.{frac} {x}'), 'a'),
    'date and time, no header': (table('', '2025/07/08 19:34:18.{frac} {x}'), '2'),
    'a date in doubt, and a time': (table('time a', '07/08/2025 19:34:18.{frac} {x}'), 'a'),
    'date and time, two names': (table('date time a', '2025/07/08 19:34:18.{frac} {x}'), 'a'),
}


@pytest.mark.parametrize('name', READS)
def test_it_reads_as_the_clean_file(reader, name):
    content, field = READS[name]
    assert_clean(read(reader(content), field))


@pytest.mark.parametrize(
    ('content', 'field', 'words'),
    [
        (table('id,T,P', '3,{noisy},{x}'), 'P', ["column 'T'", PERIOD]),
        (table('id,T,P', '3,{warm},{x}'), 'T', ['no column is named as the time', PERIOD]),
        (table('a,b', '{x},{x}'), 'b', ['--time, one of: a.', PERIOD]),
        (table('', '{x},{x}'), '1', ["column '0'", PERIOD]),
        (table('', '{noisy},{x}'), '1', ["column '0'", PERIOD]),
        (table('', '{warm}'), '0', [PERIOD]),
        (table('time,a', '-{s},{x}'), 'a', ["column 'time'", 'Sort the rows']),
        (SENSORS, 'heat', ['BARO.heat', 'IMU.heat']),
        (SENSORS + '$BARO,1,2,3,4\n', 'wy', ['line 129']),
        (GROUPS, 'X', ['Mocap Pose.X', 'Accel.X']),
        (table('# id time a', '{s} {warm}'), 'a', ['no header']),
        (table('# id time a', '{s} {x}'), 'a', ['no header']),
    ],
)
def test_doubt_gives_a_message(reader, content, field, words):
    with pytest.raises(InputError) as error:
        read(reader(content), field)
    assert all(word in str(error.value) for word in words), error.value


def test_signals_of_two_tags_each_have_their_own_time(reader):
    recording = reader(SENSORS).read([Selection('a', 'wy'), Selection('b', 'BARO.heat')])
    for column in (0, 1):
        times, values = recording.signal(column)
        assert times.astype(int).tolist() == [ms * 10**6 for ms in MS] and values.tolist() == X


def test_a_file_with_no_time_is_read_as_the_message_says(reader):
    content = table('', '{x},{noisy}')
    assert_clean(read(reader(content), '0', time_source='period', sample_period=0.01))


@pytest.mark.parametrize(
    ('name', 'words'),
    [
        ('temperature T', "taken from column 'ts'"),
        ('T as the time', "taken from column 'T'"),
        ('a stamp that stays zero', "taken from column 'time'"),
        ('more names', "6 names for 3 columns, so the first 3 are used, up to 'ty'"),
        ('a date in doubt, and a time', "taken from column '1'"),
        ('groups', None),
        ('tags', None),
        ('date and time under one name', None),
    ],
)
def test_a_guess_is_told(reader, name, words):
    content, field = READS[name]
    warnings = read(reader(content), field).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_the_listing_shows_the_names_and_marks_the_time(reader):
    assert reader(TRACK).describe() == [
        '  1  time  (the time)',
        '  2  lat [deg]',
        '  3  alt [m]',
        '  4  sats',
    ]


@pytest.mark.parametrize('date', ['', '2025/07/{day} '])
def test_time_runs_on_past_midnight(reader, date):
    stamps = [('08', '23:59:59.8'), ('08', '23:59:59.9'), ('09', '00:00:00'), ('09', '00:00:00.1')]
    rows = [f'{date.format(day=day)}{clock} 1\n' for day, clock in stamps]
    times = read(reader('time a\n' + ''.join(rows)), 'a').times
    assert (times - times[0]).tolist() == [0, 10**8, 2 * 10**8, 3 * 10**8]


@pytest.mark.parametrize(
    ('pattern', 'offered'),
    [
        ('q.{}', 'q.yaw'),
        ('q{}', 'q.yaw'),
        ('Quat{}', 'Quat.yaw'),
        ('q_RS_{} []', 'q_RS.yaw'),
        ('imu_q{}', 'imu_q.yaw'),
        ('q{}_true', 'q_true.yaw'),
        ('/imu/orientation/{}', '/imu/orientation.yaw'),
        ('field.orientation.{}', 'field.orientation.yaw'),
    ],
)
def test_a_quaternion_is_listed_suggested_and_read(reader, pattern, offered):
    names = ','.join(map(pattern.format, 'wxyz'))
    log = reader(table(f'time,{names},x,y,z', '{s},{cos},0,0,{sin},1,2,3'))
    assert offered in map(str.strip, log.describe())
    with pytest.raises(InputError) as error:
        read(log, 'yaw')
    assert f"Did you mean '{offered}'?" in str(error.value)
    assert_clean(read(log, offered))


def test_a_position_and_a_turn_rate_are_not_offered_as_a_quaternion(reader):
    assert len(reader(table('time,x,y,z,w', '{s},3,{x},0,0.5')).describe()) == 5
