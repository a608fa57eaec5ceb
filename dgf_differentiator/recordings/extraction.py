"""One signal's samples from a bag's messages, laid out in columns."""

from collections import defaultdict
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import ANGLES, Field, header_stamp
from dgf_differentiator.messages.shapes import POSES, Shape
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.messages.validity import Invalid
from dgf_differentiator.recordings.model import POSE_LABELS, Layout, Rows, Selection
from dgf_differentiator.settings import MAX_SIGNALS
from dgf_differentiator.signals.reader import Reader

Sample = tuple[int, int, float]  # time, column and value


class Extractor:
    """Gives each component a column when it first appears."""

    def __init__(self, selection: Selection, column: int, rows: Rows) -> None:
        """Take `column` for the first component, and further ones from `rows`."""
        self.layout = Layout(Shape.NUMBER, {})
        self.reader = Reader(selection, selection.only)
        self._first, self._rows = column, rows
        # Each joint counts its own periods, since several publishers may share the topic.
        self._counters: dict[str, Stamper] = defaultdict(selection.stamper)

    def read(self, message: Any, logged: int) -> list[Sample]:
        """Return the samples in a message that was recorded at `logged`."""
        reader, layout = self.reader, self.layout
        if (reading := reader.read(message, header_stamp(message))) is None:
            return []
        labels, values, stamp, restart = reading
        if not layout.columns:
            self._describe(message)
        if restart is not None:
            layout.restarts[len(self._rows)] = restart
        if layout.shape in POSES:
            labels, (pose,) = POSE_LABELS[layout.shape], values
            invalid = type(pose) is Invalid
            values = [pose] * len(labels) if invalid else [x for half in pose for x in half or ()]
        time, counted = reader.stamper(stamp, logged), reader.stamper.counts_periods
        return [
            (self._counters[label](None, 0) if counted else time, self._column(label), value)
            for label, value in zip(labels, values, strict=True)
        ]

    def _describe(self, message: Any) -> None:
        self.layout.shape = self.reader.shape or Shape.NUMBER
        head, _, last = self.reader.field.path.rpartition('.')
        if last in ANGLES:
            owner = Field(head).item(message) if head else message
            self.layout.from_quaternion = not hasattr(owner, last)

    def _column(self, label: str) -> int:
        columns = self.layout.columns
        if label not in columns:
            if len(columns) == MAX_SIGNALS:
                raise InputError(
                    f'{self.reader.field.path} has more than {MAX_SIGNALS} elements. '
                    'Name single ones, or fewer joints with --only.'
                )
            columns[label] = self._rows.widen() if columns else self._first
        return columns[label]
