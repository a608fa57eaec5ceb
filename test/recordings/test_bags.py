"""Bags in every storage form."""

from contextlib import closing
import math
import shutil
import sqlite3

import numpy as np
import pytest

from dgf_differentiator import InputError
from dgf_differentiator.recordings import Selection, open_recording
from dgf_differentiator.recordings.bag_files import zstd

pytest.importorskip('rosbags')

from rosbags import rosbag1, rosbag2
from rosbags.rosbag2 import storage_mcap
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

EPOCH = 1_764_079_894_202_406_377
STAMPS = [EPOCH + k * 10_000_001 for k in range(60)]
JOINTS = 'sensor_msgs/msg/JointState'


def write(path, storage='SQLITE3', compression=None, zero_stamps=False):
    ros1 = storage == 'ROS1'
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    store.register(get_types_from_msg('float32 angle', 'acme/msg/Encoder'))
    kinds, serialize = store.types, store.serialize_ros1 if ros1 else store.serialize_cdr
    if ros1:
        writer = rosbag1.Writer(path)
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    with writer:
        joints = writer.add_connection('/robot/joint_states', JOINTS, typestore=store)
        custom = writer.add_connection('/encoder', 'acme/msg/Encoder', typestore=store)
        digest = {'md5sum': '0' * 32} if ros1 else {'rihs01': 'RIHS01_' + '0' * 64}
        junk = writer.add_connection('/junk', 'acme/msg/Junk', msgdef='no such type!', **digest)
        for k, stamp in enumerate(STAMPS):
            time = kinds['builtin_interfaces/msg/Time'](
                *divmod(0 if zero_stamps else stamp, 10**9)
            )
            header = kinds['std_msgs/msg/Header'](*[k] * ros1, time, '')
            order = 1 if k % 2 else -1
            positions, none = np.array([math.sin(k), 5.0][::order]), np.array([])
            message = kinds[JOINTS](header, ['elbow', 'hand'][::order], positions, none, none)
            writer.write(joints, stamp + 777, serialize(message, JOINTS))
            writer.write(custom, stamp + 888, serialize(kinds[custom.msgtype](k), custom.msgtype))
            writer.write(junk, stamp + 999, b'\x01\x02\x03')
    return path


def read(path, field='position[elbow]', topic=None, **timing):
    return open_recording(path).read([Selection('a', field, topic, **timing)])


def assert_elbow(path):
    recording = read(path)
    assert recording.times.tolist() == STAMPS
    assert recording.values[:, 0].tolist() == [math.sin(k) for k in range(60)]


@pytest.mark.parametrize(
    ('storage', 'compression'),
    [
        *(
            (storage, mode)
            for storage in ('SQLITE3', 'MCAP')
            for mode in (None, 'FILE', 'MESSAGE')
        ),
        ('MCAP', 'STORAGE'),
    ],
)
def test_ros_2_as_a_folder_or_one_file(tmp_path, storage, compression):
    folder = write(tmp_path / 'bag', storage, compression).rename(tmp_path / 'run #1?%20')
    assert_elbow(folder)
    assert_elbow(folder / 'metadata.yaml')
    (folder / 'metadata.yaml').unlink()
    assert_elbow(folder)
    assert_elbow(*folder.iterdir())


@pytest.mark.parametrize('compression', [None, 'BZ2', 'LZ4'])
def test_ros_1(tmp_path, compression):
    assert_elbow(write(tmp_path / 'old.bag', 'ROS1', compression))


def test_a_split_bag_is_read_in_order(tmp_path):
    (tmp_path / 'split').mkdir()
    for number, zero in ((9, False), (10, True)):
        part = write(tmp_path / str(number), zero_stamps=zero)
        shutil.copy(part / f'{number}.db3', tmp_path / 'split' / f'run_{number}.db3')
    recording = read(tmp_path / 'split')
    assert recording.times.tolist() == STAMPS + [stamp + 777 for stamp in STAMPS]
    assert 'stamps are zero' in recording.warnings[0]


