"""From a message to one channel for each joint, or for each element of an array."""

import math
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.live.lane import Passage
from dgf_differentiator.live.readers import Reader
from dgf_differentiator.messages.fields import Field, abridge, names_beside
from dgf_differentiator.messages.shapes import frames_of
from dgf_differentiator.settings import MAX_SIGNALS
from dgf_differentiator.settings.config import SignalConfig


class Room:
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


class ArrayReader(Reader):
    """An array of numbers. Its elements are named by their index."""

    def __init__(self, config: SignalConfig, field: Field, room: Room) -> None:
        """Start with no element."""
        super().__init__(config, field)
        self._room = room

    def _find(self, message: Any) -> Any:
        item = self.field.item(message)
        return item if item is not None and len(item) else None

    def _take(self, item: Any, message: Any, header: int | None, passage: Passage) -> None:
        if len(item) != len(self.channels):
            had = len(self.channels)
            self._room.take(len(item) - max(had, 1))
            del self.channels[len(item) :]
            self.channels += [self._new_channel(str(index)) for index in range(had, len(item))]
            if had:
                self.lose(Cause.LIST_CHANGE)
        for channel, value in zip(self.channels, item.tolist(), strict=True):
            channel.take(float(value), header, passage)


class JointReader(Reader):
    """An array with names beside it. Joints keep the order in which they first came."""

    def __init__(self, config: SignalConfig, field: Field, room: Room) -> None:
        """Start with the joints of `only`."""
        super().__init__(config, field)
        self._room = room
        self._by_name: dict[str, Channel] = {}
        self._names: list[str] | None = None
        self._places: list[tuple[int, Channel]] = []
        self._others: list[Channel] = []
        self._newest: Any = None  # the last message's values, efforts, header and passage
        self._message: Any = None
        self._inputs: dict[Channel, tuple[float, float | None]] = {}
        self._add(list(config.whole.only))

    def inputs(self) -> list[tuple[float, float | None]]:
        """Return each joint's last value and effort as they came; NaN and None if none has."""
        if self._newest is not None:
            values, efforts = self._newest[:2]
            for index, channel in self._places:
                if index < len(values):
                    effort = efforts[index] if index < len(efforts) else None
                    self._inputs[channel] = values[index], effort
        return [self._inputs.get(channel, (math.nan, None)) for channel in self.channels]

    @property
    def stamp(self) -> int | None:
        """The ROS time of the last message that held a joint."""
        if self._newest is None:
            return None
        header, passage = self._newest[2:]
        time = passage.delivery.time
        return time if self.stamper.own_clock else self.stamper(header, time)

    @property
    def frame(self) -> str:
        """The frame of that message."""
        return frames_of(self.field, self._message)[0]

    def hints(self) -> list[str]:
        """Name the joints that have settings, but have not come."""
        unknown = [name for name in self.config.joints if name not in self._by_name]
        if unknown and self.channels:
            return [f'joints has settings for {abridge(unknown)}, which the signal does not have']
        return []

    def _add(self, names: list[str]) -> None:
        self._room.take(len(names) - (bool(names) and not self.channels))
        for name in names:
            self._by_name[name] = channel = self._new_channel(name)
            self.channels.append(channel)

    def _take(self, item: Any, message: Any, header: int | None, passage: Passage) -> None:
        names = names_beside(self.field.parent) or []
        if not len(item) or (names != self._names and not self._arrange(names)):
            self.miss(passage)
            return
        values, count = item.tolist(), len(item)
        for index, channel in self._places:
            if index < count:
                channel.take(float(values[index]), header, passage)
        for channel in self._others:
            channel.note_absence(passage.delivery.arrival)
        self._message = message
        self._newest = values, getattr(self.field.parent, 'effort', ()), header, passage

    def _arrange(self, names: list[str]) -> bool:
        """Find the channels of a message that names other joints than the last, if it has any."""
        if not self.config.whole.only:
            self._add([name for name in dict.fromkeys(names) if name not in self._by_name])
        # Backward, so that the first of two equal names counts, as for a single joint.
        places = {name: index for index, name in reversed(list(enumerate(names)))}
        if not any(name in places for name in self._by_name):
            return False
        self.inputs()
        self._names, self._newest = list(names), None
        self._places = [(places[c.name], c) for c in self.channels if c.name in places]
        self._others = [channel for channel in self.channels if channel.name not in places]
        return True
