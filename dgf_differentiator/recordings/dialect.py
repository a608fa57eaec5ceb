"""How a text table is laid out: its separator, its header, and where the data begin."""

from collections import Counter
from collections.abc import Iterable, Iterator
import csv
from dataclasses import dataclass
import re

from dgf_differentiator.recordings.cells import is_data, is_missing
from dgf_differentiator.recordings.header import Header, filled_width, read_header
from dgf_differentiator.recordings.names import time_rank
from dgf_differentiator.recordings.tags import Tags, read_tags

SAMPLE_LINES = 500
_SEPARATORS = '\t;|, '
_OPEN_QUOTE = re.compile(r'(^|[\t;|, ])"([^"]|"")*$')
_CLOSING_QUOTE = re.compile(r'([^"]|"")*"(\s|[;|,]|$)')
# A spreadsheet's errors, such as #DIV/0!, start like a comment but are cells.
_COMMENT = re.compile(r'[\s\ufeff"]*(#+(?!N/A|[A-Z/0]+[!?])|//|%+\s)')


@dataclass(frozen=True)
class Dialect:
    """The layout of a table.

    Attributes
    ----------
    header : list of str or None
        The columns' names.
    skip : int
        Lines before the first row of data.
    sample : list
        The first rows of data.
    heading : Header or None
        The names, and how they were found.
    tags : Tags or None
        If each row starts with a tag that says which columns it holds.
    rate : float
        A number that stands alone above the header, or 0.
    """

    separator: str
    header: list[str] | None
    width: int
    skip: int
    sample: list[list[str]]
    heading: Header | None = None
    tags: Tags | None = None
    rate: float = 0.0

    def cells(self, index: int) -> list[str]:
        """Return a column's first cells."""
        return [row[index] for row in self.sample if index < len(row)]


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
    lines = _unbroken(lines)
    candidates = {mark: [_cells(line, mark) for line in lines] for mark in _SEPARATORS}
    separator = max(_SEPARATORS, key=lambda mark: _fit(mark, candidates[mark]))
    rows = candidates[separator]
    if tags := read_tags(rows):
        sample = [tags.spread(row) for row in rows[tags.first :] if tags.holds_data(row)]
        names = tags.header.names
        return Dialect(separator, names, len(names), tags.first, sample, tags.header, tags)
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
    used = max(filled_width(row) for row in rows[first:])
    # Below a full row of names, a row with a damaged cell is still data, and gets its error.
    titles = [
        i for i, row in enumerate(rows[:first]) if not _count(row)[0] and filled_width(row) >= used
    ]
    if titles:
        first = next(i for i in range(titles[-1], first + 1) if _count(rows[i])[0])
    sample = [row for row in rows[first:] if _count(row)[0]]
    if header := _header(lines[:first], sample, separator, least):
        alone = [row[0] for row in rows[:first] if filled_width(row) == 1]
        rate = next((float(cell) for cell in alone if re.fullmatch(r'\d+(\.\d*)?', cell)), 0.0)
        names = header.names
        return Dialect(separator, names, len(names), first, sample, header, rate=rate)
    return Dialect(separator, None, max(width, used), first, sample)


def _unbroken(lines: list[str]) -> list[str]:
    """Join the lines of a row with a line break in quotes. Empty lines keep the numbering."""
    lines = list(lines)
    for first, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not is_comment(line):
            rest = enumerate(lines[first + 1 :], start=first + 1)
            last = next((index for index, more in rest if more.count('"') % 2), 0)
            if last and _CLOSING_QUOTE.match(lines[last]):
                parts = lines[first : last + 1]
                lines[first : last + 1] = [' '.join(part.rstrip('\r\n') for part in parts)]
                lines[first + 1 : first + 1] = [''] * (last - first)
    return lines


def _header(
    lines: list[str], sample: list[list[str]], separator: str, least: int
) -> Header | None:
    """Return the names from the rows above the data; failing that, from a comment that fits."""
    above = [(line, row) for line in lines if _count(row := _cells(line, separator))[1]]
    while above and sum(_count(above[-1][1])) < least:  # a remark under the names
        above.pop()
    plain = read_header(above, sample, separator, commented=False)
    if plain and len(plain.names) >= max(map(filled_width, sample)):
        return plain
    comments = [_COMMENT.sub('', line, count=1) for line in lines if is_comment(line)]
    above = [(line, _cells(line, separator)) for line in comments]
    commented = read_header(above, sample, separator, commented=True)
    # A row of words that is too short for the data is a title, if a comment names the time.
    timed = commented and any(time_rank(name) is not None for name in commented.names)
    return commented if timed or not plain else plain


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