def contents(folder):
    return {file.name: (file.read_bytes(), file.stat().st_mtime_ns) for file in folder.iterdir()}


@pytest.mark.parametrize('kept', [0, 30])
@pytest.mark.parametrize('with_index', [True, False])
def test_a_crash_leaves_messages_in_the_write_ahead_log(tmp_path, kept, with_index):
    live, crashed = write(tmp_path / 'live'), tmp_path / 'crashed #1?'
    (live / 'metadata.yaml').unlink()
    with closing(sqlite3.connect(live / 'live.db3', isolation_level=None)) as database:
        late = database.execute('SELECT * FROM messages WHERE id > ?', [3 * kept]).fetchall()
        database.execute('DELETE FROM messages WHERE id > ?', [3 * kept])
        database.execute('PRAGMA journal_mode = WAL')
        database.executemany('INSERT INTO messages VALUES (?, ?, ?, ?)', late)
        shutil.copytree(live, crashed)
    if not with_index:
        (crashed / 'live.db3-shm').unlink()
    before = contents(crashed)
    assert_elbow(crashed)
    assert_elbow(crashed / 'live.db3')
    assert contents(crashed) == before


def test_a_crash_leaves_a_transaction_half_written(tmp_path):
    live, crashed = write(tmp_path / 'live'), tmp_path / 'crashed'
    with closing(sqlite3.connect(live / 'live.db3')) as database:
        database.execute('PRAGMA cache_size = 1')  # so that pages reach the file before the commit
        database.execute('UPDATE messages SET data = zeroblob(5000)')
        shutil.copytree(live, crashed)
    before = contents(crashed)
    assert_elbow(crashed)
    assert contents(crashed) == before and 'live.db3-journal' in before


def test_a_closed_bag_in_write_ahead_mode_gains_no_files(tmp_path):
    bag = write(tmp_path / 'bag')
    with closing(sqlite3.connect(bag / 'bag.db3')) as database:
        database.execute('PRAGMA journal_mode = WAL')
    before = contents(bag)
    assert_elbow(bag)
    assert contents(bag) == before


@pytest.mark.parametrize('encoding', ['unknown', '', 'jsonschema'])
@pytest.mark.parametrize('kind', ['acme/msg/Junk', JOINTS])
@pytest.mark.parametrize('storage', ['SQLITE3', 'MCAP'])
def test_a_definition_in_an_unknown_encoding(tmp_path, monkeypatch, storage, kind, encoding):
    if storage == 'MCAP':
        real, last = storage_mcap.write_string, ['']

        def write_string(stream, text):  # a definition's encoding follows its type's name
            real(stream, encoding if last[-1] == kind and text == 'ros2msg' else text)
            last.append(text)

        monkeypatch.setattr(storage_mcap, 'write_string', write_string)
    bag = write(tmp_path / 'bag', storage)
    if storage == 'MCAP':
        name = kind.encode() + len(encoding).to_bytes(4, 'little') + encoding.encode()
        assert name in (bag / 'bag.mcap').read_bytes()
    else:
        with closing(sqlite3.connect(bag / 'bag.db3')) as database, database:
            change = 'UPDATE message_definitions SET encoding = ? WHERE topic_type = ?'
            assert database.execute(change, [encoding, kind]).rowcount == 1
    assert_elbow(bag)


def split_bag(tmp_path, names, listed=None):
    """Deal the messages to the parts in turn. Two names with one number hold the same ones."""
    whole, folder = write(tmp_path / 'whole') / 'whole.db3', tmp_path / 'split'
    folder.mkdir()
    stems = list(dict.fromkeys(name.partition('.')[0] for name in names))
    for name in names:
        part, index = shutil.copy(whole, folder / name), stems.index(name.partition('.')[0])
        with closing(sqlite3.connect(part)) as database, database:
            size = 180 // len(stems)
            database.execute('DELETE FROM messages WHERE (id - 1) / ? != ?', [size, index])
        if name.endswith('.zstd'):
            part.write_bytes(zstd().compress(part.read_bytes()))
    if listed:
        metadata = f'rosbag2_bagfile_information: {{relative_file_paths: {listed}}}'
        (folder / 'metadata.yaml').write_text(metadata)
    return folder


