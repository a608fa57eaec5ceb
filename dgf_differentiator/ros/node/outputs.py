"""The node's topics. Nothing is built or sent for a topic that has no subscriber."""

from array import array
from typing import Any, NamedTuple

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from dgf_differentiator.live import LiveSignal
from dgf_differentiator.live.alignment import at_one_stamp
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.ros.internals import quiet_publisher
from dgf_differentiator.ros.node.fillers import Filler, set_stamp
from dgf_differentiator.ros.node.signal_topics import topics_of

# Depth 1, so that a late subscriber is never handed an old "true".
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_DEPTH = 10
_FLAGS = {False: Bool(data=False), True: Bool(data=True)}


class _Topic(NamedTuple):
    publisher: Any
    message: Any
    fill: Filler
    signal: LiveSignal
    shape: Shape | None  # that it was made for


class _Flag:
    """A latched ready topic."""

    def __init__(self, node: Node, topic: str) -> None:
        self.publisher = quiet_publisher(node, Bool, topic, _LATCHED)
        self.send(False)

    def send(self, ready: bool) -> None:
        self.ready = ready
        self.publisher.publish(_FLAGS[ready])

    def repeat(self) -> None:
        if self.publisher.get_subscription_count():
            self.send(self.ready)


class _SignalTopics:
    """One signal's own topics."""

    def __init__(self, node: Node, signal: LiveSignal) -> None:
        self.signal = signal
        self.flag = _Flag(node, f'~/{signal.name}/ready')
        self._node = node
        self._made_for: Any = None
        self._topics: dict[str, _Topic] = {}
        self._advertise()

    def heard(self) -> list[_Topic]:
        """Return the topics that have a subscriber."""
        self._advertise()
        return [t for t in self._topics.values() if t.publisher.get_subscription_count()]

    def _advertise(self) -> None:
        """Follow the signal's shape, which a first message may have shown, and its settings."""
        signal, now = self.signal, (self.signal.shape, self.signal.config.settings.jerk)
        if now == self._made_for:
            return
        self._made_for, wanted = now, topics_of(signal)
        for name in self._topics.keys() - wanted.keys():
            self._node.destroy_publisher(self._topics.pop(name).publisher)
        for name, (kind, fill) in wanted.items():
            old = self._topics.get(name)
            topic = f'~/{signal.name}/{name}'
            publisher = old.publisher if old else quiet_publisher(self._node, kind, topic, _DEPTH)
            self._topics[name] = _Topic(publisher, kind(), fill, signal, signal.shape)


class Outputs:
    """Publishes what the signals' last `poll` found."""

    def __init__(self, node: Node, signals: list[LiveSignal]) -> None:
        """Advertise every topic, with ready false."""
        self._signals = signals
        self._all_ready = _Flag(node, '~/ready')
        self._estimates = quiet_publisher(node, JointState, '~/estimates', _DEPTH)
        self._topics = [_SignalTopics(node, signal) for signal in signals]
        self._heard: list[_Topic] = []
        self._listed: list[Channel] = []
        self._state = JointState()

    def publish_changes(self) -> None:
        """Publish each ready flag that has changed. Call this before `publish_estimates`."""
        changed = [topics for topics in self._topics if topics.flag.ready != topics.signal.ready]
        if not changed:
            return
        ready = [signal for signal in self._signals if signal.ready]
        numbers = [signal for signal in ready if signal.shape in (None, Shape.NUMBER)]
        self._listed = [signal.channel for signal in numbers]
        self._state.name = [signal.name for signal in numbers]
        everything = len(ready) == len(self._signals)
        if everything != self._all_ready.ready:
            self._all_ready.send(everything)
        for topics in changed:
            topics.flag.send(topics.signal.ready)

    def heartbeat(self) -> None:
        """Repeat the flags, so that silence means a dead node, and see who else is listening."""
        self._all_ready.repeat()
        for topics in self._topics:
            topics.flag.repeat()
        self._heard = [topic for topics in self._topics for topic in topics.heard()]

    def publish_estimates(self, clock: int) -> None:
        """Publish the numbers. `clock` stamps a message that lists no signal."""
        for publisher, message, fill, signal, shape in self._heard:
            try:
                if shape is signal.shape and fill(message, signal):
                    publisher.publish(message)
            except Exception as error:
                signal.fail(error)
                self.publish_changes()
        if self._estimates.get_subscription_count():
            state = self._state
            stamp, numbers = at_one_stamp(self._listed) if self._listed else (clock, [])
            set_stamp(state, stamp)
            state.position = array('d', [value for value, _ in numbers])
            state.velocity = array('d', [derivative for _, derivative in numbers])
            self._estimates.publish(state)

    def withdraw(self) -> None:
        """Publish ready false everywhere, and give it a moment to be delivered."""
        flags = [self._all_ready, *(topics.flag for topics in self._topics)]
        for flag in flags:
            flag.send(False)
        for flag in flags:
            if not flag.publisher.wait_for_all_acked(Duration(seconds=0.5)):
                break  # a subscriber is gone or stuck; do not wait for it on every topic
