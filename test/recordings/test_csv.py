"""CSV as people save it gives the clean file's result, or a message that names the cause."""

from datetime import datetime, timedelta
import gzip
import math

import numpy as np
import pytest

from dgf_differentiator import InputError
from dgf_differentiator.recordings import Format, Selection, open_recording

MS = [10 * k for k in range(40)]
X = [round(math.sin(k / 5), 4) for k in range(40)]
EPOCH = 1_764_079_894_202_406_377


def table(header='time,position', row=lambda ms, x: f'{ms / 1000},{x}'):
    return '\n'.join([header] * bool(header) + list(map(row, MS, X))) + '\n'


def iso(ms):
    return (datetime(2025, 12, 31, 23, 59, 59, 900000) + timedelta(milliseconds=ms)).isoformat()


def read(tmp_path, content, field='position', topic=None, **form):
    path = tmp_path / 'log.csv'
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return open_recording(path, Format(**form)).read([Selection('a', field, topic)])


CLEAN = table()
EUROPEAN = CLEAN.replace(',', ';').replace('.', ',')
SAME = {
    **{name: (CLEAN.encode(name), {}) for name in ('utf-8-sig', 'utf-16', 'utf-16-be', 'utf-32')},
    'cp1252': (table('time,Länge').encode('cp1252'), {'field': 'länge'}),
    'cp1251': (table('time,угол').encode('cp1251'), {'field': 'угол', 'encoding': 'cp1251'}),
    'gzip': (gzip.compress(CLEAN.encode()), {}),
    'crlf': (CLEAN.replace('\n', '\r\n'), {}),
    'cr': (CLEAN.replace('\n', '\r'), {}),
    'no last newline': (CLEAN.rstrip(), {}),
    'semicolons and decimal commas': (EUROPEAN, {}),
    'sep line': ('sep=;\n' + EUROPEAN, {}),
    'tabs and decimal commas': (EUROPEAN.replace(';', '\t'), {}),
    'quoted decimal commas': (
        table(row=lambda ms, x: f'"{ms / 1000}";"{x}"'.replace('.', ',').replace(';', ',')),
        {},
    ),
    'spaces': (CLEAN.replace(',', '   '), {}),
    'padding': (CLEAN.replace(',', ' , '), {}),
    'titles': ('Run 7, left arm\nRate,100\n\n' + CLEAN, {}),
    'padded title': ('Run 7;;\n' + EUROPEAN.replace('\n', ';\n'), {}),
    'comments': ('# a "note\n' + CLEAN.replace('0.2,', '# halfway, "so far\n0.2,'), {}),
    'commented header': ('# ' + CLEAN, {}),
    'units row': (CLEAN.replace('position\n', 'position\ns,rad\n'), {}),
    'empty rows': (CLEAN.replace('\n0.1', '\n\n,\n0.1'), {}),
    'empty cells': (CLEAN.replace('\n0.2,', '\n0.195,\n0.196,N/A\n0.2,'), {}),
    'trailing separators': (CLEAN.replace('\n', ',,\n'), {}),
    'header again': (CLEAN.replace('\n0.2,', '\ntime,position\n0.2,'), {}),
    'letter case and units': (table('Time (S), POSITION [rad]'), {}),
    'unicode minus': (CLEAN.replace('-', '−'), {}),
    'index column': (table(',time,position', lambda ms, x: f'{ms // 10},{ms / 1000},{x}'), {}),
    'no header': (table(''), {'field': '1'}),
    'no header, time last': (
        table('', lambda ms, x: f'{x},{ms / 1e3}'),
        {'field': '0', 'time': '1'},
    ),
    'ms by name': (table('time_ms,position', lambda ms, x: f'{ms},{x}'), {}),
    'µs by name': (table('t [µs],position', lambda ms, x: f'{ms}000,{x}'), {}),
    'ns by flag': (table(row=lambda ms, x: f'{ms}000000,{x}'), {'time_unit': 'ns'}),
    'epoch ns': (table(row=lambda ms, x: f'{EPOCH + ms * 10**6},{x}'), {}),
    'epoch ms': (table(row=lambda ms, x: f'{EPOCH // 10**6 + ms},{x}'), {}),
    'iso': (table(row=lambda ms, x: f'{iso(ms)},{x}'), {}),
    'iso with zone': (table(row=lambda ms, x: f'{iso(ms).replace("T", " ")}+01:00,{x}'), {}),
    'iso with a space, and text': (
        table('time,position,frame', lambda ms, x: f'{iso(ms).replace("T", " ")},{x},base'),
        {},
    ),
    'empty first cell': (
        table('time,position,frame', lambda ms, x: f'{ms / 1000},,a\n{ms / 1000},{x},a'),
        {},
    ),
    'cut short': (table('time,position,z', lambda ms, x: f'{ms / 1000},{x},0') + '0.4,0.', {}),
    'PlotJuggler': (
        table(
            '__time,/js/elbow/position,/js/hand/position',
            lambda ms, x: f'{ms / 1000},{x},\n{ms / 1000 + 0.001},,5',
        ),
        {'field': 'position[elbow]', 'topic': '/js'},
    ),
    'rostopic': (
        table(
            '%time,field.header.stamp,field.name0,field.name1,field.position0,field.position1',
            lambda ms, x: (
                f'{EPOCH + ms**2},{EPOCH + ms * 10**6},'
                + (f'a,b,{x},9' if ms % 20 else f'b,a,9,{x}')
            ),
        ),
        {'field': 'position[a]'},
    ),
    'quaternion': (
        table(
            't,q.x,q.y,q.z,q.w',
            lambda ms, x: f'{ms / 1000},0,0,{math.sin(x / 2)},{math.cos(x / 2)}',
        ),
        {'field': 'q.yaw'},
    ),
}


