"""Bags in every storage form."""

import math
import shutil

import numpy as np
import pytest

from dgf_differentiator import InputError
from dgf_differentiator.recordings import Selection, open_recording

pytest.importorskip('rosbags')

from rosbags import rosbag1, rosbag2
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
