"""One table of a text file: which columns a field means, and the numbers in its rows."""

from collections.abc import Callable, Iterator
import csv
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
import re
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import dialect, time_column, trackers
from dgf_differentiator.recordings.cells import Numbers, clean, is_data, is_missing, proven_marks
from dgf_differentiator.recordings.columns import Columns, Reader, joint_reader
from dgf_differentiator.recordings.components import from_flag
from dgf_differentiator.recordings.conditions import with_conditions
from dgf_differentiator.recordings.groups import find_group, offered
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.keys import KeyWatch, find_key
from dgf_differentiator.recordings.model import (
    POSE_LABELS,
    Format,
    Layout,
    Progress,
    Recording,
    Rows,
    Selection,
)
from dgf_differentiator.recordings.row_time import BadCell, RowTime, cell_reader
from dgf_differentiator.recordings.text import open_text

_Found = tuple[Shape, dict[str, Reader]]


@dataclass
class Plan:
    """How one selection is read.

    Attributes
    ----------
    used : list
        The columns of the file that `readers` read.
    keyed : bool
        Whether it takes only the rows of one joint or body, or sorts them by that.
    """

    section: 'Section'
    selection: Selection
    layout: Layout
    readers: dict[str, Reader]
    used: list[int]
    keyed: bool
    time_name: str = ''

    def check(self, recording: Recording) -> None:
        """Raise `InputError` unless the signal has samples, and their times rise."""
        times = max((recording.signal(c)[0] for c in self.layout.columns.values()), key=len)
        if not len(times):
            raise InputError(
                f"{self.section.path} has no value for '{self.selection.field}'. Choose another."
            )
        time_column.check_rise(self.section.path, self.time_name, times)


class _FrameWatch:
    """Notes where a pose changes its frame."""

    def __init__(self, layout: Layout, column: int) -> None:
        self._layout, self._column, self._frame = layout, column, ''

    def see(self, row: Row, number: int) -> None:
        if (frame := row[self._column]) and frame != self._frame:
            if self._frame:
                self._layout.restarts[number] = Cause.FRAME_CHANGE
            self._frame = frame


