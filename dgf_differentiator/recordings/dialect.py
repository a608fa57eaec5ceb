"""How a text table is laid out: its separator, its header, and where the data begin."""

from collections import Counter
from collections.abc import Iterable, Iterator
import csv
from dataclasses import dataclass
import re

from dgf_differentiator.recordings.cells import is_data, is_missing

SAMPLE_LINES = 500
_SEPARATORS = '\t;|, '
# A spreadsheet's errors, such as #DIV/0!, start like a comment but are cells.
_COMMENT = re.compile(r'[\s\ufeff"]*(#+(?!N/A|[A-Z/0]+[!?])|//|%+ )')
_UNIT = re.compile(r'[\[(]?(\w{0,3}|deg\w*|\w*sec\w*|\S*[/°%]\S*|-)[\])]?')


@dataclass(frozen=True)
class Dialect:
    """The layout of a table.

    Attributes
    ----------
    header : list of str or None
        The columns' names, each followed by its unit if a row of units gave one.
    skip : int
        Lines before the first row of data.
    sample : list
        The first rows of data.
    """

    separator: str
    header: list[str] | None
    width: int
    skip: int
    sample: list[list[str]]


def is_comment(line: str) -> bool:
    """Whether a line, or the first cell of one, starts a comment."""
    return bool(_COMMENT.match(line))


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Yield the cells of each row, and an empty row for each comment."""
    # Comments go first: a lone quotation mark in one would swallow the lines after it.
    lines = ('' if line[:1] not in '0123456789' and is_comment(line) else line for line in lines)
    if separator == ' ':
        lines = (line.strip().replace('\t', ' ') for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def sniff(lines: list[str]) -> Dialect | None:
    """Work out the layout from a file's first lines; None if they hold no row of numbers."""
    candidates = {mark: [_cells(line, mark) for line in lines] for mark in _SEPARATORS}
    separator = max(_SEPARATORS, key=lambda mark: _fit(mark, candidates[mark]))
    rows = candidates[separator]
    least = 2 if any(map(_score, rows)) else 1
    data = [row for row in rows if _count(row)[0] >= least]
    if not data:
        return None
    width = Counter(map(len, data)).most_common(1)[0][0]
    words = max(_count(row)[1] for row in data[len(data) // 2 :])
    # A title may hold numbers too, but it has more words or fewer cells than the data.
    narrowest = min(map(len, data[len(data) // 2 : -1] or data))
    first = next(
        index
        for index, row in enumerate(rows)
        if _count(row)[0] >= least and _count(row)[1] <= words and len(row) >= narrowest
    )
    used = max(_used(row) for row in rows[first:])
    # Below a full row of names, a row with a damaged cell is still data, and gets its error.
    titles = [i for i, row in enumerate(rows[:first]) if not _count(row)[0] and _used(row) >= used]
    if titles:
        first = next(i for i in range(titles[-1], first + 1) if _count(rows[i])[0])
    header = _header(lines[:first], rows[:first], separator, used, least)
    sample = [row for row in rows[first:] if _count(row)[0]]
    return Dialect(separator, header, len(header) if header else max(width, used), first, sample)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(split([line], separator), [])
    except csv.Error:
        return []


def _count(row: list[str]) -> tuple[int, int]:
    """Return how many cells hold data, and how many hold words."""
    filled = [cell for cell in row if not is_missing(cell)]
    numbers = sum(map(is_data, filled))
    return numbers, len(filled) - numbers


def _fit(separator: str, rows: list[list[str]]) -> tuple[float, int]:
    """Rate a separator by the numbers that it frees, and then by the rows that it splits."""
    if separator == ' ':  # a space inside a date or a name also splits rows
        rows = [row for row in rows if all(is_data(c) or not re.search('[,;|]', c) for c in row)]
    return sum(map(_score, rows)), sum(len(row) > 1 for row in rows)


def _score(row: list[str]) -> float:
    numbers, words = _count(row)
    return numbers / (numbers + words) if numbers >= 2 else 0.0


def _used(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if not is_missing(cell)), default=0)


def _header(
    lines: list[str], rows: list[list[str]], separator: str, used: int, least: int
) -> list[str] | None:
    """Return the last row of names above the data; failing that, a comment that fits as one."""
    names = [row for row in rows if _count(row)[1] and sum(_count(row)) >= least]
    if not names:
        comments = [_COMMENT.sub('', line, count=1) for line in lines if is_comment(line)]
        names = [row for line in comments if _used(row := _cells(line, separator)) == used]
    if not names:
        return None
    header = [cell.strip() for cell in names[-1]]
    above = [cell.strip() for cell in names[-2]] if len(names) > 1 else []
    # Short names such as t and x look like units, but do not stand under a full row of names.
    units = all(map(_UNIT.fullmatch, header)) and not any(map(is_data, above))
    if units and len(above) == len(header) and _used(above) >= used and header[0].lower() != 't':
        return [f'{name} [{unit.strip("[]()")}]' for name, unit in zip(above, header, strict=True)]
    return header
