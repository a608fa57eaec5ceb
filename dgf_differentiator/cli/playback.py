"""Playing samples in real time to a real node in a process of its own."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
import math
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
from std_msgs.msg import Bool, Float64

from dgf_differentiator.cli.parts import Part, part_for
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Progress, Recording
from dgf_differentiator.recordings.model import POSE_LABELS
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
    """What the node said about a number, joint or axis. Times are seconds from the start.

    Attributes
    ----------
    topics : dict
        For derivative, error_bound and ready: each message, at the time it was sent.
    estimates : list
        The derivative while ready, at the time that it holds for.
    """

    topics: dict[str, Series] = field(default_factory=lambda: {name: [] for name in _TOPICS})
    estimates: Series = field(default_factory=list)


def play(
    recording: Recording, signals: Mapping[str, Settings | Signal], rate: float, progress: Progress
) -> dict[str, Heard]:
    """Publish the recording's first selections as `signals`, and return what came back.

    A component of a whole message is under NAME/COMPONENT.
    """
    parts = list(map(part_for, signals, recording.layouts))
    parameters = {
        part.name: {'topic': f'samples/{part.name}', **_settings(signal), **part.source}
        for part, signal in zip(parts, signals.values(), strict=True)
    }
    with beside_node(rate, parameters) as (node, process):
        return _Player(node, parts, process).play(recording, rate, progress)


@contextmanager
def beside_node(
    rate: float, signals: dict[str, dict[str, Any]]
) -> Iterator[tuple[Node, subprocess.Popen[bytes]]]:
    """Start the differentiator, apart from any robot. Yield a node beside it, and its process."""
    isolate()
    namespace = f'/dgf_demo_{os.getpid()}'
    with node_process(render({'rate': rate}, signals), namespace) as process:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        try:
            yield Node('player', namespace=namespace), process
        finally:
            rclpy.try_shutdown()


def check_running(process: subprocess.Popen[bytes]) -> None:
    """Raise `InputError` if the node has ended."""
    if process.poll() is not None:
        raise InputError(f'the node stopped with code {process.returncode}; see above.')


def wait_for_node(condition: Callable[[], Any], collect: Callable[[], None]) -> None:
    """Call `collect` until `condition` holds. Raises `InputError` if that takes a minute."""
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise InputError(
                f'the node was not heard within {_PATIENCE:g} s. '
                'Check that the loopback interface is up and not firewalled.'
            )
        time.sleep(0.005)
        collect()


def _settings(signal: Settings | Signal) -> dict[str, Any]:
    if isinstance(signal, Settings):
        return vars(signal)
    steady = 'steady' if signal.selection.time_source == 'steady' else None
    return {**signal.given, **vars(signal.whole), 'time_source': steady, 'joints': signal.joints}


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
    def __init__(self, node: Node, parts: list[Part], process: subprocess.Popen[bytes]) -> None:
        self._parts = parts
        self._process = process
        self._publishers = [
            node.create_publisher(part.sends, f'samples/{part.name}', _QUEUE) for part in parts
        ]
        self._answers = {
            topic: Mailbox(node, kind, f'{NODE_NAME}/{topic}', _QUEUE)
            for topic, kind in dict(part.answers for part in parts).items()
        }
        self._mailboxes = {
            (part.name, topic): Mailbox(node, kind, f'{NODE_NAME}/{part.name}/{topic}', _QUEUE)
            for part in parts
            for topic, kind in {**_TOPICS, 'angular_error_bound': Float64}.items()
        }
        self._series: dict[tuple[str, str], Series] = {key: [] for key in self._mailboxes}
        self._components: dict[tuple[str, str], Heard] = defaultdict(Heard)
        self._start = 0

    def play(self, recording: Recording, rate: float, progress: Progress) -> dict[str, Heard]:
        # Two heartbeats on each flag show that the node has also noticed the other listeners.
        flags = [self._series[part.name, 'ready'] for part in self._parts]
        wait_for_node(
            lambda: (
                all(publisher.get_subscription_count() for publisher in self._publishers)
                and min(map(len, flags)) > 1
            ),
            self._collect,
        )
        for flag in flags:
            flag.clear()
        offsets = recording.times - recording.times[0]
        # Stamps of several publishers interleave. Only a step far back starts the count anew.
        due, newest = np.zeros(len(offsets)), 0
        for row, offset in enumerate(offsets.tolist()):
            step = (offset - newest) * 1e-9
            due[row] = due[row - 1] + min(max(step, 0.0), _LONGEST_PAUSE) if row else 0.0
            newest = newest if -1.0 < step < 0.0 else offset
        self._start, began, collected = time.time_ns(), time.monotonic(), 0.0
        for row, offset in enumerate(offsets.tolist()):
            time.sleep(max(began + due[row] - time.monotonic(), 0.0))
            self._publish(self._start + offset, recording, row)
            if due[row] > collected + 0.05:
                collected = due[row]
                self._collect()
                progress(collected / due[-1])
        end = time.monotonic() + min(2.0 / rate, 1.0)
        wait_for_node(lambda: time.monotonic() > end, self._collect)
        return dict(pair for part in self._parts for pair in self._heard(part))

    def _publish(self, stamp: int, recording: Recording, row: int) -> None:
        values, present = recording.values[row].tolist(), recording.present[row]
        for part, publisher in zip(self._parts, self._publishers, strict=True):
            if numbers := {k: values[c] for k, c in part.layout.columns.items() if present[c]}:
                for message in part.messages(stamp, numbers, part.restarts_by(row)):
                    publisher.publish(message)

    def _collect(self) -> None:
        check_running(self._process)
        for key, mailbox in self._mailboxes.items():
            for message, _, sent, *_ in mailbox.drain():
                self._series[key].append(((sent - self._start) * 1e-9, message.data))
        for topic, mailbox in self._answers.items():
            for message, _, sent, *_ in mailbox.drain():
                for part in self._parts:
                    if part.answers[0] == topic:
                        self._note(part, message, sent)

    def _note(self, part: Part, message: Any, sent: int) -> None:
        for label, derivative, stamp in part.read(message):
            heard = self._components[part.name, label]
            heard.topics['derivative'].append(((sent - self._start) * 1e-9, derivative))
            if not math.isnan(derivative):
                heard.estimates.append((((stamp or sent) - self._start) * 1e-9, derivative))

    def _heard(self, part: Part) -> Iterator[tuple[str, Heard]]:
        """Give each component the signal's flag and bound."""
        name, shape = part.name, part.layout.shape
        axes = [f'{half}.{axis}' for half in ('linear', 'angular') for axis in 'xyz']
        for label in axes if shape in POSE_LABELS else part.layout.columns:
            heard = self._components[name, label]
            angular = shape in POSE_LABELS and label.startswith('angular')
            heard.topics['error_bound'] = self._series[name, 'angular_' * angular + 'error_bound']
            heard.topics['ready'] = self._series[name, 'ready']
            if shape is Shape.NUMBER:  # unlike ~/estimates, this also comes before ready
                heard.topics['derivative'] = self._series[name, 'derivative']
            yield f'{name}/{label}' if label else name, heard
