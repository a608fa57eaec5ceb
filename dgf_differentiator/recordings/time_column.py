"""Which column of a table holds the time: its name must say so, and it must rise."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.recordings.cells import (
    clean,
    date_ns,
    is_clock,
    is_date,
    is_day,
    is_missing,
    readings,
)
from dgf_differentiator.recordings.header import Header, Row
from dgf_differentiator.recordings.names import mentions_time, spelt_out, time_rank, unit_of_time
from dgf_differentiator.recordings.times import NANOSECONDS

_NO_TIME = 'If the file has no time, give --time-source period --sample-period SECONDS.'


def choose(header: Header | None, sample: list[Row], signals: set[int]) -> tuple[int, bool]:
    """Return the column with the time of the columns `signals`, and whether that is a guess."""
    rows = [row for row in sample if any(_filled(row, index) for index in signals)] or sample
    filled = {index for row in rows for index in range(len(row)) if _filled(row, index)}
    if header is None:
        if (first := min(filled, default=0)) in signals:
            raise InputError(
                f'column {first} cannot be its own time. Name that with --time. {_NO_TIME}'
            )
        return first, False
    names, candidates = header.names, [i for i in _candidates(header, rows) if i in filled]
    # A vague name does not make a signal its own time.
    vague = {i for i in candidates if names[i] in ('t', 'T') or time_rank(names[i]) is None}
    candidates = [index for index in candidates if index not in vague & signals]
    if not candidates:
        others = [name for i, name in enumerate(names) if name and i in filled - signals]
        choice = f' Give --time, one of: {abridge(others)}.' if others else ''
        raise InputError(f'no column is named as the time.{choice} {_NO_TIME}')
    steps = {index: _steps(levels(index, rows)) for index in candidates}
    most = max(up for up, _, _ in steps.values())
    fit = [
        index
        for index, (up, down, count) in steps.items()
        if up and _rises(up, down, count) and (index not in vague or up >= 0.9 * most)
    ]
    chosen = (fit or candidates)[0]
    unnamed = time_rank(names[chosen]) is None and time_rank(header.short[chosen]) is None
    unnamed = unnamed and not (mentions_time(names[chosen]) and fit == [chosen])
    return chosen, unnamed or chosen != candidates[0] or any(names[i] == 'T' for i in candidates)


def fraction_of(index: int, header: Header | None, sample: list[Row]) -> tuple[int, str] | None:
    """Return the column with the fraction of the whole seconds in column `index`, and its unit.

    With a header their names differ only in the unit. Without one it is the next column, if
    that has the size of nanoseconds.
    """
    if header is None:
        others = [(index + 1, 'ns')]
    else:
        stem = _stem(header.names[index])
        others = [
            (other, unit)
            for other, name in enumerate(header.names)
            if (unit := fraction_unit(name)) and _stem(name) == stem
            if not fraction_unit(header.names[index])
        ]
    for other, unit in others:
        seconds, parts = levels(index, sample), levels(other, sample)
        if not len(parts) or np.any(seconds % 1.0) or np.any(parts % 1.0) or parts.min() < 0:
            continue
        # The same time in another unit, such as time_ms beside time_s, soon passes one second.
        least = 0 if header else 10**6
        if least <= parts.max() < 10**9 / NANOSECONDS[unit] and seconds.max(initial=0) < 2**32:
            return other, unit
    return None


def fraction_unit(name: str) -> str | None:
    """Return ms, us or ns if a name ends in that."""
    unit = unit_of_time(''.join(spelt_out(name)[-1:]))
    return None if unit == 's' else unit


def needs_fraction(index: int, sample: list[Row]) -> bool:
    """Whether whole seconds come at uneven steps, so that they cannot be all of the time."""
    return len(np.unique(np.diff(levels(index, sample)))) > 1


def _stem(name: str) -> list[str]:
    return [word for word in spelt_out(name) if not unit_of_time(word)]


def levels(index: int, rows: list[Row]) -> np.ndarray:
    """Return a column's numbers or dates, well enough to see whether they rise."""
    found = []
    for row in rows:
        cell, after = [*row[index : index + 2], '', ''][:2]
        if number := next(iter(readings(cell).values()), None):
            found.append(float(number))
        elif is_date(cell):
            with suppress(ValueError):
                whole = f'{clean(cell)} {clean(after)}' if is_day(cell) else cell
                found.append(float(date_ns(whole) or 0))
    return np.array(found)


def check_rise(path: Path, name: str, times: np.ndarray) -> None:
    """Raise `InputError` unless `times`, from the column `name`, can be a signal's times."""
    up, down, count = _steps(times)
    if _rises(up, down, count):
        return
    if down > 0.9 * count:
        fix = 'Sort the rows by time, or name another column with --time.'
    elif down:
        fix = 'Name another column with --time, or sort the rows if they are mixed.'
    else:
        fix = 'Name another column with --time, or save it with more digits.'
    raise InputError(
        f"in {path} the time, taken from column '{name}', rises in only {up} of {count} rows. "
        f'{fix} {_NO_TIME}'
    )


def _steps(times: np.ndarray) -> tuple[int, int, int]:
    """Count the rises, the falls and the rows."""
    return int(np.sum(times[1:] > times[:-1])), int(np.sum(times[1:] < times[:-1])), len(times)


def _rises(up: int, down: int, count: int) -> bool:
    return count <= 3 or (up >= 0.2 * count and down <= up / 2)


def _filled(row: Row, index: int) -> bool:
    return index < len(row) and not is_missing(row[index])


def _candidates(header: Header, rows: list[Row]) -> list[int]:
    """Return the columns that may hold the time, the likeliest first."""
    ranked = [
        (rank, index)
        for names in (header.names, header.short)
        for index, name in enumerate(names)
        if (rank := time_rank(name)) is not None
    ]
    dated = [
        index
        for index, cell in enumerate(rows[0] if rows else [])
        if index < len(header.names) and is_date(cell)
        if not is_day(cell) or any(map(is_clock, rows[0][index + 1 : index + 2]))
    ]
    loose = [index for index, name in enumerate(header.names) if mentions_time(name)]
    found = list(dict.fromkeys([index for _, index in sorted(ranked)] + dated + loose))
    fractions = [part[0] for index in found if (part := fraction_of(index, header, rows))]
    found = [index for index in found if index not in fractions]
    return found or ([0] if header.fitted else [])
