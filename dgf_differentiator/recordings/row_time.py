"""Each row's time: from one column, from seconds and their fraction, or from a frame's number."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings import time_column
from dgf_differentiator.recordings.cells import Numbers, clean, is_clock, is_day
from dgf_differentiator.recordings.columns import Columns
from dgf_differentiator.recordings.dialect import Dialect
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import Format, Selection
from dgf_differentiator.recordings.times import NANOSECONDS, time_reader

TimeReader = Callable[[Row], int | None]


class BadCell(Exception):
    """Carries a reason up to where the line number is known."""


def cell_reader(
    index: int, name: str, parse: Callable[[str], Any], with_next: bool = False
) -> Callable[[Row], Any]:
    """Return what parses a row's cell in the column `index`, and raises `BadCell` if it cannot."""

    def read(row: Row) -> Any:
        cell = f'{clean(row[index])} {clean(row[index + 1])}' if with_next else row[index]
        try:
            return parse(cell)
        except ValueError as reason:
            raise BadCell(f'{cell[:60]!r} in column {name!r} {reason}') from None

    return read


class RowTime:
    """The ways to time the rows of one table."""

    def __init__(
        self,
        path: Path,
        form: Format,
        layout: Dialect,
        columns: Columns,
        numbers: Callable[[int], Numbers],
    ) -> None:
        """Keep the table's description. `numbers` makes the parser of a column."""
        self._path, self._form, self._dialect = path, form, layout
        self._columns, self._numbers = columns, numbers

    def column(self) -> int | None:
        """Return the column that holds the time by default, if there is one."""
        try:
            return self._choose('auto', set(), [])[0]
        except InputError:
            return self._frame()

    def reader(
        self, selections: list[Selection], signals: set[int], warnings: list[str]
    ) -> tuple[str, TimeReader]:
        """Return the time's name and its reader, for the signals in the columns `signals`."""
        first, form, tags = selections[0], self._form, self._dialect.tags
        if len({_timing(selection) for selection in selections}) > 1:
            raise InputError('the signals of one CSV file share its time. Give one --time-source.')
        if first.time_source == 'period':
            stamper = first.stamper()
            return 'sample_period', lambda row: stamper(None, 0)
        unit = form.time_unit or (first.time_unit if first.time_field else None)
        if first.time_field and form.time is None:
            index = self._columns.path(first.topic, first.time_field)
            if index is None:
                index = self._columns.require(first.time_field, '--time-field')
            return self._one_column(index, unit)  # as in the node, a field is one number
        try:
            chosen = [
                self._choose(first.time_source, own, warnings)
                for own in (tags.group(signals) if tags else []) or [signals]
            ]
        except InputError:
            if form.time is None and (frame := self._frame()) is not None:
                return self._frames(frame)
            raise
        names, readers = zip(
            *(self._joined(indices, unit, signals, warnings) for indices in chosen), strict=True
        )
        if len(readers) == 1:
            return names[0], readers[0]
        return ' or '.join(names), lambda row: next(
            (time for read in readers if (time := read(row)) is not None), None
        )

    def _choose(self, time_source: str, signals: set[int], warnings: list[str]) -> list[int]:
        """Return the time's column, or the two that `--time` names."""
        if (given := self._form.time) is None:
            return [self._columns.time(time_source, self._dialect.sample, signals, warnings)]
        one = given.count(',') != 1 or self._columns.find(given) is not None
        return [self._columns.require(n, '--time') for n in ([given] if one else given.split(','))]

    def _joined(
        self, indices: list[int], unit: str | None, signals: set[int], warnings: list[str]
    ) -> tuple[str, TimeReader]:
        """Read a time that may have its fraction of a second in a column of its own."""
        names, index = self._columns.names, indices[0]
        fraction = time_column.fraction_of(index, self._dialect.heading, self._dialect.sample)
        if len(indices) == 2:
            fraction = indices[1], time_column.fraction_unit(names[indices[1]]) or 'ns'
        elif not fraction or fraction[0] in signals or unit not in (None, 's'):
            return self._one_column(index, unit)
        elif not self._columns.has_header and not time_column.needs_fraction(
            index, self._dialect.sample
        ):
            warnings.append(f'column {fraction[0]} is taken as the nanoseconds of the time.')
        name, seconds = self._one_column(index, 's')
        part_name, part = self._one_column(*fraction)

        def read(row: Row) -> int | None:
            whole, rest = seconds(row), part(row)
            if whole is None or rest is None:
                return None
            if not 0 <= rest < NANOSECONDS['s']:
                raise BadCell(
                    f"column '{part_name}' is no fraction of the seconds in '{name}'. "
                    'If it is the whole time, name it with --time'
                )
            return whole + rest

        return name, read

    def _one_column(self, index: int, unit: str | None) -> tuple[str, TimeReader]:
        name, sample = self._columns.names[index] or str(index), self._dialect.cells(index)
        try:
            parse = time_reader(name, sample, self._numbers(index), unit)
        except InputError:  # asking for the unit would mislead if this is no time at all
            levels = time_column.levels(index, self._dialect.sample)
            time_column.check_rise(self._path, name, levels)
            raise
        after = self._dialect.cells(index + 1)
        split = any(map(is_day, sample[:5])) and any(map(is_clock, after[:5]))
        return name, cell_reader(index, name, parse, with_next=split)

    def _frame(self) -> int | None:
        """Return the column of frame numbers, if a rate stands above it, as Vicon writes it."""
        names = self._columns.names
        return 0 if self._dialect.rate and names[:2] == ['Frame', 'Sub Frame'] else None

    def _frames(self, index: int) -> tuple[str, TimeReader]:
        """Count samples from frame 1. The rate is that of the sub-frames."""
        per_frame = 1 + max(time_column.levels(index + 1, self._dialect.sample), default=0.0)
        interval = NANOSECONDS['s'] / self._dialect.rate
        frames, subframes = (
            cell_reader(i, self._columns.names[i], self._numbers(i)) for i in (index, index + 1)
        )

        def read(row: Row) -> int | None:
            frame, subframe = frames(row), subframes(row) or 0.0
            time = None if frame is None else ((frame - 1) * per_frame + subframe) * interval
            return round(time) if time is not None and abs(time) < 9e18 else None

        return self._columns.names[index], read


def _timing(selection: Selection) -> tuple[Any, ...]:
    """Return what decides a row's time. The steady clock starts from the usual stamps."""
    source = 'auto' if selection.time_source == 'steady' else selection.time_source
    return source, selection.sample_period, selection.time_field
