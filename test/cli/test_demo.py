"""`dgf demo`, as a user runs it."""

import re
import subprocess
import sys

import pytest

pytest.importorskip('matplotlib')


def demo(folder, *arguments):
    command = [sys.executable, '-m', 'dgf_differentiator', 'demo', *map(str, arguments)]
    done = subprocess.run(
        [*command, '--plot', folder / 'demo.png'], capture_output=True, text=True, timeout=180
    )
    assert done.returncode == 0 and 'stayed true' in done.stdout, done.stdout + done.stderr
    assert (folder / 'demo.png').read_bytes().startswith(b'\x89PNG')
    return {key: float(x) for key, x in re.findall(r'(rose|RMS|largest) ([\d.e-]+)', done.stdout)}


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
