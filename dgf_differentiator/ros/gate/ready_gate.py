"""`ready_gate`: waits for ready, and then exits or drives controllers. Silence is not ready."""

import math
import time
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool

from dgf_differentiator.ros.descriptors import descriptor
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.switcher import Switcher
from dgf_differentiator.ros.internals import Mailbox, parameter_overrides
from dgf_differentiator.ros.names import resolve
from dgf_differentiator.settings.config import SHARED_SPECS, given, is_ros_parameter
from dgf_differentiator.settings.spec import build, specs

_PERIOD = 0.01
_DIFFERENTIATOR = {*SHARED_SPECS, 'signals'}
TIMED_OUT = 1


class _ReadyTopic:
    """One ready topic. It is read as volatile: a latched "true" may have no one behind it."""

    def __init__(self, node: Node, topic: str) -> None:
        self.name = resolve(node, 'topics', topic)
        self._mailbox = Mailbox(node, Bool, topic, QoSProfile(depth=1000))
        self._true_at = -math.inf

    def is_ready(self, now: float, silence_timeout: float, trust_queue: bool) -> bool:
        unbroken = trust_queue
        for message, arrival, *_ in self._mailbox.drain():
            self._true_at = arrival
            unbroken = unbroken and message.data  # even a brief false is a loss
        if not unbroken:
            self._true_at = -math.inf
        return now - self._true_at <= silence_timeout


class ReadyGate(Node):
    """Watches ready topics on the steady clock, so that paused sim time cannot hold it open.

    Attributes
    ----------
    exit_code : int or None
        None until the gate has finished.
    """

    def __init__(self, **node_options: Any) -> None:
        """Read the parameters and subscribe. Raises `InputError` if they are wrong."""
        super().__init__('ready_gate', **node_options)
        overrides = parameter_overrides(self).items()
        values = {name: given(value) for name, value in overrides if not is_ros_parameter(name)}
        if any(name.startswith('signals.') for name in values):  # a file shared with the node
            values = {k: v for k, v in values.items() if k.split('.')[0] not in _DIFFERENTIATOR}
        self._settings: GateSettings = build(GateSettings, values)
        for name, spec in specs(GateSettings).items():
            value = getattr(self._settings, name)
            shown = (list(value) or None) if isinstance(value, tuple) else value
            self.declare_parameter(name, shown, descriptor(spec), ignore_override=True)
        self._topics = [_ReadyTopic(self, topic) for topic in self._settings.topics]
        self._switcher = Switcher(self, self._settings) if self._settings.controllers else None
        self.exit_code: int | None = None
        self._stop: tuple[int, float] | None = None
        self._checked_at = time.monotonic()
        self._deadline = self._checked_at + (self._settings.wait_timeout or math.inf)
        self.create_timer(_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self.get_logger().info(f'waiting for {", ".join(topic.name for topic in self._topics)}')

    def stop(self, exit_code: int) -> None:
        """Finish with `exit_code`. Nobody watches ready afterwards, so this counts as a loss."""
        if self._stop is None:
            self._stop = exit_code, time.monotonic() + 2.0 * self._settings.switch_timeout

    def _check(self) -> None:
        now, limit = time.monotonic(), self._settings.silence_timeout
        awake = now - self._checked_at <= limit  # after a stall, the queue's age is unknown
        self._checked_at = now
        waiting = [topic.name for topic in self._topics if not topic.is_ready(now, limit, awake)]
        ready = not waiting and self._stop is None
        if self._switcher:
            self._switcher.update(ready)
        if self._stop:
            if not (self._switcher and self._switcher.engaged):
                self.exit_code = self._stop[0]
            elif now > self._stop[1]:
                self.get_logger().error('stopping, but the controllers may still be active')
                self.exit_code = self._stop[0]
        elif ready:
            self._deadline = math.inf
            if self._switcher is None:
                self.get_logger().info('ready')
                self.exit_code = 0
        elif now > self._deadline:
            self.get_logger().error(
                f'{", ".join(waiting)} not ready after wait_timeout = '
                f'{self._settings.wait_timeout:g} s. See /diagnostics for the reason.'
            )
            self.exit_code = TIMED_OUT
