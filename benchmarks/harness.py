"""A node in its own process, and the publisher and subscribers around it."""

from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
import os
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
import psutil
import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from dgf_differentiator.cli.playback import NODE_MODULE, node_process
from dgf_differentiator.messages.fields import header_stamp
from dgf_differentiator.ros.internals import Mailbox
from dgf_differentiator.settings.parameter_file import render

DEEP = QoSProfile(depth=4000)
_runs = count()


class Harness:
    """Feeds `joints`, and is the one subscriber to the node's `output` and to ~/ready."""

    def __init__(self, node: Node, pid: int, names: list[str], output: str) -> None:
        """Wait until the node has subscribed."""
        self.node = node
        self.process = psutil.Process(pid)
        self.publisher = node.create_publisher(JointState, 'joints', DEEP)
        self._estimates = Mailbox(node, JointState, f'dgf_differentiator/{output}', DEEP)
        self.ready = Mailbox(node, Bool, 'dgf_differentiator/ready', DEEP)
        zeros = [0.0] * len(names)
        self._message = JointState(name=names, velocity=zeros, effort=zeros)
        await_subscriber(self.publisher)

    def publish(self, stamp: int, positions: list[float], publisher: Any = None) -> None:
        """Publish one sample of every joint."""
        message = self._message
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
        message.position = array('d', positions)
        (publisher or self.publisher).publish(message)

    def estimates(self) -> list[tuple[int, int, JointState]]:
        """Return the new estimates: when each was sent, its stamp, and the message."""
        taken = self._estimates.drain()
        return [(sent, header_stamp(message) or 0, message) for message, _, sent, *_ in taken]

    def cpu_seconds(self) -> float:
        """Return the node's CPU time, over all its threads."""
        return sum(self.process.cpu_times()[:2])

    def diagnostics(self) -> Mailbox:
        """Subscribe to /diagnostics."""
        return Mailbox(self.node, DiagnosticArray, '/diagnostics', DEEP)

    def counts(self) -> list[dict[str, str]]:
        """Return each signal's diagnostic values."""
        mailbox = self.diagnostics()
        for _ in range(600):
            for message, *_ in mailbox.drain():
                return [{pair.key: pair.value for pair in s.values} for s in message.status]
            time.sleep(0.05)
        raise TimeoutError('no diagnostics came')


@contextmanager
def running(
    joints: int, shared: dict[str, Any], module: str = NODE_MODULE, whole: bool = False
) -> Iterator[Harness]:
    """Start the node in `module` on so many joints, as one signal if `whole`."""
    names = [f'joint_{index}' for index in range(joints)]
    signals = {name: {'topic': 'joints', 'field': f'position[{name}]'} for name in names}
    if whole:
        signals = {'arm': {'topic': 'joints', 'field': 'position[*]'}}
    with started(render(shared, signals), module) as (node, pid):
        yield Harness(node, pid, names, 'arm/joint_states' if whole else 'estimates')


@contextmanager
def started(parameters: str, module: str) -> Iterator[tuple[Node, int]]:
    """Run `module` with a parameter file. Yield a node of our own beside it, and its process."""
    namespace = f'/bench_{os.getpid()}_{next(_runs)}'
    rclpy.init(args=[])
    try:
        with node_process(parameters, namespace, module, quiet=True) as process:
            yield Node('harness', namespace=namespace), process.pid
    finally:
        rclpy.try_shutdown()


def await_subscriber(publisher: Any) -> None:
    """Wait until the node has subscribed."""
    deadline = time.monotonic() + 120.0
    while not publisher.get_subscription_count():
        if time.monotonic() > deadline:
            raise TimeoutError('the node never subscribed')
        time.sleep(0.01)


def paced(rate: float, seconds: float, held_up: list[float] | None = None) -> Iterator[int]:
    """Count samples in real time. Given `held_up`, a long delay is listed there, not made up."""
    began = time.monotonic()
    for index in range(round(rate * seconds)):
        early = began + index / rate - time.monotonic()
        if held_up is not None and early < -0.2:
            held_up.append(-early)
            began -= early
        time.sleep(max(early, 0.0))
        yield index
