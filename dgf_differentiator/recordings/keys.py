"""Tables with one row per joint or body: the key column says whose numbers a row holds."""

from itertools import pairwise
import re

from dgf_differentiator.recordings.cells import clean, is_data, is_missing
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.names import words

_KEY_NAME = re.compile(
    r'((joint|body|link|motor|servo|axis|object|marker|tag|robot|child frame) ?)?(name|id)?'
)
_RETURNS = 3  # a label that comes back less often marks a phase of one signal


def find_key(names: list[str], sample: list[Row], time: int | None) -> int | None:
    """Return the column that tells apart rows of one time, or else one that is named as a key."""
    named = None
    for index, name in enumerate(names):
        rows = [row for row in sample if index < len(row) and not is_missing(row[index])]
        labels = [clean(row[index]) for row in rows]
        if index == time or not 0 < len(set(labels)) <= len(labels) / 2:
            continue
        text = not any(map(is_data, set(labels)))
        has_name = bool(words(name) and _KEY_NAME.fullmatch(' '.join(words(name))))
        if has_name and (text or all(map(str.isdecimal, labels))):
            if sum(a != b for a, b in pairwise(labels)) >= len(set(labels)) + _RETURNS:
                return index
            named = index if named is None else named
        elif text and time is not None:
            shared = sum(
                a[index] != b[index] and a[time : time + 1] == b[time : time + 1]
                for a, b in pairwise(rows)
            )
            if shared > len(rows) / 4:
                return index
    return named


class KeyWatch:
    """Notes whether rows that are read as one signal belong to several keys.

    Attributes
    ----------
    labels : dict
        The keys so far, in order.
    """

    def __init__(self, column: int) -> None:
        """Watch the key column."""
        self.labels: dict[str, None] = {}
        self._column, self._cell, self._time = column, '', 0
        self._returns, self._overlaps = 0, False

    def see(self, row: Row, time: int) -> None:
        """Take the next row that has a sample."""
        if (cell := row[self._column]) != self._cell and not is_missing(cell):
            self._returns += clean(cell) in self.labels
            self._overlaps |= bool(self.labels) and time < self._time
            self._cell, self.labels[clean(cell)] = cell, None
        self._time = time

    @property
    def mixed(self) -> bool:
        """Whether the keys take turns, or each has a block of rows that starts again in time."""
        return len(self.labels) > 1 and (self._returns > _RETURNS or self._overlaps)
