"""Signals from CSV and similar text tables."""

from collections.abc import Callable, Iterator
import csv
from itertools import islice
from pathlib import Path
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.shapes import Shape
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
from dgf_differentiator.recordings.columns import Columns, Reader, joint_reader
from dgf_differentiator.recordings.groups import find_group, offered
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import (
    POSE_LABELS,
    Format,
    Layout,
    Progress,
    Recording,
    Rows,
    Selection,
)
from dgf_differentiator.recordings.text import open_text
from dgf_differentiator.recordings.times import time_reader


class _BadCell(Exception):
    """Carries a reason up to where the line number is known."""


class _FrameWatch:
    """Notes where a pose changes its frame."""

    def __init__(self, layout: Layout, column: int) -> None:
        self._layout, self._column, self._frame = layout, column, ''

    def see(self, row: Row, number: int) -> None:
        if (frame := row[self._column]) and frame != self._frame:
            if self._frame:
                self._layout.restarts[number] = Cause.FRAME_CHANGE
            self._frame = frame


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
        """Return lines that list the columns of numbers, and what they give together."""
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
        names, sample = self._columns.names, self._dialect.sample
        more = self._columns.angles(sample) + offered(names, sample)
        return lines + [f'     {field}' for field in more]

    def read(self, selections: list[Selection], progress: Progress | None = None) -> Recording:
        """Read the selected signals. A row with an empty cell has no sample of that signal."""
        header, signals = self._dialect.heading, set[int]()
        plans = [self._plan(selection, signals) for selection in selections]
        readers = [next(iter(parts.values())) for _, parts in plans]
        for column, (layout, parts) in enumerate(plans):
            first, *others = parts
            layout.columns[first] = column
            for label in others:
                layout.columns[label] = len(readers)
                readers.append(parts[label])
        frames = [
            _FrameWatch(layout, index)
            for selection, (layout, _) in zip(selections, plans, strict=True)
            if layout.shape in POSE_LABELS
            if (index := self._columns.path(selection.topic, 'header.frame_id')) is not None
        ]
        warnings = [header.doubt] if header and header.doubt else []
        time_name, read_time = self._time_reader(selections, signals, warnings)
        rows, untimed = Rows(len(readers)), 0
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
                for watch in frames:
                    watch.see(row, len(rows))
                rows.add(time, values)
        if untimed:
            warnings.append(
                f"{untimed} rows have a value but no time in '{time_name}', and were left out."
            )
        topics = [selection.topic for selection in selections]
        recording = rows.finish(topics, warnings, [layout for layout, _ in plans])
        for selection, layout in zip(selections, recording.layouts, strict=True):
            times = max((recording.signal(c)[0] for c in layout.columns.values()), key=len)
            if not len(times):
                raise InputError(
                    f"{self.path} has no value for '{selection.field}'. Choose another."
                )
            time_column.check_rise(self.path, time_name, times)
        return recording

    def _plan(self, selection: Selection, signals: set[int]) -> tuple[Layout, dict[str, Reader]]:
        """Return a selection's layout and its readers. Add its columns to `signals`."""
        columns, sample, used = self._columns, self._dialect.sample, []

        def cell(index: int) -> Reader:
            signals.add(index)
            used.append(index)
            return self._cell_reader(index, self._numbers(index))

        array = selection.field.removesuffix('[*]')
        if array != selection.field and (pairs := columns.named_pairs(array)):
            beside = [(name, cell(value)) for name, value in pairs]
            joints = dict.fromkeys(row[n] for _, row in self._rows([], None) for n, _ in pairs)
            shape, parts = Shape.JOINTS, {j: joint_reader(j, beside) for j in joints if j}
        elif group := find_group(columns, selection, sample):
            shape, parts = group[0], {label: cell(index) for label, index in group[1].items()}
        else:
            read = columns.reader(selection, cell, sample)
            title = columns.names[used[0]] if len(used) == 1 else ''
            return Layout(Shape.NUMBER, {}, {}, title, len(used) == 4), {'': read}
        if shape is Shape.JOINTS and selection.only:
            parts = {label: read for label, read in parts.items() if label in selection.only}
        if not parts:
            raise InputError(f'{self.path} has no {selection.wanted}. Check the names.')
        return Layout(shape, {}), parts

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
        first = selections[0]
        if len({_timing(selection) for selection in selections}) > 1:
            raise InputError('the signals of one CSV file share its time. Give one --time-source.')
        time_source, unit = first.time_source, self._form.time_unit or first.time_unit
        if time_source == 'period':
            stamper = first.stamper()
            return 'sample_period', lambda row: stamper(None, 0)
        if first.time_field and self._form.time is None:
            index = self._columns.path(first.topic, first.time_field)
            if index is None:
                index = self._columns.require(first.time_field, '--time-field')
            return self._column_of_times(index, unit)
        unit = unit if first.time_field else self._form.time_unit
        groups = self._dialect.tags.group(signals) if self._dialect.tags else []
        columns = [self._time_column(time_source, own, warnings) for own in groups or [signals]]
        names, readers = zip(*(self._column_of_times(c, unit) for c in columns), strict=True)
        if len(readers) == 1:
            return names[0], readers[0]
        return ' or '.join(names), lambda row: next(
            (time for read in readers if (time := read(row)) is not None), None
        )

    def _column_of_times(
        self, index: int, unit: str | None
    ) -> tuple[str, Callable[[Row], int | None]]:
        name, sample = self._columns.names[index] or str(index), self._sample(index)
        try:
            parse = time_reader(name, sample, self._numbers(index), unit)
        except InputError:  # asking for the unit would mislead if this is no time at all
            time_column.check_rise(
                self.path, name, time_column.levels(index, self._dialect.sample)
            )
            raise
        split = any(map(is_day, sample[:5])) and any(map(is_clock, self._sample(index + 1)[:5]))
        return name, self._cell_reader(index, parse, with_next=split)


def _timing(selection: Selection) -> tuple[Any, ...]:
    """Return what decides a row's time. The steady clock starts from the usual stamps."""
    source = 'auto' if selection.time_source == 'steady' else selection.time_source
    return source, selection.sample_period, selection.time_field
