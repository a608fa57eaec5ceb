"""One configured signal as it arrives, whatever its shape."""

import math
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.age import Delivery, Receipt, Sender
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import POSES, Frames, Shape
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.settings import MAX_SIGNALS
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.signals.component import check_bounds
from dgf_differentiator.signals.reader import SINGLE, Reader, Reading


class Capacity:
    """How many more joints and array elements a node may take."""

    def __init__(self, taken: int = 0) -> None:
        """Start with `taken` signals."""
        self.left = MAX_SIGNALS - taken

    def take(self, count: int) -> None:
        """Use up `count` places, or give them back. Raises `InputError` if there are too few."""
        if count > self.left:
            raise InputError(
                f'its elements would give the node more than {MAX_SIGNALS} signals. '
                'Name fewer with only, or split them over several nodes.'
            )
        self.left -= count


class LiveSignal:
    """It is ready when all its channels are. Until a message shows its shape, it has one.

    Attributes
    ----------
    shape : Shape or None
    channels : list of Channel
        Joints keep the order of `only`, or else that in which they first came.
    ready : bool
        The result of the last `poll`.
    read_until : float
        When, on the steady clock, the topic's queue was last empty.
    last_time : int or None
        The ROS time of the last message that did, in nanoseconds.
    problem : str
        Why the signal cannot be read at all, if so.
    retuning : bool
        Set while new gains are being computed; the signal is not ready meanwhile.
    """

    def __init__(
        self, config: SignalConfig, room: Capacity | None = None, fast: bool = False
    ) -> None:
        """Tune the estimator. Signals of one node share a `room`. `fast` changes nothing."""
        self.name, self.source, self.config = config.name, config.source, config
        self.reader = Reader(config.source, config.whole.only)
        self.shape: Shape | None = None
        self.ready = self.retuning = False
        self._absent = 0
        self.read_until = math.inf
        self.last_time: int | None = None
        self.problem = ''
        self.timeouts = _timeouts(config)
        self.sender = Sender()  # for samples with stamps of their own, in a list
        self._first = Channel(config, Shape.NUMBER)
        self.channels = [self._first]
        self._capacity = room or Capacity(1)
        # Samples wait for `flush`, so that each estimator takes a tick's worth in one call.
        self._queue: list[tuple[int, Any, Receipt]] = []
        self._labels: tuple[str, ...] = SINGLE
        self._present, self._others = self.channels, list[Channel]()
        self._efforts: list[float] = []

    @property
    def channel(self) -> Channel:
        """The channel that stands for the signal: the first that is not ready, or the first."""
        channels = self.channels or [self._first]
        return next((channel for channel in channels if not channel.ready), channels[0])

    @property
    def estimator(self) -> Any:
        """That channel's estimator."""
        return self.channel.estimator

    @property
    def estimate(self) -> Any:
        """That channel's estimate at the last `poll`; None unless it is from fresh data."""
        return self.channel.estimate

    @property
    def stamp(self) -> int:
        """The time for which that estimate holds, in nanoseconds."""
        return self.channel.stamp

    @property
    def stamper(self) -> Stamper:
        """What gives the samples their time."""
        return self.reader.stamper

    @property
    def stale(self) -> int:
        """How many of that channel's samples came too late."""
        return self.channel.stale

    @property
    def absent(self) -> int:
        """How many messages held nothing usable of the signal."""
        return self._absent

    @property
    def contested(self) -> bool:
        """Whether several publishers send that channel."""
        return self.channel.contested

    @property
    def omits_repeats(self) -> bool:
        """Whether silence counts as rest, so that only liveliness shows a dead publisher."""
        settings = self.config.settings, *self.config.joints.values()
        return any(own.repeats == 'omitted' for own in settings)

    @property
    def frames(self) -> Frames:
        """The parent frame, and the body's."""
        parent, child = self.reader.frames
        return parent, self.config.whole.child_frame_id or child or self.name

    def adopt(self, message: Any) -> None:
        """Take the shape that the field has in `message`, which may be blank.

        Raises `InputError` if messages of this type cannot hold the signal.
        """
        self.reader.adopt(message)
        shape = self.reader.shape
        if shape is None or shape is self.shape:
            return
        check_bounds(self.config, shape)
        if shape in POSES:
            self.channels[0] = Channel(self.config, shape)
        elif shape is not Shape.NUMBER:
            self.channels = []
            self._arrange(self.config.whole.only if shape is Shape.JOINTS else (), shape)
        self.shape = shape

    def read(self, message: Any, passage: Receipt) -> None:
        """Take a message. Raises `InputError` if it cannot hold the signal."""
        if self.shape is None:
            self.adopt(message)
        reader = self.reader
        reading = reader.read(message, passage.delivery.header)
        if reading and (reader.field.keyed or reader.field.element is not None):
            stamp = reading.stamp if reader.stamper.uses_header else None
            passage = self.sender.receive(passage.delivery, stamp, self.timeouts)
        self._take(reading, passage)

    def receive(self, value: float | None, delivery: Delivery) -> None:
        """Take a number that one message held for this signal; None if it held nothing."""
        delivery = _in_python_numbers(delivery)
        stamp = delivery.header if self.stamper.uses_header else None
        reading = None if value is None else Reading(SINGLE, [value], delivery.header, None)
        self._take(reading, self.sender.receive(delivery, stamp, self.timeouts))
        self.flush()

    def flush(self) -> None:
        """Hand the samples that wait to the estimators."""
        if not self._queue:
            return
        (times, rows, receipts), self._queue = zip(*self._queue, strict=True), []
        last = receipts[-1]
        usual = all(receipt.usual and receipt.sender is last.sender for receipt in receipts)
        for channel, values in zip(self._present, zip(*rows, strict=True), strict=True):
            channel.take(times, values, receipts, usual)
        if self.shape is Shape.JOINTS:
            for index, channel in enumerate(self._present):
                channel.effort = self._efforts[index] if self._efforts else None
            for channel in self._others:
                channel.note_absence(last.delivery.arrival)
        self.last_time = last.delivery.time if self.reader.stamper.own_clock else times[-1]

    def lose(self, cause: Cause) -> None:
        """End every channel's run."""
        self.flush()
        for channel in self.channels:
            channel.lose(cause)

    def fail(self, error: Exception) -> None:
        """Stop at an error. Whatever it is, the node's other signals go on."""
        unforeseen = f'stopped by {type(error).__name__}: {error}. Call reset to try again.'
        self.problem = str(error) if isinstance(error, InputError) else unforeseen
        self.ready, self._queue = False, []
        for channel in self.channels:
            channel.ready, channel.estimate = False, None

    def miss_messages(self) -> None:
        """Note that messages were lost. Stamps bridge the gap; a count of periods cannot."""
        if self.stamper.counts_periods:
            self.lose(Cause.LOST_MESSAGES)

    def miss_publisher(self) -> None:
        """Note that a publisher has left or died, so that its silence is no longer a repeat."""
        for channel in self.channels:
            if channel.omissions:
                channel.lose(Cause.SILENCE)

    def poll(self, now: float, clock: int, simulated: bool = False, paused: bool = False) -> None:
        """Bring the estimates and `ready` up to `now`, on the steady clock.

        `clock` is the receiver's ROS time in nanoseconds. `simulated` says if that is sim time,
        and `paused` if it stands still, so that no estimate can be published.
        """
        self.flush()
        ready, clock, simulated = bool(self.channels), int(clock), bool(simulated)
        for channel in self.channels:
            if channel.omissions:
                channel.repeat_omitted(now, clock, simulated, max(now - self.read_until, 0.0))
            channel.poll(now, clock, simulated, paused)
            if self.retuning or self.problem:
                channel.ready = False
            ready = ready and channel.ready
        self.ready = ready

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings, which `check` has passed."""
        self.flush()
        self.config, self.timeouts = config, _timeouts(config)
        for channel in self.channels or [self._first]:
            channel.retune(config)

    def check(self, config: SignalConfig) -> None:
        """Raise `InputError` if new settings lack a bound that the signal's shape needs."""
        if self.shape is not None:
            check_bounds(config, self.shape)

    def why_not_ready(self) -> str:
        """Say why the last `poll` found the signal not ready; empty if it is ready."""
        if self.ready or self.problem:
            return self.problem
        if self.retuning:
            return 'computing the gains for a retune'
        waiting = abridge([c.label for c in self.channels if c.label and not c.ready])
        channel = self.channel
        reason = channel.why_not_ready()
        if self.absent and not (channel.estimator.counts.accepted or channel.marked_invalid):
            reason = f'messages arrive, but none has held {channel.label or self.source.field}'
        reason += ''.join(f'; some messages {flaw}' for flaw in self.reader.unusable)
        return f'{waiting}: {reason}' if waiting else reason

    def hints(self) -> list[str]:
        """Say what the data suggest of the settings, naming the joints that each concerns."""
        names: dict[str, list[str]] = {hint: [] for hint in self._own_hints()}
        for channel in self.channels:
            for hint in channel.hints():
                names.setdefault(hint, []).extend([channel.label] if channel.label else [])
        return [f'{abridge(who)}: {hint}' if who else hint for hint, who in names.items()]

    def _own_hints(self) -> list[str]:
        config, hints = self.config, []
        if config.wrap_implied and self._first.degrees_test is None:
            hints.append(
                'values beyond 2 pi are taken for degrees, which wrap at 360: '
                'set wrap to that, to another period, or to 0 for none'
            )
        if self.last_time is None:
            return hints
        labels = {channel.label for channel in self.channels}
        if unknown := abridge([name for name in config.joints if name not in labels]):
            hints.append(f'joints has settings for {unknown}, which the signal does not have')
        in_body = self.shape is Shape.ROTATION and config.whole.frame == 'body'
        named = config.whole.child_frame_id or self.reader.frames[1]
        if (in_body or self.shape is Shape.POSE) and not named:
            hints.append(
                f"the messages name no child frame, so the twist is in '{self.name}': "
                "set child_frame_id to the body's frame in tf"
            )
        return hints

    def _take(self, reading: Reading | None, receipt: Receipt) -> None:
        if reading is None:
            self._absent += 1
            for channel in self.channels:
                channel.note_absence(receipt.delivery.arrival)
            return
        labels, values, stamp, restart = reading
        if labels is not self._labels:
            self.flush()
            self._arrange(labels, self.shape)
        if restart is not None:
            self.lose(restart)
        if self.shape is Shape.JOINTS:
            self._efforts = self.reader.efforts()
        self._queue.append((self.reader.stamper(stamp, receipt.delivery.time), values, receipt))

    def _arrange(self, labels: tuple[str, ...], shape: Shape | None) -> None:
        """Find or make the channels for a message with other joints or elements than the last."""
        known = {channel.label: channel for channel in self.channels}
        wanted = labels if shape is Shape.ARRAY else dict.fromkeys([*known, *labels])
        self._capacity.take(max(len(wanted), 1) - max(len(known), 1))
        found = {
            label: known.get(label) or Channel(self.config, Shape.NUMBER, label)
            for label in wanted
        }
        self.channels, self._labels = list(found.values()), labels
        self._present = [found.pop(label) for label in labels]
        self._others = list(found.values())


def _timeouts(config: SignalConfig) -> tuple[float, float]:
    timeouts = [settings.timeout for settings in (config.settings, *config.joints.values())]
    return min(timeouts), max(timeouts)


def _in_python_numbers(delivery: Delivery) -> Delivery:
    """Convert NumPy's scalars, which compiled code refuses."""
    header, time, arrival, lag, sequence, simulated, publishers = delivery
    header, sequence = (None if count is None else int(count) for count in (header, sequence))
    times = int(time), float(arrival), float(lag)
    return Delivery(header, *times, sequence, bool(simulated), int(publishers))
