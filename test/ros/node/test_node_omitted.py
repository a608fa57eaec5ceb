"""`repeats: omitted`: a publisher that sends only on change. Over DDS, and from a file."""

import math
import signal
import sys

import numpy as np
import pytest

from support.rig import joints, on_joints
from support.tables import read_output


def position(t):
    """At rest, but for a move of 1 s in every 3 s."""
    moves, phase = divmod(t, 3.0)
    return moves + 0.5 - 0.5 * math.cos(math.pi * min(phase, 1.0))


def velocity(t):
    return 0.5 * np.pi * np.sin(np.pi * np.minimum(t % 3.0, 1.0))


@pytest.mark.parametrize('smoothing', [False, True])
def test_silence_is_rest_until_the_publisher_leaves(rig, smoothing):
    rig.start(on_joints('a', L=6, smoothing=smoothing, repeats='omitted', timeout=1.0))
    ready, derivative = rig.listen('ready'), rig.listen('a/derivative')

    def on_change(t, stamp):
        return joints(stamp, a=position(t)) if t % 3.0 < 1.005 else None

    stream = rig.stream('joints', on_change, rate=50)
    rig.until(lambda: stream.t > 2.9)
    assert derivative.last == pytest.approx(0.0, abs=1e-3)
    rig.until(lambda: stream.t > 5.5)
    assert max(derivative.data[-250:]) == pytest.approx(0.5 * math.pi, rel=0.1)
    assert ready.last and len(ready.changes()) == 1
    rig.streams.clear()
    rig.node.destroy_publisher(stream.publisher)
    rig.until(lambda: not ready.last)
    assert 'no publisher' in rig.status('a')['message']


SENDS_ONCE = """
import sys, time, rclpy
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState

rclpy.init()
qos = QoSProfile(depth=10, liveliness_lease_duration=Duration(seconds=2))
publisher = rclpy.create_node('driver').create_publisher(JointState, sys.argv[1], qos)
while not publisher.get_subscription_count():
    time.sleep(0.01)
for _ in range(100):
    publisher.publish(JointState(name=['a'], position=[1.0]))
    time.sleep(0.02)
print('sent', flush=True)
time.sleep(1000)
"""


def test_a_killed_publisher_that_offers_liveliness_falls_while_it_is_still_in_the_graph(rig):
    rig.start(on_joints('a', repeats='omitted'))
    ready = rig.listen('ready')
    driver = rig.spawn([sys.executable, '-c', SENDS_ONCE, f'{rig.namespace}/joints'])
    rig.until(lambda: 'sent' in driver.log)
    rig.more(ready, 60)  # over two leases of silence
    assert ready.last
    driver.send(signal.SIGKILL)
    rig.until(lambda: not ready.last)
    assert rig.node.count_publishers(f'{rig.namespace}/joints') == 1


@pytest.mark.parametrize('mode', [[], ['--smoothing']], ids=str)
def test_a_log_gets_the_repeats_back(dgf, tmp_path, mode):
    t = np.array([k / 50 for k in range(500) if k % 150 <= 50])
    log = tmp_path / 'log.csv'
    log.write_text('time,x\n' + ''.join(f'{s},{position(s)}\n' for s in t))
    code, out, _ = dgf(
        'run', log, '--field', 'x', '--L', 6, '--T', 0.3, '--repeats', 'omitted', *mode
    )
    columns = read_output(out)
    assert code == 0 and np.all(columns['x/ready'][t >= 0.35])
    assert np.abs(columns['x/derivative'] - velocity(t))[t >= 0.35].max() < 0.15
