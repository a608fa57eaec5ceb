"""The columns' names, from the rows above the data."""

from dataclasses import dataclass, field
from itertools import pairwise
import re

from dgf_differentiator.recordings.cells import is_clock, is_data, is_day, is_missing, readings
from dgf_differentiator.recordings.names import time_rank, unit_of_time, words

Row = list[str]

_UNIT = re.compile(r'[\[(]?(\w{0,3}|deg\w*|\w*sec\w*|\S*[/°%]\S*|-)[\])]?')
_BRACKETED = re.compile(r'[\[(].*[\])]')
_UNNAMED = re.compile(r'Unnamed: \d+_level_\d+')  # pandas
_PROSE = {'the', 'of', 'is', 'are', 'in', 'and', 'for', 'from', 'with', 'by', 'this', 'was'}


@dataclass(frozen=True)
class Header:
    """The names of a table's columns.

    Attributes
    ----------
    names : list of str
        Each after its group and before its unit, where other rows gave those: ``imu.x [m]``.
    short : list of str
        The same without the groups.
    rows : list
        The rows that the names came from.
    doubt : str
        A warning, if names were left over.
    fitted : bool
        Whether the names are from a comment that has more or fewer words than there are columns.
    """

    names: list[str]
    short: list[str]
    rows: list[Row] = field(default_factory=list)
    doubt: str = ''
    fitted: bool = False

    def is_repeated_by(self, row: Row) -> bool:
        """Whether `row` is one of the header's rows once more."""
        return _trimmed(row) in map(_trimmed, self.rows)


def filled_width(row: Row) -> int:
    """Return the row's length without the empty cells at its end."""
    return max((index + 1 for index, cell in enumerate(row) if not is_missing(cell)), default=0)


def with_unit(name: str, unit: str) -> str:
    """Join a name and its unit."""
    unit = unit.strip().strip('[]()')
    return f'{name.strip()} [{unit}]' if unit else name.strip()


def read_header(
    above: list[tuple[str, Row]], sample: list[Row], separator: str, commented: bool
) -> Header | None:
    """Return the names in the lines `above` the data, each of which comes with its cells.

    Rows of names always count. Comments, which stand in if there are none, must fit the data.
    """
    used = max(map(filled_width, sample))
    rows = [[_UNNAMED.sub('', cell.strip()) for cell in row] for _, row in above]
    if separator == ' ':
        rows = [_regrouped(x, row, sample, used) for (x, _), row in zip(above, rows, strict=True)]
    doubt = ''
    if commented:
        rows, doubt = _fitting_comments(rows, sample, used)
    if not rows:
        return None
    if separator == ' ' and len(rows[-1]) > used:
        doubt = _surplus(rows[-1], used)
    names, short = _stacked(rows, sample, used)
    fitted = commented and all(filled_width(row) != used for _, row in above)
    return Header(names, short, [row for _, row in above], doubt, fitted)


def _trimmed(row: Row) -> Row:
    return [' '.join(cell.strip('\ufeff').split()) for cell in row[: filled_width(row)]]


def _surplus(row: Row, used: int) -> str:
    return (
        f'the header has {filled_width(row)} names for {used} columns, so the first {used} are '
        f"used, up to '{row[used - 1]}'. If that is wrong, give the columns by number."
    )


def _regrouped(line: str, row: Row, sample: list[Row], used: int) -> Row:
    """Mend what splitting at every space does to names with spaces, and to dates."""
    glued: Row = []
    for cell in row:
        if glued and _BRACKETED.fullmatch(cell) and not _BRACKETED.fullmatch(glued[-1]):
            glued[-1] += f' {cell}'
        else:
            glued.append(cell)
    first = sample[0]
    clocks = [i for i in range(1, len(first)) if is_day(first[i - 1]) and is_clock(first[i])]
    for names in (glued, re.split(r'\s{2,}|\t', line.strip()), row):
        if len(names) == used:
            return names
        if len(names) == used - len(clocks):
            for index in clocks:  # the time of day keeps its column number, and has no name
                names.insert(index, '')
            return names
    return glued