@pytest.mark.parametrize(
    ('names', 'listed'),
    [
        (['a_0.db3.zstd', 'a_1.db3'], None),
        (['a_8.db3.zstd', 'a_9.db3.zstd', 'a_10.db3.zstd', 'a_11.db3'], None),
        (['a_0.db3.zstd', 'a_1.db3'], ['a_0.db3.zstd', 'a_1.db3.zstd']),
        (['a_0.db3.zstd', 'a_1.db3.zstd'], ['a/a_0.db3', 'a/a_1.db3']),
    ],
)
def test_a_crashed_split_bag_is_read_in_order(tmp_path, names, listed):
    assert_elbow(split_bag(tmp_path, names, listed))


def test_a_crash_while_packing_or_starting_a_part(tmp_path):
    folder = split_bag(tmp_path, ['a_0.db3', 'a_0.db3.zstd', 'a_1.db3'])
    (folder / 'a_0.db3.zstd').write_bytes((folder / 'a_0.db3.zstd').read_bytes()[:100])
    (folder / 'a_2.db3').touch()
    assert_elbow(folder)


def test_a_part_that_the_metadata_omits_is_named(tmp_path):
    recording = read(split_bag(tmp_path, ['a_0.db3', 'a_1.db3'], ['a_0.db3']))
    assert recording.times.tolist() == STAMPS[:30] and 'a_1.db3' in recording.warnings[0]


def test_no_room_to_unpack_is_named(tmp_path, monkeypatch):
    def fail(*arguments):
        raise OSError(28, 'No space left on device')

    folder = split_bag(tmp_path, ['a_0.db3.zstd'])
    monkeypatch.setattr(shutil, 'copyfileobj', fail)
    with pytest.raises(InputError, match='Set TMPDIR'):
        read(folder)


def test_time_sources_and_a_custom_type(tmp_path):
    bag = write(tmp_path / 'bag')
    assert read(bag, topic='joint_states', time_source='message').times[0] == EPOCH + 777
    assert read(bag, time_source='period', sample_period=0.5).times[2] == 10**9
    assert read(bag, 'angle').values[:, 0].tolist() == list(range(60))


@pytest.mark.parametrize(
    ('field', 'topic', 'words'),
    [
        ('position[elbow]', '/robot/joint_state', "Did you mean '/robot/joint_states'"),
        ('position[knee]', 'joint_states', 'It has: position[hand], position[elbow]'),
        ('angel', '/encoder', "Did you mean 'angle'"),
        ('data', '/junk', 'no readable message'),
        ('nothing', None, 'Give --topic'),
    ],
)
def test_mistakes_are_named(tmp_path, field, topic, words):
    with pytest.raises(InputError) as error:
        read(write(tmp_path / 'bag'), field, topic)
    assert words in str(error.value)


@pytest.mark.parametrize('storage', ['SQLITE3', 'MCAP', 'ROS1'])
def test_a_truncated_bag_is_an_error(tmp_path, storage):
    path = write(tmp_path / 'cut.bag', storage)
    file = path if path.is_file() else next(path.glob('cut*'))
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(InputError, match='cannot be read as a bag'):
        read(path)


def test_listing_and_signals_from_two_topics(dgf, tmp_path):
    bag = write(tmp_path / 'bag')
    listing = dgf('run', bag)[1]
    assert all(word in listing for word in ('/junk', 'position[elbow]', 'angle'))
    out = dgf('run', bag, '--field', 'position[hand]', '--field', 'angle', '--L', 1, '--T', 0.1)[1]
    header, *rows = (line.split(',') for line in out.splitlines())
    assert header[1::4] == ['hand/value', 'angle/value'] and len(rows) == 120
    assert rows[-2][1:] == ['5.0', '0.0', '1', '', '', '', '', ''] and rows[-1][5] == '59.0'
