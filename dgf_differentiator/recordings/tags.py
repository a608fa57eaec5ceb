"""Logs in which each row starts with a tag, and rows at the top describe each tag's columns.

    $COL,BARO,time,pressure
    $UNIT,BARO,s,Pa
    $BARO,0.02,98712.5

Such a log is read as one wide table, in which a row fills only its own tag's columns.
"""

import re

from dgf_differentiator.recordings.cells import is_data, is_missing
from dgf_differentiator.recordings.header import Header, Row, filled_width, with_unit

# What may start a row that describes a tag. Any other word there starts a title or a header.
_MARK = re.compile(r'[$@!*]\w+|col(umn)?s?|names|units?|fields|header', re.IGNORECASE)


def _tag(cell: str) -> str:
    return cell.strip().lstrip('$@!*')


class Tags:
    """The columns of each tag.

    Attributes
    ----------
    first : int
        The index of the first row of data.
    """

    def __init__(self, described: dict[str, list[Row]], first: int) -> None:
        """Lay the tags' columns side by side. `described` has each one's names, then its units."""
        self.first = first
        self._spans = {}
        names, short = [''], ['']
        for tag, (titles, *more) in described.items():
            titles = titles[: filled_width(titles)]
            units = more[0] + [''] * len(titles) if more else [''] * len(titles)
            own = list(map(with_unit, titles, units))
            self._spans[tag] = len(names), len(own)
            names += [f'{tag}.{name}' for name in own] if len(described) > 1 else own
            short += own
        self.header = Header(names, short)

    def holds_data(self, row: Row) -> bool:
        """Whether the row has one of the described tags."""
        return bool(row) and _tag(row[0]) in self._spans

    def width(self, row: Row) -> int:
        """Return how many cells a row with this tag has."""
        return 1 + self._spans[_tag(row[0])][1] if self.holds_data(row) else 0

    def group(self, columns: set[int]) -> list[set[int]]:
        """Sort columns by their tag."""
        spans = (range(start, start + count) for start, count in self._spans.values())
        return [own for span in spans if (own := columns.intersection(span))]

    def spread(self, row: Row) -> Row:
        """Move the cells to their tag's columns. Any left over go past the last column."""
        start, count = self._spans[_tag(row[0])]
        wide = [row[0]] + [''] * (len(self.header.names) - 1)
        own = row[1 : 1 + count]
        wide[start : start + len(own)] = own
        return wide + row[1 + count :]


def read_tags(rows: list[Row]) -> Tags | None:
    """Return the tags if a file that starts with `rows` is such a log."""
    described: dict[str, list[Row]] = {}
    for index, row in enumerate(rows):
        if len(row) < 2 or is_data(row[0]) or is_missing(row[0]):
            continue
        if _tag(row[0]) in described and any(map(is_data, row[1:])):
            return Tags(_kinds(described, _tag(row[0])), index)
        if (
            len(row) > 2
            and _MARK.fullmatch(row[0])
            and _tag(row[1])
            and not any(map(is_data, row[1:]))
        ):
            described.setdefault(_tag(row[1]), []).append(row)
    return None


def _kinds(described: dict[str, list[Row]], seen: str) -> dict[str, list[Row]]:
    """Keep what is described behind the same marks as `seen` is; the rest are remarks."""
    marks = [row[0] for row in described[seen]]
    marks.sort(key=lambda mark: 'unit' in mark.lower())
    kinds = {}
    for tag, rows in described.items():
        by_mark = {row[0]: row[2:] for row in rows}
        if marks[0] in by_mark:
            kinds[tag] = [by_mark[mark] for mark in dict.fromkeys(marks) if mark in by_mark]
    return kinds
