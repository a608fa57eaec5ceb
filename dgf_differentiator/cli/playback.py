"""Playing samples in real time to a real node in a process of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
import os
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory
import time
from typing import Any

import numpy as np
import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import header_stamp
from dgf_differentiator.recordings import Progress, Recording
from dgf_differentiator.ros.internals import Mailbox
from dgf_differentiator.ros.isolation import isolate
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import NODE_NAME
from dgf_differentiator.settings.parameter_file import render

NODE_MODULE = 'dgf_differentiator.ros.main'
_QUEUE = QoSProfile(depth=4096)
_PATIENCE = 60.0
_LONGEST_PAUSE = 5.0
_TOPICS = {'derivative': Float64, 'error_bound': Float64, 'ready': Bool}
Series = list[tuple[float, float]]


@dataclass
class Heard:
    """What the node said about one signal. Times are seconds from the first sample.

    Attributes
    ----------
    topics : dict
        For derivative, error_bound and ready: each message, at the time it was sent.
    estimates : list
        The derivative from ~/estimates, at the time of the sample it was made from.
    """

    topics: dict[str, Series] = field(default_factory=lambda: {name: [] for name in _TOPICS})
    estimates: Series = field(default_factory=list)


def play(
    recording: Recording, signals: dict[str, Settings], rate: float, progress: Progress
) -> dict[str, Heard]:
    """Publish the recording's columns as the joints `signals`, and return what came back."""
    isolate()
    namespace = f'/dgf_demo_{os.getpid()}'
    parameters = {
        name: {'topic': 'samples', 'field': f'position[{name}]', **vars(settings)}
        for name, settings in signals.items()
    }
    with node_process(render({'rate': rate}, parameters), namespace) as process:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        try:
            player = _Player(Node('player', namespace=namespace), list(signals), process)
            return player.play(recording, rate, progress)
        finally:
            rclpy.try_shutdown()


@contextmanager
def node_process(
    parameters: str, namespace: str, module: str = NODE_MODULE, quiet: bool = False
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a node with the parameter file whose text is `parameters`, and stop it afterwards."""
    with TemporaryDirectory() as folder:
        path = Path(folder, 'params.yaml')
        path.write_text(parameters, encoding='utf-8')
        command = [sys.executable, '-m', module, '--ros-args']
        command += ['--log-level', 'error'] * quiet
        process = subprocess.Popen([*command, '--params-file', path, '-r', f'__ns:={namespace}'])
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10.0)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


class _Player:
    def __init__(self, node: Node, names: list[str], process: subprocess.Popen[bytes]) -> None:
        self._names = names
        self._process = process
        self._publisher = node.create_publisher(JointState, 'samples', _QUEUE)
        self._estimates = Mailbox(node, JointState, f'{NODE_NAME}/estimates', _QUEUE)
        self._mailboxes = {
            (name, topic): Mailbox(node, kind, f'{NODE_NAME}/{name}/{topic}', _QUEUE)
            for name in names
            for topic, kind in _TOPICS.items()
        }
        self._heard = {name: Heard() for name in names}
        self._start = 0

    def play(self, recording: Recording, rate: float, progress: Progress) -> dict[str, Heard]:
        # Two heartbeats on each flag show that the node has also noticed the other listeners.
        flags = [heard.topics['ready'] for heard in self._heard.values()]
        self._wait(lambda: self._publisher.get_subscription_count() and min(map(len, flags)) > 1)
        for flag in flags:
            flag.clear()
        offsets = recording.times - recording.times[0]
        due = np.cumsum(np.clip(np.diff(offsets, prepend=0) * 1e-9, 0.0, _LONGEST_PAUSE))
        self._start, began, collected = time.time_ns(), time.monotonic(), 0.0
        for row, offset in enumerate(offsets.tolist()):
            time.sleep(max(began + due[row] - time.monotonic(), 0.0))
            self._publish(self._start + offset, recording.values[row], recording.present[row])
            if due[row] > collected + 0.05:
                collected = due[row]
                self._collect()
                progress(collected / due[-1])
        end = time.monotonic() + min(2.0 / rate, 1.0)
        self._wait(lambda: time.monotonic() > end)
        return self._heard

    def _publish(self, stamp: int, values: np.ndarray, present: np.ndarray) -> None:
        names = [name for name, here in zip(self._names, present, strict=True) if here]
        message = JointState(name=names)
        message.position.extend(values[present].tolist())
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(
            min(max(stamp, 1), (2**31 - 1) * 10**9), 10**9
        )
        self._publisher.publish(message)

    def _collect(self) -> None:
        if self._process.poll() is not None:
            raise InputError(f'the node stopped with code {self._process.returncode}; see above.')
        for (name, topic), mailbox in self._mailboxes.items():
            for message, _, sent, *_ in mailbox.drain():
                self._heard[name].topics[topic].append(((sent - self._start) * 1e-9, message.data))
        for message, *_ in self._estimates.drain():
            stamp = header_stamp(message) or 0
            for name, velocity in zip(message.name, message.velocity, strict=True):
                self._heard[name].estimates.append(((stamp - self._start) * 1e-9, velocity))

    def _wait(self, condition: Callable[[], Any]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise InputError(
                    f'the node was not heard within {_PATIENCE:g} s. '
                    'Check that the loopback interface is up and not firewalled.'
                )
            time.sleep(0.005)
            self._collect()
