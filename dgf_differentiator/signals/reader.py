"""From a message to one signal's samples. rclpy's messages and a bag's are read alike."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.fields import Field, FieldError, names_beside
from dgf_differentiator.messages.shapes import (
    Frames,
    Shape,
    elements_of,
    frames_of,
    halves,
    number_of,
    pose_covariance,
    shape_of,
)
from dgf_differentiator.messages.validity import (
    Condition,
    Invalid,
    parse_condition,
    standard_conditions,
)
from dgf_differentiator.settings import Source

SINGLE: tuple[str, ...] = ('',)  # the labels of a number or a pose
_new_tuple: Any = tuple.__new__  # a third of the cost of calling Reading


class Reading(NamedTuple):
    """What one message holds of a signal."""

    labels: tuple[str, ...]  # joints, indices or SINGLE; the same object while they stay the same
    values: Sequence[Any]  # for each label a number, a (position, orientation), or an Invalid
    stamp: int | None  # the time that the message itself gives them, ns
    restart: Cause | None  # why they do not continue the samples before


class Reader:
    """Reads one signal from each message in turn.

    Attributes
    ----------
    shape : Shape or None
        None until a message has shown it.
    covariance : sequence or None
        That of the last valid pose, if it came with one.
    unusable : Counter
        Messages that held the signal but could not be used, by what was wrong with them.
    """

    def __init__(self, source: Source, only: tuple[str, ...] = ()) -> None:
        """Prepare to read `source`, and of its joints `only` these, if any are given."""
        self.field = Field(source.field)
        self.stamper = source.stamper()
        self.shape: Shape | None = None
        self.covariance: Any = None
        self.unusable: Counter[str] = Counter()
        self._source, self._only = source, only
        self._conditions: list[tuple[Field, Condition]] = []
        self._labels: tuple[str, ...] = ()
        self._names: list[str] | None = None
        self._places: list[int] | None = None  # of the joints to read, unless that is all
        self._owner: Any = None  # the last message that held the signal, or its list's element
        self._layout: Any = None  # the list lengths and frames that give the values their meaning

    def __getnewargs__(self) -> tuple[Any, ...]:
        """Say how to make a copy, which a compiled class cannot do without arguments."""
        return self._source, self._only

    @property
    def frames(self) -> Frames:
        """The parent and child frames of the last valid samples."""
        return frames_of(self._owner, self.field.path, self.shape)

    def adopt(self, message: Any) -> None:
        """Take the shape that the field has in `message`, which may be blank.

        Raises `InputError` if messages of this type cannot hold the signal.
        """
        field = self.field
        shape = shape_of(field, message)
        if shape is not None or not field.keyed:
            self.stamper.check(message, field)
        if shape is None:
            return
        if self.shape is not None and self.shape is not shape:
            raise InputError(
                f'{field.path} was {self.shape.value}, but is now {shape.value}. Restart the node.'
            )
        conditions = []
        for condition in standard_conditions(field.path):
            with suppress(InputError):
                conditions.append(_bound_to(message, condition))
        conditions += [_bound_to(message, parse_condition(c)) for c in self._source.valid_if]
        self.shape, self._conditions = shape, conditions

    def read(self, message: Any, header: int | None) -> Reading | None:
        """Return the samples in a message whose header is stamped `header`; None if it has none.

        Raises `InputError` if its type cannot hold the signal.
        """
        if self.shape is None:
            self.adopt(message)
        field, shape, frames = self.field, self.shape, None
        item = number_of(field, message) if shape is Shape.NUMBER else field.item(message)
        if item is None:
            return self._skip('have fewer values than names') if field.short else None
        lengths, owner = field.lengths, message if field.element is None else field.element
        if shape is Shape.NUMBER:
            labels, values = SINGLE, [item]
        elif shape is Shape.JOINTS:
            values = self._joints(item)
            labels = self._labels
        elif shape is Shape.ARRAY:
            values = elements_of(field, item)
            if len(values) != len(self._labels):
                self._labels = tuple(map(str, range(len(values))))
            labels, lengths = self._labels, (*lengths, len(values))
        else:
            labels, values, frames = SINGLE, [halves(item)], frames_of(owner, field.path, shape)
        if not values:
            return None
        if field.element is not None or self._source.time_field:
            header = self.stamper.stamp_in(message, field)
            if self.stamper.lacks_time(header):
                return self._skip(f'have no time in {self._source.time_field}')
        for flag, condition in self._conditions:
            if not condition.holds(flag.read(message)):
                invalid: list[Invalid] = [condition.failure] * len(values)
                return Reading(labels, invalid, header, None)
        restart = None
        if (lengths, frames) != self._layout:
            if self._layout is not None:
                restart = Cause.LIST_CHANGE if frames == self._layout[1] else Cause.FRAME_CHANGE
            self._layout = lengths, frames
        if frames is not None:
            self.covariance = pose_covariance(field, item)
        self._owner = owner
        return _new_tuple(Reading, (labels, values, header, restart))

    def efforts(self) -> list[float]:
        """Return the efforts beside the joints that were last read; empty if there are none."""
        efforts = getattr(self.field.parent, 'effort', ())
        if not hasattr(efforts, 'tolist') or len(efforts) < len(self._names or ()):
            return []
        return self._picked(efforts)

    def _joints(self, item: Any) -> list[float]:
        names = names_beside(self.field.parent) or []
        if len(item) < len(names):  # nothing says which joints the values belong to
            if len(item):
                self._skip('have fewer values than names')
            return []
        if names != self._names:
            # Of two equal names the first counts, as for a single joint.
            places: dict[str, int] = {}
            for index, name in enumerate(names):
                if not self._only or name in self._only:
                    places.setdefault(name, index)
            self._names, self._labels = list(names), tuple(places)
            self._places = None if len(places) == len(names) else list(places.values())
        return self._picked(item)

    def _picked(self, array: Any) -> list[float]:
        values = array.tolist()
        if getattr(array, 'typecode', '') != 'd':
            values = list(map(float, values))
        if self._places is None:
            return values[: len(self._labels)]
        return [values[index] for index in self._places]

    def _skip(self, reason: str) -> Reading | None:
        self.unusable[reason] += 1
        return None


def _bound_to(message: Any, condition: Condition) -> tuple[Field, Condition]:
    """Raise `InputError` unless messages of this type have the condition's field."""
    field = Field(condition.field, 'valid_if')
    try:
        field.read(message)
    except FieldError as error:
        raise FieldError(f'valid_if: {error}') from None
    return field, condition
