"""Signals from CSV and similar text tables."""

from collections.abc import Callable, Iterator
import csv
from itertools import islice
from pathlib import Path
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.recordings import dialect, time_column
from dgf_differentiator.recordings.cells import (
    Numbers,
    clean,
    is_clock,
    is_data,
    is_day,
    is_missing,
    proven_marks,
)
from dgf_differentiator.recordings.columns import Columns, Reader
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import Format, Progress, Recording, Rows, Selection
from dgf_differentiator.recordings.text import open_text
from dgf_differentiator.recordings.times import time_reader


class _BadCell(Exception):
    """Carries a reason up to where the line number is known."""


class Table:
    """A text table."""

    def __init__(self, path: Path, form: Format) -> None:
        """Work out the layout from the first lines."""
        self.path = path
        self.files = [path]
        self._form = form
        with open_text(path, form.encoding) as (text, _):
            layout = dialect.sniff(list(islice(text, dialect.SAMPLE_LINES)))
        if layout is None:
            raise InputError(
                f'{path} has no row of numbers in its first {dialect.SAMPLE_LINES} lines. '
                'Name a CSV file with a time column and a value column, or a bag.'
            )
        self._dialect = layout
        self._columns = Columns(layout.heading, layout.width)
        self._marks = proven_marks([cell for row in layout.sample for cell in row])

    def describe(self, topic: str | None = None) -> list[str]:
        """Return lines that list the columns that do not hold text, and the angles they give."""
        try:
            time = self._time_column('auto', set(), [])
        except InputError:
            time = None
        lines = [
            f'{index:>3}  {name if self._columns.has_header else "(no header)"}'
            + ('  (the time)' if index == time else '')
            for index, name in enumerate(self._columns.names)
            if name and all(is_data(cell) or is_missing(cell) for cell in self._sample(index)[:20])
        ]
        return lines + [f'     {angle}' for angle in self._columns.angles(self._dialect.sample)]

    def read(self, selections: list[Selection], progress: Progress | None = None) -> Recording:
        """Read the selected signals. A row with an empty cell has no sample of that signal."""
        header, sample, signals = self._dialect.heading, self._dialect.sample, set[int]()

        def value_reader(index: int) -> Reader:
            signals.add(index)
            return self._cell_reader(index, self._numbers(index))

        readers = [
            self._columns.reader(selection, value_reader, sample) for selection in selections
        ]
        warnings = [header.doubt] if header and header.doubt else []
        time_name, read_time = self._time_reader(selections, signals, warnings)
        rows, untimed = Rows(len(selections)), 0
        for line, row in self._rows(warnings, progress):
            try:
                values = [read(row) for read in readers]
                if values.count(None) == len(values):
                    continue
                time = read_time(row)
            except _BadCell as error:
                if header and header.is_repeated_by(row):
                    continue  # files joined end to end
                raise InputError(f'{self.path}, line {line}: {error}.') from None
            if time is None:
                untimed += 1
            else:
                rows.add(time, values)
        if untimed:
            warnings.append(
                f"{untimed} rows have a value but no time in '{time_name}', and were left out."
            )
        recording = rows.finish([selection.topic for selection in selections], warnings)
        for column, selection in enumerate(selections):
            times = recording.signal(column)[0]
            if not len(times):
                raise InputError(
                    f"{self.path} has no value for '{selection.field}'. Choose another."
                )
            time_column.check_rise(self.path, time_name, times)
        return recording

    def _rows(self, warnings: list[str], progress: Progress | None) -> Iterator[tuple[int, Row]]:
        """Yield each row of data, padded to full width, with its line number."""
        width, skip, tags = self._dialect.width, self._dialect.skip, self._dialect.tags
        with open_text(self.path, self._form.encoding) as (text, fraction):
            lines = self._whole_lines(islice(text, skip, None), warnings)
            reader: Any = dialect.split(lines, self._dialect.separator)
            line = skip
            try:
                for row in reader:
                    line, previous = skip + reader.line_num, line
                    if line - previous > 1 and self._swallows_rows(row):
                        line = previous
                        raise csv.Error('a quotation mark is never closed')
                    if tags:
                        if not tags.holds_data(row):
                            continue
                        row = tags.spread(row)
                    if len(row) != width:
                        if not all(map(is_missing, row[width:])):
                            raise InputError(
                                f'{self.path}, line {line}: {len(row)} cells under {width} '
                                'columns. If commas are also decimal marks, save with semicolons.'
                            )
                        row += [''] * (width - len(row))
                    if progress and line % 65536 == 0:
                        progress(fraction())
                    yield line, row
            except csv.Error as error:
                raise InputError(f'{self.path}, line {line + 1}: {error}. Correct it.') from None

    def _swallows_rows(self, row: Row) -> bool:
        """Whether a cell that spans lines holds what looks like rows of data."""
        inner = [line for cell in row for line in cell.splitlines()[1:]]
        return any(is_data(line.split(self._dialect.separator)[0]) for line in inner)

    def _whole_lines(self, lines: Iterator[str], warnings: list[str]) -> Iterator[str]:
        """Leave out a last line that a dying logger cut short: its number may have lost digits."""
        separator, tags, previous = self._dialect.separator, self._dialect.tags, ''
        for line in lines:
            if line[-1] not in '\r\n':
                line = line.rstrip('\0\x1a')
                row, before = (next(dialect.split([x], separator)) for x in (line, previous))
                expected = tags.width(row) if tags else len(before)
                if clean(line) and 0 < len(row) < expected:
                    warnings.append('the last line is cut short, and was left out.')
                    return
            previous = line
            yield line

    def _sample(self, index: int) -> list[str]:
        return [row[index] for row in self._dialect.sample if index < len(row)]

    def _numbers(self, index: int) -> Numbers:
        return Numbers(self._sample(index), self._marks, self._form.decimal)

    def _cell_reader(
        self, index: int, parse: Callable[[str], Any], with_next: bool = False
    ) -> Callable[[Row], Any]:
        def read(row: Row) -> Any:
            cell = f'{clean(row[index])} {clean(row[index + 1])}' if with_next else row[index]
            try:
                return parse(cell)
            except ValueError as reason:
                name = self._columns.names[index]
                raise _BadCell(f'{cell[:60]!r} in column {name!r} {reason}') from None

        return read

    def _time_column(self, time_source: str, signals: set[int], warnings: list[str]) -> int:
        if self._form.time is not None:
            return self._columns.require(self._form.time, '--time')
        return self._columns.time(time_source, self._dialect.sample, signals, warnings)

    def _time_reader(
        self, selections: list[Selection], signals: set[int], warnings: list[str]
    ) -> tuple[str, Callable[[Row], int | None]]:
        """Return the time column's name and its reader, for the signals in columns `signals`."""
        sources = {(selection.time_source, selection.sample_period) for selection in selections}
        if len(sources) > 1:
            raise InputError('the signals of one CSV file share its time. Give one --time-source.')
        time_source, sample_period = sources.pop()
        if time_source == 'period':
            stamper = Stamper(time_source, sample_period)
            return 'sample_period', lambda row: stamper(None, 0)
        groups = self._dialect.tags.group(signals) if self._dialect.tags else []
        columns = [self._time_column(time_source, own, warnings) for own in groups or [signals]]
        names, readers = zip(*map(self._column_of_times, columns), strict=True)
        if len(readers) == 1:
            return names[0], readers[0]
        return ' or '.join(names), lambda row: next(
            (time for read in readers if (time := read(row)) is not None), None
        )

    def _column_of_times(self, index: int) -> tuple[str, Callable[[Row], int | None]]:
        name, sample = self._columns.names[index] or str(index), self._sample(index)
        try:
            parse = time_reader(name, sample, self._numbers(index), self._form.time_unit)
        except InputError:  # asking for the unit would mislead if this is no time at all
            time_column.check_rise(
                self.path, name, time_column.levels(index, self._dialect.sample)
            )
            raise
        split = any(map(is_day, sample[:5])) and any(map(is_clock, self._sample(index + 1)[:5]))
        return name, self._cell_reader(index, parse, with_next=split)
