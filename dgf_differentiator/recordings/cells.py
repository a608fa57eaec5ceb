"""Numbers and dates, as people and programs write them in a cell."""

from datetime import datetime, timezone
from functools import lru_cache
import re

MISSING = {'', 'na', 'n/a', '#n/a', 'null', 'none', '-', '\x1a'}
_REMEMBERED = 16384  # cells; finding the layout looks at each many times
_PADDING = ' \t\xa0\u202f\u200b\ufeff\0'
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r'[-+]?((\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|nan|inf|infinity)', re.IGNORECASE)
_GROUPED = {
    mark: re.compile(rf'[-+]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{mark}]\d*)?')
    for mark, other in ('.,', ',.')
}
_DATE = re.compile(
    r'(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T /_-]+)?(\d\d?):(\d\d):(\d\d)(?:[.,](\d+))?'
    r' ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?',
    re.IGNORECASE,
)
_ANY_DATE = re.compile(
    r'(\d{1,4}[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{1,4}([T ]*|[/_-](?=\d+:)))?'
    r'(\d+:\d\d(:\d\d)?([.,]\d+)? ?([A-Za-z]{1,4}|[-+]\d\d:?\d*)?)?'
)


def clean(cell: str) -> str:
    """Strip padding, and what spreadsheets add to keep a number as text."""
    text = cell.strip().strip(_PADDING)
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return _SPACED.sub('', text.strip("'").replace('−', '-'))


@lru_cache(maxsize=_REMEMBERED)
def is_missing(cell: str) -> bool:
    """Whether the cell says that there is no value."""
    return clean(cell).lower() in MISSING


def is_date(cell: str) -> bool:
    """Whether the cell looks like a date or a time of day, in any style."""
    text = clean(cell)
    return bool(text and _ANY_DATE.fullmatch(text)) and not readings(text)


def is_day(cell: str) -> bool:
    """Whether the cell looks like a date with no time of day."""
    return ':' not in cell and is_date(cell)


def is_clock(cell: str) -> bool:
    """Whether the cell looks like a time of day with no date."""
    return bool(re.match(r'\d+:', clean(cell))) and is_date(cell)


@lru_cache(maxsize=_REMEMBERED)
def is_data(cell: str) -> bool:
    """Whether the cell holds a number or a date, rather than a name."""
    return bool(readings(cell)) or is_date(cell)


def readings(cell: str) -> dict[str, str]:
    """Return the cell as a plain number, under each decimal mark that makes it one."""
    text = clean(cell)
    found = {}
    if _NUMBER.fullmatch(text):
        for mark, other in ('.,', ',.'):
            if text.count(mark) <= 1 and (other not in text or _GROUPED[mark].fullmatch(text)):
                found[mark] = text.replace(other, '').replace(mark, '.')
    return found


def proven_marks(cells: list[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    return {next(iter(found)) for found in map(readings, cells) if len(found) == 1}


class Numbers:
    """Reads one column. Its decimal mark is given, or proven by its cells, or is the file's."""

    def __init__(self, sample: list[str], file_marks: set[str], given: str | None) -> None:
        """Decide the mark from the column's first cells, if they show it."""
        own = proven_marks(sample)
        self.mark = given or (own.pop() if len(own) == 1 else None)
        # 1,234 is a fraction only if the file uses decimal commas; 1.234 unless it does.
        self._presumed = next(iter(file_marks)) if len(file_marks) == 1 else '.'

    def __call__(self, cell: str) -> float | None:
        """Return the number, None for an empty cell, or raise `ValueError` with the reason."""
        if self.mark == '.' and '_' not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        text = self.plain(cell)
        return None if text is None else float(text)

    def plain(self, cell: str) -> str | None:
        """Like calling, but return the number as text, with every digit kept."""
        if cell.isdecimal():
            return cell
        found = readings(cell)
        if not found:
            if is_missing(cell):
                return None
            raise ValueError('is not a number. Correct or remove that line')
        if len(found) == 1 and self.mark is None:
            self.mark = next(iter(found))
        if self.mark in found:
            return found[self.mark]
        if self.mark:
            raise ValueError(
                f"does not fit the column's decimal mark '{self.mark}'. Use one mark throughout"
            )
        if found['.'] == found[','] or self._presumed in cell:
            return found[self._presumed]
        raise ValueError('could have a decimal mark or a thousands mark. Give --decimal . or ,')


@lru_cache(maxsize=4)
def _midnight(year: str, month: str, day: str) -> int:
    return int(datetime(int(year), int(month), int(day), tzinfo=timezone.utc).timestamp())


def date_ns(cell: str) -> int | None:
    """Return an ISO date, or a time of day, in nanoseconds. With no zone it is taken as UTC."""
    match = _DATE.fullmatch(cell) or _DATE.fullmatch(clean(cell))
    if not match:
        if is_missing(cell):
            return None
        raise ValueError(
            'is not an ISO date, and other styles leave day and month in doubt. '
            'Write it as 2024-01-31T12:00:00.000, or in seconds'
        )
    year, month, day, hour, minute, second, fraction, sign, zone_hour, zone_minute = match.groups()
    try:
        seconds = _midnight(year, month, day) if year else 0
    except ValueError:
        raise ValueError('is not a real date. Correct that line') from None
    seconds += int(hour) * 3600 + int(minute) * 60 + int(second)
    if sign:
        seconds -= int(sign + '1') * (int(zone_hour) * 3600 + int(zone_minute or 0) * 60)
    return seconds * 1_000_000_000 + int((fraction or '').ljust(9, '0')[:9])
