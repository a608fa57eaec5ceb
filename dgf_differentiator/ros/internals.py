"""Every use of rclpy beyond its public, portable interface. Humble to Kilted have all of it."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
import time
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.clock import ClockType
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.time import Time

from dgf_differentiator.live.age import Skew

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

# Decoding takes up to a second per megabyte, so larger messages get a thread of their own.
_LARGE_BYTES, _LARGE_WAIT = 16_384, 0.01
_decoder = ThreadPoolExecutor(1, 'decoder')
_Event = vars(rclpy_implementation).get('QoSEvent') or vars(rclpy_implementation)['EventHandle']
_decode = rclpy_implementation.rclpy_deserialize


class _NeverExecute(CallbackGroup):
    """Keeps a subscription out of the executor's wait set."""

    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        pass


class Mailbox:
    """A subscription that is emptied on demand: a third of the cost of a callback per message.

    Attributes
    ----------
    emptied_at : float
        When the queue was last seen empty, on the steady clock.
    """

    def __init__(self, node: Node, message_type: type, topic: str, qos: QoSProfile) -> None:
        """Subscribe."""
        self._node = node
        self._type = message_type
        self._depth = qos.depth
        self.emptied_at = time.monotonic()
        self._large: tuple[Future[Any], tuple[float, int, int, int | None]] | None = None
        self._skew = Skew()
        self._liveliness: Any = None
        self._subscription = node.create_subscription(
            message_type,
            topic,
            lambda message: None,
            qos,
            callback_group=_NeverExecute(),
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )

    def drain(self) -> Iterator[tuple[Any, float, int, int, int | None]]:
        """Yield each queued message, oldest first, and at most one queue's worth.

        With it come its arrival on the steady clock, the system time in nanoseconds at which it
        was sent, the same by our own system clock, and the publisher's count of it, which Humble
        and Cyclone DDS leave at None. A message that is slow to decode is left to a later call.
        """
        yield from self._decoded()
        handle, skew = self._subscription.handle, self._skew
        # In this order, a pause between the two readings dates messages late, which is harmless.
        # One early date would stand as the quickest delivery, and make all later ones seem old.
        earliest, system, now = self.emptied_at, time.time_ns(), time.monotonic()
        since = system - round((now - earliest) * 1e9)
        with handle:
            for _ in range(self._depth):
                if self._large:
                    return
                taken = handle.take_message(self._type, True)
                if taken is None:
                    self.emptied_at = now
                    return
                data, info = taken
                # The received time can be 0, or that of this very take.
                received = info['received_timestamp'] or time.time_ns()
                sent = info['source_timestamp'] or received
                local = skew.local(sent, since, system if sent < system else time.time_ns())
                # It came between the last drain and now, whatever the system clock has done.
                arrival = now + (received - system) * 1e-9
                if arrival > now:
                    arrival = min(arrival, time.monotonic())
                arrival = arrival if arrival > earliest else earliest
                sequence = info.get('publication_sequence_number')
                if len(data) < _LARGE_BYTES:
                    yield _decode(data, self._type), arrival, sent, local, sequence
                else:
                    future = _decoder.submit(_decode, data, self._type)
                    self._large = future, (arrival, sent, local, sequence)
                    wait([future], _LARGE_WAIT)
                    yield from self._decoded()

    def discard(self) -> int:
        """Empty the queue without decoding it. Return how many messages that cost."""
        count, self.emptied_at = 0, time.monotonic()
        handle = self._subscription.handle
        with handle:
            while count < self._depth and handle.take_message(self._type, True):
                count += 1
        return count

    def has_dead_publisher(self) -> bool:
        """Return whether a publisher's liveliness lease has run out. The QoS must request one."""
        if self._liveliness is None:
            changed = rclpy_implementation.rcl_subscription_event_type_t
            with (handle := self._subscription.handle):
                self._liveliness = _Event(handle, changed.RCL_SUBSCRIPTION_LIVELINESS_CHANGED)
        with self._liveliness:
            status = self._liveliness.take_event()
        return status is not None and status.not_alive_count > 0

    def _decoded(self) -> Iterator[tuple[Any, float, int, int, int | None]]:
        if self._large and self._large[0].done():
            (future, times), self._large = self._large, None
            yield future.result(), *times

    def close(self) -> None:
        """Unsubscribe."""
        if self._liveliness is not None:
            self._liveliness.destroy_when_not_in_use()
        self._node.destroy_subscription(self._subscription)


def quiet_publisher(node: Node, message_type: type, topic: str, qos: QoSProfile | int) -> Any:
    """Create a publisher with no event handlers, which the executor would visit on every wake."""
    events = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(message_type, topic, qos, event_callbacks=events)


def parameter_overrides(node: Node) -> dict[str, Any]:
    """Return the parameters given to `node` by files and arguments, declared or not."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def stop_following_clock(node: Node) -> None:
    """End rclpy's own /clock subscription, whose callback costs a quarter of a core at 1 kHz."""
    source = node._time_source
    if source._clock_sub is not None:
        node.destroy_subscription(source._clock_sub)
        source._clock_sub = None


def set_clock(node: Node, nanoseconds: int) -> None:
    """Set the node's sim time, as that subscription would have."""
    node.get_clock().set_ros_time_override(
        Time(nanoseconds=max(nanoseconds, 0), clock_type=ClockType.ROS_TIME)
    )


def answer_instead(node: Node, kind: type, callback: Callable[[Any, Any], Any]) -> None:
    """Have `callback` answer the node's own service of type `kind`."""
    for service in node.services:
        if service.srv_type is kind:
            service.callback = callback


class Requests:
    """Tells whether one of a node's services has a request, at a twentieth of a spin's cost."""

    def __init__(self, node: Node) -> None:
        """Watch the services that `node` has now."""
        self._services = [service.handle for service in node.services]
        with node.context.handle:
            self._wait_set = rclpy_implementation.WaitSet(
                0, 0, 0, 0, len(self._services), 0, node.context.handle
            )

    def waiting(self) -> bool:
        """Return whether there is a request."""
        wait_set = self._wait_set
        wait_set.clear_entities()
        for service in self._services:
            wait_set.add_service(service)
        wait_set.wait(0)
        return bool(wait_set.get_ready_entities('service'))


def has_callbacks(node: Node) -> bool:
    """Return whether an executor has more to do for `node` than to answer its services."""
    called = [s for s in node.subscriptions if not isinstance(s.callback_group, _NeverExecute)]
    return bool([*called, *node.timers, *node.clients, *node.guards])