@pytest.mark.parametrize('name', SAME)
def test_it_reads_as_the_clean_file(tmp_path, name):
    content, options = SAME[name]
    recording = read(tmp_path, content, **options)
    assert (recording.times - recording.times[0]).tolist() == [ms * 10**6 for ms in MS]
    assert recording.values[:, 0] == pytest.approx(X, abs=1e-15)


@pytest.mark.parametrize('style', [str, lambda ns: f'{ns // 10**9}.{ns % 10**9:09}'])
def test_epoch_times_keep_every_nanosecond(tmp_path, style):
    content = table(row=lambda ms, x: f'{style(EPOCH + ms * 1000003)},{x}')
    assert read(tmp_path, content).times.tolist() == [EPOCH + ms * 1000003 for ms in MS]


def test_a_mark_that_shows_only_late_in_the_file(tmp_path):
    rows = [f'{k};{0 if k < 900 else "0,5"}' for k in range(1000)]
    assert read(tmp_path, '\n'.join(['ms;position', *rows])).values[-1, 0] == 0.5


def test_a_mark_in_doubt_needs_the_flag(tmp_path):
    content = table('ms\tposition', lambda ms, x: f'{ms}\t1,{ms:03}')
    with pytest.raises(InputError, match='--decimal'):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal=',').values[1, 0] == 1.01
    assert read(tmp_path, content, decimal='.').values[1, 0] == 1010


def test_nan_is_a_sample_and_an_empty_cell_is_not(tmp_path):
    recording = read(tmp_path, 'time,position\n0,1\n0.1,nan\n0.2,\n,4\n0.3,2\n')
    np.testing.assert_array_equal(recording.values[:, 0], [1, math.nan, 2])
    assert 'no time' in recording.warnings[0]


@pytest.mark.parametrize(
    ('content', 'words'),
    [
        (table(row=lambda ms, x: f'{ms},{x}'), '--time-unit'),
        (table(row=lambda ms, x: f'01/02/2024 10:00:00.{ms:03},{x}'), 'not an ISO date'),
        (table(row=lambda ms, x: f'1.76E+18,{x}'), 'more digits'),
        (table(row=lambda ms, x: f'{-ms / 1000},{x}'), 'Sort the rows'),
        (CLEAN.replace('.', ','), 'save with semicolons'),
        (CLEAN.replace('0.2,', '0.2,1_0\n0.2,'), "line 22: '1_0'"),
        (CLEAN.replace('0.2,', '0.2,"'), 'line 22: a quotation mark'),
        (CLEAN.replace('0.0,0.0', '0.0,about 0'), "line 2: 'about 0'"),
        (CLEAN.replace('0.0,0.0', '#DIV/0!,0'), "line 2: '#DIV/0!'"),
        (table(row=lambda ms, x: f'4 Mar 2025 10:00:00.{ms:03},{x}'), 'not an ISO date'),
        (CLEAN + 'Total,3\n', "line 42: 'Total'"),
        (EUROPEAN + '0,4;0.5\n', 'decimal mark'),
        (table('when,position'), '--time, one of: when'),
        (table('time (min),position'), 'minutes'),
        (table('time,postion'), "Did you mean 'postion'"),
        (table('time,position,position'), 'Give its number'),
        (table(''), 'no header'),
        ('', 'no row of numbers'),
        ('time,position\n', 'no row of numbers'),
        (b'PK\x03\x04' + bytes(50), 'Save the sheet as CSV'),
        (bytes(range(256)), 'neither text nor a bag'),
        (gzip.compress(CLEAN.encode())[:60], 'damaged gzip'),
    ],
)
def test_doubt_gives_a_message(tmp_path, content, words):
    with pytest.raises(InputError) as error:
        read(tmp_path, content)
    assert words in str(error.value)
