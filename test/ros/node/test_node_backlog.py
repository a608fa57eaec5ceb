"""The node is ready only on fresh data, and keeps answering under load. Over DDS."""

import time

from geometry_msgs.msg import Pose, PoseArray
import numpy as np
import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.serialization import serialize_message

from support.rig import DEEP, NODE, joints, on_joints, stamp_ns, stamped


@pytest.mark.usefixtures('either_middleware')
def test_a_driver_that_falls_behind_is_not_ready_until_it_catches_up(rig):
    rig.start(on_joints('a', timeout=1.0))
    ready, estimates = rig.listen('ready'), rig.listen('estimates')
    slow_from = [np.inf]

    def make(t, stamp):
        lag = 0.35 * max(t - slow_from[0], 0.0)
        return joints(stamp - round(lag * 1e9), a=t - lag)

    stream = rig.stream('joints', make)
    rig.until(lambda: ready.last)
    slow_from[0] = stream.t
    rig.until(lambda: stream.t > slow_from[0] + 5.5)
    assert 'fallen behind' in rig.status('a')['message'] and len(ready.changes()) == 2
    listed = zip(estimates, estimates.sent, strict=True)
    assert 0.8 < max(sent - stamp_ns(m) for m, sent in listed if m.name) * 1e-9 < 1.2
    slow_from[0] = np.inf
    rig.until(lambda: ready.last)


def test_a_backlog_of_large_messages_is_discarded_unread(rig):
    parameters = on_joints('a', timeout=30.0)  # sending the flood holds up this test's own stream
    parameters['signals']['big'] = {'topic': 'big', 'field': 'poses[0].position.x', 'timeout': 1.0}
    rig.start(parameters)
    big, other = rig.listen('big/ready'), rig.listen('a/ready')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    large = serialize_message(PoseArray(poses=[Pose()] * 10_000))
    flooding = [False]

    def make(t, stamp):
        return large if flooding[0] else stamped(PoseArray(poses=[Pose()]), stamp)

    stream = rig.stream('big', make, PoseArray, rate=50)
    rig.until(lambda: big.last and other.last)
    flooding[0], beats = True, len(other)
    rig.play(stream, 3.0)
    flooding[0], ended = False, time.time_ns()
    rig.until(lambda: len(big.changes()) > 2 and big.last)
    status = rig.status('big')
    print('back after', (big.changes()[-1][0] - ended) * 1e-9, status['stale'])
    print('longest silence', np.diff(other.sent[beats:]).max() * 1e-9)
    assert int(status['discarded']) > 75 and len(other.changes()) == 1


def test_queued_requests_are_not_answered_one_per_period(rig):
    rig.start(on_joints('a', rate=50))
    # By default a client keeps only ten answers, and the node sends them faster than it reads.
    name = f'{NODE}/get_parameters'
    client = rig._clients[name] = rig.node.create_client(GetParameters, name, qos_profile=DEEP)
    rig.get('L')
    ticks = rig.listen('estimates')
    rig.more(ticks, 1)
    before, began = len(ticks), time.monotonic()
    calls = [client.call_async(GetParameters.Request(names=['L'])) for _ in range(100)]
    rig.spinning = True
    rig.until(lambda: all(call.done() for call in calls))
    print('100 calls', time.monotonic() - began)
    assert len(ticks) - before < 100
