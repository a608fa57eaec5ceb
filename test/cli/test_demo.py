"""`dgf demo`, as a user runs it."""

import re
import subprocess
import sys

import numpy as np
import pytest

from dgf_differentiator import InputError
from support.poses import tumbling
from support.tables import write_csv

pytest.importorskip('matplotlib')
pytestmark = pytest.mark.slow


def play(folder, *arguments):
    command = [sys.executable, '-m', 'dgf_differentiator', 'demo', *map(str, arguments)]
    done = subprocess.run(
        [*command, '--plot', folder / 'demo.png'], capture_output=True, text=True, timeout=180
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert (folder / 'demo.png').read_bytes().startswith(b'\x89PNG')
    return done.stdout


def figures(out):
    return {key: float(x) for key, x in re.findall(r'(rose|RMS|largest) (\d[\d.e-]*)', out)}


def demo(folder, *arguments):
    out = play(folder, *arguments)
    assert 'stayed true' in out and 'fell' not in out and 'never' not in out, out
    return figures(out)


def test_the_papers_signal(tmp_path):
    found = demo(tmp_path, '--duration', 2)
    assert found['rose'] >= 1.0 and found['largest'] <= 0.005 / 2


def test_the_pendulum(recordings, tmp_path):
    path = recordings / 'pendulum' / 'data_measured.csv'
    # At 100 Hz the ticks lock onto every fifth sample, and the figure depends on which.
    flags = '--field position --reference velocity --L 15 --T 0.5 --rate 500'
    assert demo(tmp_path, path, *flags.split())['RMS'] <= 0.26


def test_a_bag_with_the_file_that_identify_wrote(dgf, recordings, tmp_path):
    pytest.importorskip('rosbags')
    bag, config = recordings / 'turtlebot_odom', tmp_path / 'params.yaml'
    assert dgf('identify', bag, '--field', 'pose.pose.orientation.yaw', '-o', config)[0] == 0
    flags = ['--config', config, '--duration', 2.5, '--reference', 'twist.twist.angular.z']
    assert demo(tmp_path, bag, *flags)['largest'] < 0.1


def test_the_encoder_loses_ready_at_its_fault_and_gets_it_back(tmp_path):
    out = play(tmp_path, '--signal', 'encoder', '--timeout', 9)
    fell, again = map(float, re.search(r'fell at ([\d.]+) s.*again at ([\d.]+) s', out).groups())
    assert 4.0 <= fell < again and again >= 5.09 and 'in all' not in out
    assert figures(out)['RMS'] < 0.06  # the plain difference has 0.25


def test_the_loop_is_held_then_follows_and_is_stopped_at_the_freeze(tmp_path):
    out = play(tmp_path, '--signal', 'loop', '--timeout', 9)
    rose, tracking, chatter, fell = (
        [float(x) for x in re.findall(r'\d+\.\d+', line)] for line in out.splitlines()[1:5]
    )
    assert 0.5 <= rose[0] < 1.0 and tracking[0] < 0.03, out
    assert chatter[0] < 0.25 * chatter[1], out
    when, _, speed, travel, runaway = fell
    assert 4.5 < when < 4.9 and speed > 0.9 and travel < 0.1 * runaway, out


def test_a_loop_that_is_never_ready_stays_held(tmp_path):
    assert 'held throughout' in play(tmp_path, '--signal', 'loop', '--T', 5, '--duration', 1.5)


def test_the_encoder_is_what_plays_with_no_arguments(dgf, tmp_path, monkeypatch):
    def stop(recording, signals, *rest):
        raise InputError(*signals)

    monkeypatch.setattr('dgf_differentiator.cli.playback.play', stop)
    monkeypatch.chdir(tmp_path)
    assert dgf('demo')[2] == 'dgf: error: encoder\n'
    assert dgf('demo', '--L', 2)[2] == 'dgf: error: paper\n'


def test_whole_messages(tmp_path):
    t = np.arange(0, 3, 0.01)
    position, quaternion, _, gyro = tumbling(t)
    names = [
        'position.x',
        'position.y',
        'position.z',
        'qx',
        'qy',
        'qz',
        'qw',
        'gyro.x',
        'gyro.y',
        'gyro.z',
    ]
    table = dict(zip(names, np.column_stack([position, quaternion, gyro]).T, strict=True))
    for key, joint in (('a.1', 0), ('b/c', 1)):
        table[f'angle[{key}]'] = table[f'data[{joint}]'] = np.sin(t + joint)
        table[f'rate[{key}]'] = table[f'speed[{joint}]'] = np.cos(t + joint)
    path = write_csv(tmp_path / 'log.csv', time=t, **table)
    flags = ['--L', 3, '--angular-L', 3, '--T', 0.5, '--noise', 1e-9, '--timeout', 9]
    others = ['--field', 'pose', '--field', 'position']
    assert demo(tmp_path, path, '--field=q', '--reference=gyro', *others, *flags)['RMS'] < 0.03
    assert demo(tmp_path, path, '--field=angle[*]', '--reference=rate[*]', *flags)['RMS'] < 0.01
    # An array's answer has no stamp, so its error includes the delay.
    assert demo(tmp_path, path, '--field=data[*]', '--reference=speed[*]', *flags)['RMS'] < 0.3
