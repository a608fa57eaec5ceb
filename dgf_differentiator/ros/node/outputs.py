"""The node's topics. Nothing is built or sent for a topic that has no subscriber."""

from array import array
import math

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64

from dgf_differentiator.live import LiveSignal
from dgf_differentiator.ros.internals import quiet_publisher

# Depth 1, so that a late subscriber is never handed an old "true".
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_DEPTH = 10
_FLAGS = {False: Bool(data=False), True: Bool(data=True)}
_LATEST_STAMP = 2**31 * 1_000_000_000 - 1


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
        self.derivative = quiet_publisher(node, Float64, f'~/{signal.name}/derivative', _DEPTH)
        # Always advertised, because noise can be set while the node runs.
        self.bound = quiet_publisher(node, Float64, f'~/{signal.name}/error_bound', _DEPTH)
        self.wants_derivative = self.wants_bound = False

    def count_listeners(self) -> bool:
        self.wants_derivative = self.derivative.get_subscription_count() > 0
        self.wants_bound = self.bound.get_subscription_count() > 0
        return self.wants_derivative or self.wants_bound


class Outputs:
    """Publishes what the signals' last `poll` found."""

    def __init__(self, node: Node, signals: list[LiveSignal]) -> None:
        """Advertise every topic, with ready false."""
        self._signals = signals
        self._all_ready = _Flag(node, '~/ready')
        self._estimates = quiet_publisher(node, JointState, '~/estimates', _DEPTH)
        self._topics = [_SignalTopics(node, signal) for signal in signals]
        self._heard: list[_SignalTopics] = []
        self._listed: list[LiveSignal] = []
        self._number = Float64()
        self._state = JointState()

    def publish_changes(self) -> None:
        """Publish each ready flag that has changed. Call this before `publish_estimates`."""
        changed = [topics for topics in self._topics if topics.flag.ready != topics.signal.ready]
        if not changed:
            return
        self._listed = [signal for signal in self._signals if signal.ready]
        self._state.name = [signal.name for signal in self._listed]
        everything = len(self._listed) == len(self._signals)
        if everything != self._all_ready.ready:
            self._all_ready.send(everything)
        for topics in changed:
            topics.flag.send(topics.signal.ready)

    def heartbeat(self) -> None:
        """Repeat the flags, so that silence means a dead node, and see who else is listening."""
        self._all_ready.repeat()
        for topics in self._topics:
            topics.flag.repeat()
        self._heard = [topics for topics in self._topics if topics.count_listeners()]

    def publish_estimates(self, clock: int) -> None:
        """Publish the numbers. `clock` stamps a message that lists no signal."""
        number = self._number
        for topics in self._heard:
            if (estimate := topics.signal.estimate) is None:
                continue
            if topics.wants_derivative:
                number.data = estimate.derivative
                topics.derivative.publish(number)
            bound = estimate.error_bound
            if topics.wants_bound and bound is not None and bound < math.inf:
                number.data = bound
                topics.bound.publish(number)
        if self._estimates.get_subscription_count():
            state = self._state
            newest = min(max([s.stamp for s in self._listed], default=clock), _LATEST_STAMP)
            stamp = state.header.stamp
            stamp.sec, stamp.nanosec = divmod(newest, 1_000_000_000)
            estimates = [signal.estimate for signal in self._listed if signal.estimate]
            state.position = array('d', [estimate.value for estimate in estimates])
            state.velocity = array('d', [estimate.derivative for estimate in estimates])
            self._estimates.publish(state)

    def withdraw(self) -> None:
        """Publish ready false everywhere, and give it a moment to be delivered."""
        flags = [self._all_ready, *(topics.flag for topics in self._topics)]
        for flag in flags:
            flag.send(False)
        for flag in flags:
            if not flag.publisher.wait_for_all_acked(Duration(seconds=0.5)):
                break  # a subscriber is gone or stuck; do not wait for it on every topic
