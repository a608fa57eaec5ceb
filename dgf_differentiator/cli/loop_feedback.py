"""The real node as the velocity feedback of the demo's control loop."""

from collections.abc import Iterator
from contextlib import contextmanager
import math
import subprocess
import time
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64

from dgf_differentiator.cli.loop import STEP, Feedback, Observation
from dgf_differentiator.cli.playback import beside_node, check_running, wait_for_node
from dgf_differentiator.ros.internals import Mailbox
from dgf_differentiator.settings.config import NODE_NAME

_QUEUE = QoSProfile(depth=1000)
_TOPICS = {'ready': Bool, 'joint_states': JointState, 'error_bound': Float64}
_LONGEST_LAG = 0.1  # behind real time; a sample that the node skips gets no answer


@contextmanager
def node_feedback(settings: dict[str, Any], rate: float) -> Iterator[Feedback]:
    """Start the node, and yield a function that sends it one sample and returns its answer."""
    signal = {'topic': 'encoder', 'field': 'position[*]', **settings}
    with beside_node(rate, {'joint': signal}) as (node, process):
        yield _Exchange(node, process)


class _Exchange:
    """Runs in real time, but waits a little for each answer, so that load adds no delay."""

    def __init__(self, node: Node, process: subprocess.Popen[bytes]) -> None:
        self._process = process
        self._publisher = node.create_publisher(JointState, 'encoder', _QUEUE)
        self._mailboxes = {
            topic: Mailbox(node, kind, f'{NODE_NAME}/joint/{topic}', _QUEUE)
            for topic, kind in _TOPICS.items()
        }
        self._newest = {'ready': Bool(), 'error_bound': Float64(data=math.nan)}
        self._flags = self._answered = 0
        self._velocity = math.nan
        # Two heartbeats show that the node has also noticed the other listeners.
        wait_for_node(
            lambda: self._publisher.get_subscription_count() and self._flags > 1, self._collect
        )
        self._start, self._began = time.time_ns(), time.monotonic()

    def __call__(self, t: float, encoder: float) -> Observation:
        time.sleep(max(self._began + t - time.monotonic(), 0.0))
        stamp = self._start + round(t * 1e9)
        message = JointState(name=['joint'], position=[encoder])
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
        self._publisher.publish(message)
        deadline = self._began + t + _LONGEST_LAG
        self._collect()
        while self._answered < stamp and time.monotonic() < deadline:
            time.sleep(0.05 * STEP)
            self._collect()
        ready = self._newest['ready'].data and math.isfinite(self._velocity)
        return Observation(ready, self._velocity, self._newest['error_bound'].data)

    def _collect(self) -> None:
        check_running(self._process)
        for topic, mailbox in self._mailboxes.items():
            for message, *_ in mailbox.drain():
                self._newest[topic] = message
                self._flags += topic == 'ready'
                if topic == 'joint_states' and message.velocity:
                    stamp = message.header.stamp
                    self._answered = stamp.sec * 10**9 + stamp.nanosec
                    self._velocity = message.velocity[0]
