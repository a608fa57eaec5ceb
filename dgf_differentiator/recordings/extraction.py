"""One signal's numbers and times, from each of a bag's messages in turn."""

from collections.abc import Iterable
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.fields import ANGLES, Field, names_beside
from dgf_differentiator.messages.shapes import (
    Frames,
    Shape,
    frames_of,
    halves,
    number_of,
    shape_of,
)
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.recordings.model import POSE_LABELS, Layout, Rows, Selection
from dgf_differentiator.settings import MAX_SIGNALS

Sample = tuple[int, int, float]  # time, column and value


class Extractor:
    """Gives each component a column when it first appears.

    Attributes
    ----------
    untimed : int
        Messages whose `time_field` held no time.
    """

    def __init__(self, selection: Selection, column: int, rows: Rows) -> None:
        """Take `column` for the first component, and further ones from `rows`."""
        self.layout = Layout(Shape.NUMBER, {})
        self.stamper = selection.stamper()
        self.untimed = 0
        self._selection, self._first, self._rows = selection, column, rows
        self._field = Field(selection.field)
        self._shape: Shape | None = None
        self._counters: dict[str, Stamper] = {}
        self._lengths: tuple[int, ...] | None = None
        self._frames: Frames | None = None

    def read(self, message: Any, logged: int) -> list[Sample]:
        """Return the samples in a message that was recorded at `logged`."""
        if self._shape is None and not self._adopt(message):
            return []
        if not (numbers := self._numbers(message)):
            return []
        stamper, field = self.stamper, self._field
        header = stamper.stamp_in(message, field)
        if stamper.lacks_time(header):
            self.untimed += 1
            return []
        lengths = (*field.lengths, len(numbers)) if self._shape is Shape.ARRAY else field.lengths
        if self._lengths not in (None, lengths):
            self.layout.restarts[len(self._rows)] = Cause.LIST_CHANGE
        self._lengths = lengths
        time = stamper(header, logged)
        return [
            (self._count(label) if stamper.counts_periods else time, self._column(label), value)
            for label, value in numbers.items()
        ]

    def _adopt(self, message: Any) -> bool:
        field = self._field
        self._shape = shape_of(field, message)
        if self._shape is None:
            return False
        self.stamper.check(message, field)
        self.layout.shape = self._shape
        head, _, last = field.path.rpartition('.')
        if last in ANGLES:
            self.layout.from_quaternion = not hasattr(
                Field(head).item(message) if head else message, last
            )
        return True

    def _numbers(self, message: Any) -> dict[str, float]:
        field, shape = self._field, self._shape
        if shape is Shape.NUMBER:
            return {} if (value := number_of(field, message)) is None else {'': value}
        if (item := field.item(message)) is None:
            return {}
        if shape is Shape.ARRAY:
            return {str(index): float(value) for index, value in enumerate(item.tolist())}
        if shape is Shape.JOINTS:
            return self._joints(zip(names_beside(field.parent) or [], item.tolist(), strict=False))
        frames = frames_of(field, message)
        if self._frames not in (None, frames):
            self.layout.restarts[len(self._rows)] = Cause.FRAME_CHANGE
        self._frames = frames
        values = [value for half in halves(item) for value in half or ()]
        return dict(zip(POSE_LABELS[self.layout.shape], values, strict=True))

    def _joints(self, pairs: Iterable[tuple[str, float]]) -> dict[str, float]:
        only, joints = self._selection.only, dict[str, float]()
        for name, value in pairs:
            if not only or name in only:
                joints.setdefault(name, float(value))
        return joints

    def _count(self, label: str) -> int:
        """Count each joint's periods by itself, since several publishers may share the topic."""
        if label not in self._counters:
            self._counters[label] = self._selection.stamper()
        return self._counters[label](None, 0)

    def _column(self, label: str) -> int:
        columns = self.layout.columns
        if label not in columns:
            if len(columns) == MAX_SIGNALS:
                raise InputError(
                    f'{self._field.path} has more than {MAX_SIGNALS} elements. '
                    'Name single ones, or fewer joints with --only.'
                )
            columns[label] = self._rows.widen() if columns else self._first
        return columns[label]