def _fitting_comments(rows: list[Row], sample: list[Row], used: int) -> tuple[list[Row], str]:
    """Return the comments that name the columns, and a warning if names were left over."""
    exact = [row for row in rows if filled_width(row) == used]
    if any(map(_time_columns, exact)):
        return exact, ''
    for row in reversed(rows):
        names = _unlabelled(row)
        if filled_width(names) < used or row in exact or any(map(is_data, names)):
            continue
        if _PROSE & {word.lower() for name in names for word in name.split()}:
            continue
        if (timed := _time_columns(names[:used])) and not _climbs(timed[0], sample):
            continue
        if timed[:1] != [0] and _time_columns(names[-used:])[:1] == [0] and _climbs(0, sample):
            continue  # the names that are left over could as well be the first ones
        if timed or not exact:
            return [names[:used]], _surplus(names, used) if filled_width(names) > used else ''
    return exact, ''


def _unlabelled(row: Row) -> Row:
    """Drop a label such as ``columns:`` from before the names."""
    label = next((index for index, cell in enumerate(row[:3]) if cell.endswith(':')), -1)
    return row[label + 1 :]


def _time_columns(row: Row) -> list[int]:
    return [index for index, name in enumerate(row) if time_rank(name) is not None]


def _climbs(index: int, sample: list[Row]) -> bool:
    """Whether a column holds dates, or numbers that mostly rise and seldom fall."""
    cells = [row[index] for row in sample if index < len(row) and is_data(row[index])]
    numbers = [float(next(iter(found.values()))) for found in map(readings, cells) if found]
    falls = sum(b < a for a, b in pairwise(numbers))
    return bool(cells) and (not numbers or (numbers[-1] > numbers[0] and falls < len(cells) / 20))


def _stacked(rows: list[Row], sample: list[Row], used: int) -> tuple[Row, Row]:
    """Combine the last rows: groups, then names, then units. Return full and short names."""
    *upper, names = rows
    upper = [row for row in upper if not any(map(is_data, row))]
    numeric = [i for i in range(used) if any(i < len(r) and is_data(r[i]) for r in sample)]
    units = [''] * len(names)
    if upper and _are_units(names, upper[-1], numeric):
        units, names = names, upper.pop()
    short = names
    for groups in reversed(upper):
        grouped = _grouped(groups, names, used)
        found_time = _time_columns(grouped) and not _time_columns(names)
        # A title starts in the first cell, and a group above the first of its columns.
        heads = filled_width(groups) > 1 and groups is upper[-1] and (found_time or not groups[0])
        if heads or _clashes(grouped, numeric) < _clashes(names, numeric):
            names = grouped
    blank = [''] * len(names)
    short = (short + blank)[: len(names)]
    return list(map(with_unit, names, units + blank)), list(map(with_unit, short, units + blank))


def _are_units(row: Row, names: Row, numeric: list[int]) -> bool:
    """Whether `row` gives the units of `names`. Names such as t and x also look like units."""
    if len(row) > len(names) or (numeric and filled_width(names) <= numeric[-1]):
        return False
    cells = [row[index] if index < len(row) else '' for index in numeric]
    if {'x', 'y'} <= {cell.lower() for cell in cells} and _clashes(names, numeric):
        return False
    if len(row) == len(names) and all(map(_UNIT.fullmatch, cells)):
        return row[0].lower() != 't'
    times = [words(row[index]) for index in _time_columns(names) if index < len(row)]
    timed = any(len(unit) == 1 and unit_of_time(unit[0]) for unit in times)
    return timed and not _clashes(names, numeric)


def _clashes(names: Row, numeric: list[int]) -> int:
    """Count the columns of numbers that no name of their own tells apart."""
    return len(numeric) - len({names[index] for index in numeric if index < len(names)} - {''})


def _grouped(groups: Row, names: Row, used: int) -> Row:
    """Put each name behind its group, which spans the empty cells to its right."""
    width = max(len(names), min(len(groups), used))
    joined, group = [], ''
    for title, name in zip(groups + [''] * width, (names + [''] * width)[:width], strict=False):
        group = title or group
        if title and (not name or (time_rank(title) is not None and unit_of_time(name.lower()))):
            joined.append(with_unit(title, name))
            group = ''
        else:
            joined.append(f'{group}.{name}' if group and name else name)
    return joined
