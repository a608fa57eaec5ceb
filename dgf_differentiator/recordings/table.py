"""Signals from CSV and similar text tables. A file may hold several, one below the other."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
import re
import zlib

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.recordings import dialect
from dgf_differentiator.recordings.model import Format, Progress, Recording, Rows, Selection
from dgf_differentiator.recordings.section import Plan, Section
from dgf_differentiator.recordings.text import LONGEST_LINE, bounded_lines, open_text

_TWO_NUMBERS = re.compile(r'(?:(?<![^\s,;|"])[-+]?\.?\d[\d.eE+-]*(?![^\s,;|"]).*?){2}')
_YAML = re.compile(r'\s*(---$|- |\w+:( |$))')
_FEWEST_ROWS = 3  # fewer rows of numbers are part of a title
_MOST_SECTIONS = 100


class Table:
    """A text file of tables.

    Attributes
    ----------
    fields : dict
        By a signal's name, the field to read in place of the one in its parameter file.
    """

    def __init__(self, path: Path, form: Format) -> None:
        """Find the sections, and work out the layout of each from its first lines."""
        self.path, self.form = path, form
        self.files = [path]
        self.fields: dict[str, str] = {}
        self._sections: list[Section] = []
        with open_text(path, form.encoding) as (text, _):
            heads = _heads(bounded_lines(text, path))
        _refuse_yaml(path, heads[0].lines)
        for head in heads:
            layout = dialect.sniff(head.lines)
            above = self._sections[-1] if self._sections else None
            if layout is None or (above and layout.header in (None, above.names)):
                continue  # a remark, or the same table going on
            if above:
                above.end = head.start
            self._sections.append(Section(path, form, layout, head.start, head.lines))
        if not self._sections:
            raise InputError(
                f'{path} has no row of numbers in its first {dialect.SAMPLE_LINES} lines. '
                'Name a CSV file with a time column and a value column, or a bag.'
            )

    @property
    def checksum(self) -> int:
        """A number that is the same for files with the same columns."""
        return zlib.crc32(ascii([section.names for section in self._sections]).encode())

    def describe(self, topic: str | None = None) -> list[str]:
        """Return lines that list the columns of numbers, and what they give together."""
        if len(self._sections) == 1:
            return self._sections[0].describe()
        return [
            line
            for section in self._under(topic)
            for line in (f'--topic {section.title}', *section.describe())
        ]

    def read(self, selections: list[Selection], progress: Progress | None = None) -> Recording:
        """Read the selected signals. A row with an empty cell has no sample of that signal."""
        plans = [self._plan(selection) for selection in selections]
        width = len(plans)
        for column, plan in enumerate(plans):
            first, *others = plan.readers
            plan.layout.columns = {first: column, **{k: width + i for i, k in enumerate(others)}}
            width += len(others)
        rows, warnings = Rows(width), list[str]()
        sections = list(dict.fromkeys(plan.section for plan in plans))
        for section in sections:
            section.read([p for p in plans if p.section is section], rows, warnings, progress)
        topics = [selection.topic for selection in selections]
        recording = rows.finish(topics, warnings, [plan.layout for plan in plans])
        for plan in plans:
            plan.check(recording)
        apart = len(sections) > 1 or any(plan.keyed for plan in plans)
        return _aligned(recording) if apart else recording

    def _under(self, topic: str | None) -> list[Section]:
        return [section for section in self._sections if section.title == topic] or self._sections

    def _plan(self, selection: Selection) -> Plan:
        """Find the one section that has the field."""
        if selection.by_name and selection.name in self.fields:
            selection = replace(selection, field=self.fields[selection.name], by_name=False)
        plans, errors = [], []
        for section in self._under(selection.topic):
            try:
                plans.append(section.plan(selection))
            except InputError as error:
                errors.append((section.title, error))
        plans = [plan for plan in plans if len(plans) > 1 and plan.section.has_time()] or plans
        if len(plans) > 1:
            titles = abridge([plan.section.title for plan in plans])
            raise InputError(f"'{selection.field}' is in the sections {titles}. Give --topic.")
        if plans:
            return plans[0]
        if len(errors) == 1:
            raise errors[0][1]
        raise InputError(' '.join(f'in section {title}, {error}' for title, error in errors[:4]))


@dataclass
class _Head:
    """The first lines of what may be a section, and the index of its first line in the file."""

    start: int
    lines: list[str] = field(default_factory=list)


def _heads(lines: Iterable[str]) -> list[_Head]:
    """Split a file wherever rows of numbers are followed by an empty row, and then new words."""
    heads, rows, size, after_blank = [_Head(0)], 0, 0, False
    for index, line in enumerate(lines):
        if after_blank or rows < _FEWEST_ROWS or line[0] not in '0123456789':
            blank = not line.strip(' \t,;|"\r\n')
            if blank or dialect.is_comment(line):
                pass
            elif (after_blank or rows < _FEWEST_ROWS) and _TWO_NUMBERS.search(line[:1000]):
                rows += 1
            elif (
                after_blank
                and rows >= _FEWEST_ROWS
                and len(heads) < _MOST_SECTIONS
                and line not in heads[-1].lines
            ):
                heads.append(_Head(index))
                rows = size = 0
            after_blank = blank
        if index - heads[-1].start < dialect.SAMPLE_LINES and size < 2 * LONGEST_LINE:
            heads[-1].lines.append(line)
            size += len(line)
    return heads


def _refuse_yaml(path: Path, lines: list[str]) -> None:
    lines = [line.rstrip() for line in lines if line.strip()]
    if '---' in lines[1:] and all(map(_YAML.match, lines[-20:])):
        raise InputError(
            f'{path} is YAML, as `ros2 topic echo` prints it, and not a table. Record the topic '
            'with `ros2 bag record`, or echo it with --csv.'
        )


def _aligned(recording: Recording) -> Recording:
    """Sort the rows by time and join those of one time, unless a signal's own time goes back."""
    present = recording.present
    if any(layout.restarts for layout in recording.layouts) or any(
        np.any(np.diff(recording.times[column]) <= 0) for column in present.T
    ):
        return recording
    times, new_rows = np.unique(recording.times, return_inverse=True)
    rows, columns = np.nonzero(present)
    values = np.full((len(times), present.shape[1]), np.nan)
    present = np.zeros(values.shape, dtype=bool)
    values[new_rows[rows], columns] = recording.values[rows, columns]
    present[new_rows[rows], columns] = True
    return replace(recording, times=times, values=values, present=present)
