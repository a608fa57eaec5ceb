"""One subscription per topic: finding its type and QoS, and feeding its signals."""

import math
import time
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live import Delivery, LiveSignal
from dgf_differentiator.live.feeder import Feeder, for_each
from dgf_differentiator.messages.fields import header_stamp
from dgf_differentiator.ros.internals import Mailbox
from dgf_differentiator.ros.names import message_class
from dgf_differentiator.ros.sim_clock import SimClock

# Queues are emptied at least every 0.08 s, so this holds a 10 kHz input five times over.
QUEUE_DEPTH = 4096
_RECHECK_SECONDS = 1.0
# An overloaded node must still get round to saying that it is not ready.
_LONGEST_DRAIN = 0.05
_ENDLESS = 10**18  # ns; the middleware reports no lease as 0, or as far more than this
_SAMPLES_PER_STEP = 512  # between looks at the time


class Input:
    """A topic and the signals read from it.

    Attributes
    ----------
    publishers : int
        How many publishers the last `discover` saw.
    discarded : int
        Messages that were thrown away unread, as a backlog.
    overloaded_at : float
        When the node last ran out of time for the queue, on the steady clock.
    """

    def __init__(self, node: Node, topic: str, signals: list[LiveSignal]) -> None:
        """Prepare to read `topic`, a resolved name. `discover` makes the subscription."""
        self.topic = topic
        self.signals = signals
        self.publishers = self.discarded = 0
        self._node = node
        # ROS remaps the name it is given, so a resolved name would be remapped twice.
        self._name = signals[0].source.topic
        self._declared_type = next((s.source.type for s in signals if s.source.type), None)
        self._type: str | None = None
        self._reliable = False
        self._lease = 0  # of liveliness, in nanoseconds; 0 if none is requested
        self._mailbox: Mailbox | None = None
        self._feeder: Feeder | None = None
        self._identities: set[bytes] = set()  # of the publishers
        self.overloaded_at = self._checked_at = self._heard_at = -math.inf
        self._sequence: int | None = None
        self._taken = 0  # since the queue was last empty

    def drain(self, sim_clock: SimClock | None) -> None:
        """Feed the queued messages to the signals."""
        mailbox, feeder = self._mailbox, self._feeder
        if mailbox is None or feeder is None:
            return
        deadline = time.monotonic() + _LONGEST_DRAIN
        feed, simulated, publishers = feeder.feed, sim_clock is not None, self.publishers
        taken, step = self._taken, 1
        try:
            for message, arrival, sent, local, sequence in mailbox.drain():
                self._taken += 1
                if sequence and publishers == 1 and self._sequence not in (None, sequence - 1):
                    self._miss_messages()
                self._sequence = sequence
                self._heard_at = arrival
                message_time = sim_clock.at(local) if sim_clock else sent
                header, lag = header_stamp(message), arrival - sent * 1e-9
                feed(
                    message,
                    Delivery(header, message_time, arrival, lag, sequence, simulated, publishers),
                )
                now = time.monotonic()
                if self._taken - taken == step:
                    if step > 1:
                        feeder.flush()
                    clock = sim_clock.now if sim_clock else 0
                    if feeder.is_behind(mailbox.emptied_at, now, clock, simulated):
                        self.discarded += mailbox.discard()
                        self._miss_messages()
                    channels = sum([len(signal.channels) for signal in self.signals])
                    taken, step = self._taken, 2 + _SAMPLES_PER_STEP // (channels + 1)
                if now > deadline:
                    self.overloaded_at = now
                    break
            else:
                numbered = self._sequence and publishers == 1
                if self._taken >= QUEUE_DEPTH and not numbered:  # the queue may have overflowed
                    self._miss_messages()
                self._taken = 0
        except (UnicodeError, RuntimeError, SystemError):  # a message that cannot be decoded
            self._miss_messages()
        feeder.flush()
        for signal in self.signals:
            signal.read_until = mailbox.emptied_at

    def follow_retune(self) -> None:
        """Follow new settings, which may also mend what stopped a signal from being read."""
        if self._feeder is not None and self._mailbox is not None:
            self._feeder.adopt()

    def reset(self) -> None:
        """Start every signal again, with nothing known of its sender."""
        self.follow_retune()
        if self._feeder is not None:
            self._feeder.forget_senders()
        for_each(self.signals, LiveSignal.lose, Cause.RESET)

    def _miss_messages(self) -> None:
        for_each(self.signals, LiveSignal.miss_messages)

    def discover(self, now: float) -> None:
        """Follow the topic's publishers: subscribe, or change type or QoS to match."""
        if self._lease and self._mailbox and self._mailbox.has_dead_publisher():
            for_each(self.signals, LiveSignal.miss_publisher)
        count = self._node.count_publishers(self.topic)
        unheard = now - max(self._heard_at, self._checked_at) > _RECHECK_SECONDS
        if count == self.publishers and not unheard:
            return
        offers = self._node.get_publishers_info_by_topic(self._name)
        self.publishers, self._checked_at = len(offers), now
        before, self._identities = self._identities, {bytes(o.endpoint_gid) for o in offers}
        if self._feeder is not None and before - self._identities:
            self._feeder.forget_senders()
            for_each(self.signals, LiveSignal.miss_publisher)
        types = sorted({offer.topic_type for offer in offers})
        wanted = self._declared_type or self._type
        if types and wanted not in types:
            if self._declared_type:
                self._fail(
                    f'type is {wanted}, but {self.topic} is published as {", ".join(types)}. '
                    'Correct type, or leave it out.'
                )
                return
            wanted = types[0]
        # A reliable subscriber loses nothing, but cannot hear a best-effort publisher.
        reliable = all(o.qos_profile.reliability == ReliabilityPolicy.RELIABLE for o in offers)
        lease = _longest_lease(offers) if any(s.omits_repeats for s in self.signals) else 0
        switch = self._mailbox and offers and (reliable, lease) != (self._reliable, self._lease)
        if wanted and (wanted != self._type or switch):
            self._subscribe(wanted, reliable, lease)

    def _subscribe(self, type_name: str, reliable: bool, lease: int) -> None:
        self._fail('')
        self._type = type_name
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        # Volatile, so a latched sample from long ago is never delivered.
        qos = QoSProfile(depth=QUEUE_DEPTH, reliability=policy)
        if lease:
            qos.liveliness_lease_duration = Duration(nanoseconds=lease)
        try:
            kind = message_class(type_name)
            self._feeder = Feeder(self.signals, kind())
            self._mailbox = Mailbox(self._node, kind, self._name, qos)
            self._reliable, self._lease = reliable, lease
        except InputError as error:
            self._report(str(error))
        except Exception as error:  # rclpy has a class of its own for each way this can fail
            self._report(f'cannot subscribe to {self.topic} as {type_name}: {error}')

    def _fail(self, problem: str) -> None:
        """Stop reading the topic."""
        if self._mailbox:
            self._mailbox.close()
            self._miss_messages()
        self._mailbox, self._type, self._reliable, self._sequence = None, None, False, None
        self._feeder = None
        self._report(problem)

    def _report(self, problem: str) -> None:
        for signal in self.signals:
            signal.problem = problem


def _longest_lease(offers: list[Any]) -> int:
    """Return the liveliness lease that every publisher can keep, or 0 if one offers none."""
    leases = [offer.qos_profile.liveliness_lease_duration.nanoseconds for offer in offers]
    return max(leases, default=0) if all(0 < lease < _ENDLESS for lease in leases) else 0
