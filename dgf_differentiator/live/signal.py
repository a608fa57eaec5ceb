"""One configured signal as it arrives, whatever its shape."""

from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.arrays import ArrayReader, JointReader, Room
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.live.lane import Delivery, Lane, Passage
from dgf_differentiator.live.readers import NumberReader, PoseReader, Reader, check_bounds
from dgf_differentiator.messages.fields import Field, abridge
from dgf_differentiator.messages.shapes import Shape, shape_of
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.settings.config import SignalConfig


class LiveSignal:
    """It is ready when all its channels are. Until a message shows its shape, it has one.

    Attributes
    ----------
    shape : Shape or None
    ready : bool
        The result of the last `poll`.
    problem : str
        Why the signal cannot be read at all, if so. Set by whoever feeds it.
    retuning : bool
        Set while new gains are being computed; the signal is not ready meanwhile.
    """

    def __init__(self, config: SignalConfig, room: Room | None = None) -> None:
        """Tune the estimator. Signals of one node share a `room`."""
        self.name = config.name
        self.source = config.source
        self.shape: Shape | None = None
        self.ready = False
        self.problem = ''
        self.retuning = False
        self._number = NumberReader(config, Field(config.source.field))
        self.reader: Reader = self._number
        self._room = room or Room(1)
        self._lane = Lane()

    @property
    def channel(self) -> Channel:
        """The channel that stands for the signal: the first that is not ready, or the first."""
        channels = self.reader.channels or self._number.channels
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
        """The time of that channel's newest sample used, in nanoseconds."""
        return self.channel.stamp

    @property
    def stamper(self) -> Stamper:
        """What gives that channel's samples their time."""
        return self.channel.stamper

    @property
    def stale(self) -> int:
        """How many of that channel's samples came too late."""
        return self.channel.stale

    @property
    def contested(self) -> bool:
        """Whether several publishers send that channel."""
        return self.channel.contested

    @property
    def absent(self) -> int:
        """How many messages held nothing of the signal."""
        return self.reader.absent

    def adopt(self, message: Any) -> None:
        """Take the shape that the field has in `message`, which may be blank.

        Raises `InputError` if messages of this type cannot hold the signal.
        """
        config, field = self.reader.config, self.reader.field
        shape = shape_of(field, message)
        if shape is not None or not field.keyed:
            self.reader.stamper.check(message, field)
        if shape is None or shape is self.shape:
            return
        if self.shape is not None:
            raise InputError(
                f'{field.path} was {self.shape.value}, but is now {shape.value}. Restart the node.'
            )
        check_bounds(config, shape)
        if shape in (Shape.POSE, Shape.POINT, Shape.ROTATION):
            self.reader = PoseReader(config, field, shape)
        elif shape is not Shape.NUMBER:
            kind = JointReader if shape is Shape.JOINTS else ArrayReader
            self.reader = kind(config, field, self._room)
        self.shape = shape

    def read(self, message: Any, passage: Passage) -> None:
        """Take a message. Raises `InputError` if it cannot hold the signal."""
        if self.shape is None:
            self.adopt(message)
        self.reader.read(message, passage)

    def receive(self, value: float | None, delivery: Delivery) -> None:
        """Take a number that one message held for this signal; None if it held nothing."""
        passage = self._lane.admit(delivery, self.reader.timeouts)
        if value is None:
            self.reader.miss(passage)
        else:
            self._number.channels[0].take(value, delivery.header, passage)

    def miss_messages(self) -> None:
        """Note that messages were lost. Stamps bridge the gap; a count of periods cannot."""
        if self.reader.stamper.counts_periods:
            self.reader.lose(Cause.LOST_MESSAGES)

    def poll(self, now: float, clock: int, simulated: bool = False, paused: bool = False) -> None:
        """Bring the estimates and `ready` up to `now`, on the steady clock.

        `clock` is the receiver's ROS time in nanoseconds. `simulated` says if that is sim time,
        and `paused` if it stands still, so that no estimate can be published.
        """
        channels = self.reader.channels
        ready = bool(channels)
        for channel in channels:
            channel.poll(now, clock, simulated, paused)
            if self.retuning or self.problem:
                channel.ready = False
            ready = ready and channel.ready
        self.ready = ready

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings, which `check` has passed."""
        self.reader.retune(config)

    def check(self, config: SignalConfig) -> None:
        """Raise `InputError` if new settings lack a bound that the signal's shape needs."""
        if self.shape is not None:
            check_bounds(config, self.shape)

    def why_not_ready(self) -> str:
        """Say why the last `poll` found the signal not ready; empty if it is ready."""
        if self.ready:
            return ''
        if self.problem:
            return self.problem
        if self.retuning:
            return 'computing the gains for a retune'
        waiting = abridge([c.name for c in self.reader.channels if c.name and not c.ready])
        reason = self.channel.why_not_ready()
        if self.absent and not self.estimator.counts.accepted:
            reason = f'messages arrive, but none has held {self.channel.name or self.source.field}'
        return f'{waiting}: {reason}' if waiting else reason

    def hints(self) -> list[str]:
        """Say what the data suggest of the settings, naming the joints that each concerns."""
        names: dict[str, list[str]] = {hint: [] for hint in self.reader.hints()}
        for channel in self.reader.channels:
            for hint in channel.hints():
                names.setdefault(hint, []).extend([channel.name] if channel.name else [])
        return [f'{abridge(who)}: {hint}' if who else hint for hint, who in names.items()]
