"""A column of times, as exact integer nanoseconds."""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
import math
from statistics import median

from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings.cells import Numbers, date_ns, is_clock, is_date
from dgf_differentiator.recordings.names import spelt_out, unit_of_time

NANOSECONDS = {'s': 10**9, 'ms': 10**6, 'us': 10**3, 'ns': 1}
_KNOWN_COLUMNS = {'%time': 'ns', 'field.header.stamp': 'ns', '__time': 's'}
_EXACT_IN_A_DOUBLE = 2.0**50
_DAY = 86400 * 10**9


def time_reader(
    name: str, sample: list[str], numbers: Numbers, unit: str | None
) -> Callable[[str], int | None]:
    """Return what turns a cell of the column `name` into nanoseconds, or None if it is empty."""
    if any(map(is_clock, sample[:5])):
        return _clock_reader()
    if any(map(is_date, sample[:5])):
        return date_ns
    scale = NANOSECONDS[unit or named_unit(name) or _evident_unit(name, sample, numbers)]

    def read(cell: str) -> int | None:
        value = numbers(cell)
        if value is None or not math.isfinite(value):
            return None
        if abs(value) * scale < _EXACT_IN_A_DOUBLE:
            return round(value * scale)
        if abs(value) * scale > 9e18:
            raise ValueError('is too large for a time in this unit. Give the right --time-unit')
        try:
            exact = Decimal(cell if numbers.mark == '.' else numbers.plain(cell) or '')
        except ArithmeticError:
            exact = Decimal(numbers.plain(cell) or '')
        return round(exact * scale)

    return read


def _clock_reader() -> Callable[[str], int | None]:
    """Read times of day, and count on past midnight."""
    days, previous = 0, None

    def read(cell: str) -> int | None:
        nonlocal days, previous
        if (time := date_ns(cell)) is None:
            return None
        if previous is not None and abs(time - previous) > 0.95 * _DAY:
            days += round((previous - time) / _DAY)
        previous = time
        return time + days * _DAY

    return read


def named_unit(name: str) -> str | None:
    """Return the unit of time that a column's name tells, if any."""
    if name.lower() in _KNOWN_COLUMNS:
        return _KNOWN_COLUMNS[name.lower()]
    parts = spelt_out(name)
    if {'min', 'minutes', 'h', 'hours'} & set(parts[1:]):
        raise InputError(f"'{name}' is in minutes or hours. Convert that column to seconds.")
    return unit_of_time(parts[-1]) if parts else None


def _evident_unit(name: str, sample: list[str], numbers: Numbers) -> str:
    """Return the unit if the numbers leave no doubt: an epoch time, or steps under a second."""
    times = []
    for cell in sample:
        try:
            if (value := numbers(cell)) is not None and math.isfinite(value):
                times.append(value)
        except ValueError:  # reported, with its line, when the row is read
            return 's'
    steps = [later - earlier for earlier, later in pairwise(times) if later > earlier]
    step = median(steps) if steps else 0.0
    for unit, scale in NANOSECONDS.items():
        if times and 9e17 < times[0] * scale < 4.2e18 and step * scale < 0.9e9:
            return unit
    if step < 0.9:
        return 's'
    raise InputError(
        f"the time column '{name}' rises by about {step:g} per row, which could be s, ms, us or "
        'ns. Give --time-unit.'
    )