class Section:
    """A table, from the line with the index `start` to that with the index `end`.

    Attributes
    ----------
    title : str
        The word above its header, or else its first line's number.
    """

    def __init__(
        self, path: Path, form: Format, layout: dialect.Dialect, start: int, lines: list[str]
    ) -> None:
        """Index the columns. `lines` are the section's first."""
        self.path, self._form, self._dialect, self._start = path, form, layout, start
        self.end: int | None = None
        title = re.fullmatch(r'(\w+)[\s,;|]*', lines[0])
        self.title = title[1] if title else f'line{start + 1}'
        self._columns = Columns(layout.heading, layout.width)
        self.names = self._columns.names
        self._marks = proven_marks([cell for row in layout.sample for cell in row])
        self._time = RowTime(path, form, layout, self._columns, self._numbers)
        self._bodies = trackers.bodies(layout)
        self._key = (
            None if layout.tags else find_key(self.names, layout.sample, self._time.column())
        )

    def has_time(self) -> bool:
        """Whether a column holds the time."""
        return self._time.column() is not None

    def describe(self) -> list[str]:
        """Return lines that list the columns of numbers, and what they give together."""
        time, names, sample = self._time.column(), self.names, self._dialect.sample
        lines = [
            f'{index:>3}  {name if self._columns.has_header else "(no header)"}'
            + ('  (the time)' if index == time else '')
            for index, name in enumerate(names)
            if name
            if all(is_data(cell) or is_missing(cell) for cell in self._dialect.cells(index)[:20])
        ]
        more = [*self._bodies] or self._columns.angles(sample) + offered(names, sample)
        if self._key is not None:
            keys = [*dict.fromkeys(map(clean, self._dialect.cells(self._key)))]
            more += [f'Add [*] for all, or one in brackets: {abridge(keys)}'] * (len(keys) > 1)
        return lines + [f'     {field}' for field in more]

    def plan(self, selection: Selection) -> Plan:
        """Return how to read a selection, or raise `InputError` if this table lacks it."""
        used: list[int] = []

        def cell(index: int) -> Reader:
            used.append(index)
            return cell_reader(index, self.names[index], self._numbers(index))

        keyed = self._find_keyed(selection, cell)
        shape, readers = keyed or self._find(selection, cell)
        if shape is Shape.JOINTS and selection.only:
            readers = {label: read for label, read in readers.items() if label in selection.only}
        if not readers:
            raise InputError(f'{self.path} has no {selection.wanted}. Check the names.')
        layout = Layout(shape, {})
        if shape is Shape.NUMBER:
            layout.title = self.names[used[0]] if len(used) == 1 else ''
            layout.from_quaternion = len(used) == 4
        readers = with_conditions(readers, selection, self._columns, cell)
        return Plan(self, selection, layout, readers, used, keyed is not None)

    def read(
        self, plans: list[Plan], rows: Rows, warnings: list[str], progress: Progress | None
    ) -> None:
        """Add the samples of `plans` to `rows`, in the columns that their layouts give."""
        header, readers = self._dialect.heading, list[Reader]([lambda row: None] * rows.width)
        frames, keys = [], []
        for plan in plans:
            for label, column in plan.layout.columns.items():
                readers[column] = plan.readers[label]
            first = min(plan.layout.columns.values())
            frame = self._columns.path(plan.selection.topic, 'header.frame_id')
            if plan.layout.shape in POSE_LABELS and frame is not None:
                frames.append((first, _FrameWatch(plan.layout, frame)))
            if self._key is not None and not plan.keyed:
                keys.append((first, KeyWatch(self._key), plan.selection.field))
        warnings += [header.doubt] if header and header.doubt else []
        signals = {index for plan in plans for index in plan.used}
        time_name, read_time = self._time.reader([p.selection for p in plans], signals, warnings)
        untimed = 0
        for line, row in self._rows(warnings, progress):
            try:
                values = [read(row) for read in readers]
                if values.count(None) == len(values):
                    continue
                time = read_time(row)
            except BadCell as error:
                if header and header.is_repeated_by(row):
                    continue  # files joined end to end
                raise InputError(f'{self.path}, line {line}: {error}.') from None
            if time is None:
                untimed += 1
                continue
            for column, frame_watch in frames:
                if values[column] is not None:
                    frame_watch.see(row, len(rows))
            for column, key_watch, _ in keys:
                if values[column] is not None:
                    key_watch.see(row, time)
            rows.add(time, values)
        if untimed:
            warnings.append(
                f"{untimed} rows have a value but no time in '{time_name}', and were left out."
            )
        for plan in plans:
            plan.time_name = time_name
        for _, key_watch, field in keys:
            if key_watch.mixed:
                self._complain(field, list(key_watch.labels), warnings)

    def _complain(self, field: str, keys: list[str], warnings: list[str]) -> None:
        """Refuse to mix the rows of several keys, unless the column is given by its number."""
        message = (
            f"{self.path} has separate rows for {abridge(keys)}, which '{field}' would mix. "
            f"Give --field '{field}[{keys[0]}]' for one, or '{field}[*]' for all."
        )
        if not (field.isdecimal() and self._columns.has_header):
            raise InputError(message)
        warnings.append(message)

    def _find(self, selection: Selection, cell: Callable[[int], Reader]) -> _Found:
        columns, sample, field = self._columns, self._dialect.sample, selection.field
        if self._form.columns is not None:
            given = from_flag(self._form.columns, columns)
            return given.shape, given.readers(cell)
        if field.endswith('[*]') and (pairs := columns.named_pairs(field.removesuffix('[*]'))):
            beside = [(name, cell(value)) for name, value in pairs]
            joints = self._labels([name for name, _ in pairs])
            return Shape.JOINTS, {joint: joint_reader(joint, beside) for joint in joints}
        if group := find_group(columns, selection, sample, self._bodies):
            return group.shape, group.readers(cell)
        whole = [*self._bodies] or offered(self.names, sample)
        return Shape.NUMBER, {'': columns.reader(selection, cell, sample, whole)}

    def _find_keyed(self, selection: Selection, cell: Callable[[int], Reader]) -> _Found | None:
        """Read `position[elbow]` or `position[*]` from the rows that the key column marks so."""
        match, key = re.fullmatch(r'(.+)\[([^\]]+)\]', selection.field), self._key
        if key is None or not match:
            return None
        if match[2] != '*' and self._columns.find(selection.field) is not None:
            return None
        try:
            shape, readers = self._find(Selection(selection.name, match[1], selection.topic), cell)
        except InputError:
            return None
        if match[2] != '*':
            return shape, {k: joint_reader(match[2], [(key, r)]) for k, r in readers.items()}
        if shape is not Shape.NUMBER:
            raise InputError(
                f"'{match[1]}' is {shape.value}, so [*] does not apply. Give "
                f"--field '{match[1]}[NAME]' once for each of: {abridge(self._labels([key]))}."
            )
        beside = [(key, readers[''])]
        return Shape.JOINTS, {joint: joint_reader(joint, beside) for joint in self._labels([key])}

    def _labels(self, columns: list[int]) -> list[str]:
        """Return every name that stands in `columns`, anywhere in the table."""
        titles = {self.names[index] for index in columns}  # where the header is repeated
        found = dict.fromkeys(row[i].strip() for _, row in self._rows([], None) for i in columns)
        return [label for label in found if label and label not in titles]

    def _numbers(self, index: int) -> Numbers:
        return Numbers(self._dialect.cells(index), self._marks, self._form.decimal)

    def _rows(self, warnings: list[str], progress: Progress | None) -> Iterator[tuple[int, Row]]:
        """Yield each row of data, padded to full width, with its line number."""
        width, tags = self._dialect.width, self._dialect.tags
        skip = self._start + self._dialect.skip
        with open_text(self.path, self._form.encoding) as (text, fraction):
            lines = self._whole_lines(islice(text, skip, self.end), warnings)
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
