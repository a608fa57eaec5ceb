"""From a message to a signal's channels, for each shape of signal."""

from typing import Any

from dgf_differentiator.errors import SettingError
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.estimator.pose import PoseDifferentiator
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.live.lane import Lane, Passage
from dgf_differentiator.messages.fields import Field
from dgf_differentiator.messages.shapes import (
    Frames,
    Shape,
    frames_of,
    halves,
    number_of,
    pose_covariance,
)
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.settings.signal import BEYOND_RADIANS, DEGREES


class Reader:
    """What all shapes share.

    Attributes
    ----------
    absent : int
        Messages that held nothing of the signal.
    """

    def __init__(self, config: SignalConfig, field: Field) -> None:
        """Start with no channel."""
        source = config.source
        self.config = config
        self.field = field
        self.channels: list[Channel] = []
        self.absent = 0
        self.timeouts = _timeouts(config)
        self.stamper = source.stamper()
        self._own_time = source.time_source == 'field'
        self._steady = 'steady' if source.time_source == 'steady' else None
        self._lane = Lane()
        self._lengths: tuple[int, ...] = ()

    def read(self, message: Any, passage: Passage) -> None:
        """Take a message. Raises `InputError` if its type cannot hold the signal."""
        field, item = self.field, self._find(message)
        header = passage.delivery.header
        if item is not None and (self._own_time or field.element is not None):
            header = self.stamper.stamp_in(message, field)
            item = None if self.stamper.lacks_time(header) else item
        if item is None:
            self.miss(passage)
            return
        if field.keyed:  # the topic's lane mixes all who send to the list
            passage = self._lane.admit(passage.delivery, self.timeouts)
        if field.lengths != self._lengths:
            if self._lengths:
                self.lose(Cause.LIST_CHANGE)
            self._lengths = field.lengths
        self._take(item, message, header, passage)

    def miss(self, passage: Passage) -> None:
        """Note a message that held nothing of the signal."""
        self.absent += 1
        for channel in self.channels:
            channel.note_absence(passage.delivery.arrival)

    def lose(self, cause: Cause) -> None:
        """End every channel's run."""
        for channel in self.channels:
            channel.lose(cause)

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings."""
        self.config, self.timeouts = config, _timeouts(config)
        for channel in self.channels:
            channel.retune(config.joints.get(channel.name, config.settings))

    def hints(self) -> list[str]:
        """Say what the messages suggest of the settings."""
        return []

    def joint(self) -> tuple[str, str] | None:
        """Return None: reading takes more than looking up one joint."""
        return None

    def _new_channel(self, name: str) -> Channel:
        settings = self.config.joints.get(name, self.config.settings)
        estimator = Differentiator(**vars(settings), time_source=self._steady)
        return Channel(name, estimator, self.config.source)

    def _find(self, message: Any) -> Any:
        return self.field.item(message)

    def _take(self, item: Any, message: Any, header: int | None, passage: Passage) -> None:
        raise NotImplementedError


class NumberReader(Reader):
    """One number."""

    def __init__(self, config: SignalConfig, field: Field) -> None:
        """Tune the estimator."""
        super().__init__(config, field)
        self.channels = [self._new_channel('')]
        self._presumes_radians = config.wrap_implied
        self._beyond: list[float] = []

    def hints(self) -> list[str]:
        """Say if the angle has turned out not to wrap at 2π."""
        if self.config.wrap_implied and not self._presumes_radians:
            return [
                'values beyond 2 pi are taken for degrees, which wrap at 360: '
                'set wrap to that, to another period, or to 0 for none'
            ]
        return []

    def joint(self) -> tuple[str, str] | None:
        """Return the array and the name, if the channel takes that joint's value as it is."""
        return None if self._own_time or self.field.keyed else self.field.joint

    def _find(self, message: Any) -> Any:
        return number_of(self.field, message)

    def _take(self, item: Any, message: Any, header: int | None, passage: Passage) -> None:
        if self._presumes_radians:
            self._beyond = [*self._beyond[-2:], item] if BEYOND_RADIANS < abs(item) < 1e30 else []
            if len(self._beyond) == 3 and len(set(self._beyond)) > 1:  # not just an error code
                self._presumes_radians = False
                self.channels[0].estimator.rewrap(DEGREES)
        self.channels[0].take(item, header, passage)


class PoseReader(Reader):
    """A pose, a point or a quaternion.

    Attributes
    ----------
    covariance : sequence or None
        That of the newest pose, if it came with one.
    """

    def __init__(self, config: SignalConfig, field: Field, shape: Shape) -> None:
        """Tune the estimator."""
        super().__init__(config, field)
        self._shape = shape
        settings = {**vars(config.settings), **self._bounds(config)}
        estimator = PoseDifferentiator(
            **settings, frame=config.whole.frame, time_source=self._steady
        )
        self.channels = [Channel('', estimator, config.source)]
        self.covariance: Any = None
        self._frames: Frames | None = None

    @property
    def frames(self) -> Frames:
        """The parent frame, and the body's."""
        parent, child = self._frames or ('', '')
        return parent, self.config.whole.child_frame_id or child or self.config.name

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings."""
        bounds = self._bounds(config)
        del bounds['L']
        self.config, self.timeouts = config, _timeouts(config)
        self.channels[0].retune(config.settings, **bounds)

    def _bounds(self, config: SignalConfig) -> dict[str, Any]:
        whole, settings = config.whole, config.settings
        L, angular_L, noise = settings.L, whole.angular_L, whole.angular_noise
        if self._shape is Shape.ROTATION:  # all that is said of the signal is said of its angles
            own = settings.noise if noise is None and angular_L is None else noise
            return {'L': None, 'angular_L': angular_L or L, 'angular_noise': own}
        return {
            'L': L,
            'angular_L': angular_L if self._shape is Shape.POSE else None,
            'angular_noise': noise,
        }

    def _take(self, item: Any, message: Any, header: int | None, passage: Passage) -> None:
        frames = frames_of(self.field, message)
        if frames != self._frames:
            if self._frames is not None:
                self.lose(Cause.FRAME_CHANGE)
            self._frames = frames
        self.covariance = pose_covariance(self.field, item)
        self.channels[0].take(halves(item), header, passage)


def check_bounds(config: SignalConfig, shape: Shape) -> None:
    """Raise `SettingError` if a signal of this shape needs a bound that is not set."""
    missing = 'angular_L' if shape is Shape.POSE and config.whole.angular_L is None else ''
    if not (config.has_L or shape is Shape.ROTATION):
        missing = 'L'
    if shape is Shape.ROTATION and not (config.whole.angular_L or config.settings.L):
        missing = 'angular_L'
    if missing:
        raise SettingError(f'{config.source.field} is {shape.value}, so {missing} must be set.')


def _timeouts(config: SignalConfig) -> tuple[float, float]:
    timeouts = [settings.timeout for settings in (config.settings, *config.joints.values())]
    return min(timeouts), max(timeouts)
