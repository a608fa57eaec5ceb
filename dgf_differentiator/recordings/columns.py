"""Which column a field, a topic or the time refers to."""

from collections.abc import Callable
from functools import partial
from itertools import count, takewhile
import re
from types import SimpleNamespace

from dgf_differentiator.errors import InputError, suggestion
from dgf_differentiator.messages.fields import ANGLES, Field, abridge
from dgf_differentiator.messages.shapes import number_of
from dgf_differentiator.recordings import time_column
from dgf_differentiator.recordings.header import Header, Row
from dgf_differentiator.recordings.model import Selection, short_name, slug
from dgf_differentiator.recordings.names import without_unit, words
from dgf_differentiator.recordings.quaternions import find_quaternions, has_unit_length

Reader = Callable[[Row], float | None]
COLUMNS_HINT = (
    ' To build a pose or joints from any columns, give their names or numbers, as in '
    '--columns x=1,y=2,z=3,qx=4,qy=5,qz=6,qw=7.'
)
_STAMP = re.compile(r'field header stamp|(field )?header stamp (secs?|nsecs?|nanosec)')


class Columns:
    """A table's columns, by name or by number from 0."""

    def __init__(self, header: Header | list[str] | None, width: int) -> None:
        """Index the names."""
        self._header = Header(header, header) if isinstance(header, list) else header
        self.has_header = header is not None
        self.names = self._header.names if self._header else list(map(str, range(width)))
        self._short = self._header.short if self._header else self.names
        self._words = [words(name) for name in self.names]
        self._bare = [words(without_unit(name)) for name in self.names]
        self._quaternions = find_quaternions(self.names)

    def angles(self, sample: list[Row]) -> list[str]:
        """Return the fields on offer from columns that hold a rotation in the rows `sample`."""
        return [
            f'{name}.{angle}'.lstrip('.')
            for name, parts in self._quaternions.items()
            if has_unit_length(parts, sample)
            for angle in ANGLES
        ]

    def find(self, name: str) -> int | None:
        """Return the column called `name`, by the strictest match that finds any."""
        key = words(name)
        tests: list[Callable[[int], bool]] = [
            lambda i: self.names[i] == name,
            lambda i: self.names[i].casefold() == name.strip().casefold(),
            lambda i: name.isdecimal() and int(name) == i,
            lambda i: bool(key) and self._words[i] in (key, ['field', *key]),
            lambda i: bool(key) and self._bare[i] == key,
            lambda i: self._short[i] == name,
            lambda i: bool(key) and words(self._short[i]) == key,
            lambda i: bool(key) and words(without_unit(self._short[i])) == key,
        ]
        return self._first(name, tests)

    def require(self, name: str, flag: str) -> int:
        """Like `find`, but raise `InputError` that lists the columns."""
        if (index := self.find(name)) is None:
            raise self._unknown(name, flag, [])
        return index

    def time(
        self,
        time_source: str,
        sample: list[Row],
        signals: set[int] | None = None,
        warnings: list[str] | None = None,
    ) -> int:
        """Return the column with the time of the columns `signals`, and warn if it is a guess."""
        if time_source != 'message':
            # rostopic echo -p has one column for the stamp, and other exports have two.
            parts = [i for i, name in enumerate(self._words) if _STAMP.fullmatch(' '.join(name))]
            if any(row[i : i + 1] not in ([], [''], ['0']) for row in sample for i in parts):
                return min(parts, key=lambda i: bool(time_column.fraction_unit(self.names[i])))
            if time_source == 'header':
                raise InputError('no column holds header stamps. Name the column with --time.')
        index, guessed = time_column.choose(self._header, sample, signals or set())
        if guessed and warnings is not None:
            name = self.names[index] or index
            warnings.append(f"the time is taken from column '{name}'; --time names another.")
        return index

    def reader(
        self,
        selection: Selection,
        cell: Callable[[int], Reader],
        sample: list[Row] | None = None,
        whole: list[str] | None = None,
    ) -> Reader:
        """Return what reads the selected number from a row; `cell` makes one column's reader.

        A refusal also offers `whole`, the fields that stand for several columns.
        """
        field, topic = selection.field, selection.topic
        # `dgf identify` names a signal after its column, and may leave field at its default.
        if selection.by_name and field == 'data' and (index := self._named(selection)) is not None:
            return cell(index)
        if (index := self.path(topic, field)) is not None:
            limits = [
                self.path(topic, f'{end}_range') for end in ('min', 'max') if field == 'range'
            ]
            parts = [limit for limit in limits if limit is not None]
            return (
                _range_reader(list(map(cell, [index, *parts]))) if len(parts) == 2 else cell(index)
            )
        head, _, angle = field.rpartition('.')
        if angle in ANGLES and (parts := self.quaternion(topic, head)):
            return _angle_reader(angle, [cell(index) for index in parts])
        joint = re.fullmatch(r'(\w+)\[(.+)\]', field)
        if joint and (pairs := self.named_pairs(joint[1])):
            return joint_reader(joint[2], [(name, cell(value)) for name, value in pairs])
        if selection.by_name and (index := self._named(selection)) is not None:
            return cell(index)
        raise self._unknown(field, '--field', [*(whole or []), *self.angles(sample or [])])

    def named_pairs(self, array: str) -> list[tuple[int, int]]:
        """Return the columns of each name and value, where rostopic wrote an array with names."""
        found = takewhile(
            lambda pair: None not in pair,
            ((self.find(f'field.name{n}'), self.find(f'field.{array}{n}')) for n in count()),
        )
        return [(name, value) for name, value in found if name is not None and value is not None]

    def quaternion(self, topic: str | None, name: str) -> list[int]:
        """Return the columns of x, y, z and w, or none."""
        groups = self._quaternions.items()
        named = next((parts for label, parts in groups if words(label) == words(name)), [])
        if named and not topic:
            return named
        found = [self.path(topic, f'{name}.{axis}') for axis in 'xyzw']
        parts = [index for index in found if index is not None]
        # A position's x, y and z must not be joined by some other column's w.
        stems = {tuple(w for w in self._bare[i] if w not in ('x', 'y', 'z', 'w')) for i in parts}
        return parts if len(parts) == 4 and len(stems) == 1 else named

    def _named(self, selection: Selection) -> int | None:
        """Find the column that a parameter file's signal is named after, or its topic is."""
        name = selection.name
        tests: list[Callable[[int], bool]] = [
            lambda i: name in (slug(self.names[i]), slug(str(i))),
            lambda i: name == short_name(self.names[i]),
            lambda i: words(name) in (self._words[i], self._bare[i]),
            lambda i: selection.field == 'data' and self._words[i] == words(selection.topic or ''),
        ]
        return self._first(name, tests)

    def _first(self, name: str, tests: list[Callable[[int], bool]]) -> int | None:
        found = (self._only(name, test) for test in tests)
        return next((index for index in found if index is not None), None)

    def path(self, topic: str | None, field: str) -> int | None:
        """Find a message field as PlotJuggler or rostopic names it."""
        forms = [field]
        if indexed := re.fullmatch(r'(.*?)(\w+)\[(.+)\]', field):
            start, array, key = indexed.groups()
            forms += [f'{start}{key}/{array}', f'{start}{array}{key}']
        for name in [f'{topic}/{form}' for form in forms if topic] + forms:
            if (index := self.find(name)) is not None:
                return index
        for key in filter(None, (words(f'{topic or ""}/{form}') for form in forms)):
            index = self._only(field, partial(self._ends_in, key=key))
            if index is not None:
                return index
        return None

    def _ends_in(self, index: int, key: list[str]) -> bool:
        parts = self.names[index].split('/')
        tails = ('/'.join(parts[start:]) for start in range(1, len(parts)))
        return self.names[index].startswith('/') and any(words(tail) == key for tail in tails)

    def _only(self, name: str, test: Callable[[int], bool]) -> int | None:
        found = [index for index in range(len(self.names)) if test(index)]
        if len(found) > 1:
            listed = abridge([f'{index} ({self.names[index]})' for index in found])
            raise InputError(f"'{name}' could be any of the columns {listed}. Give its number.")
        return found[0] if found else None

    def _unknown(self, name: str, flag: str, angles: list[str]) -> InputError:
        build = COLUMNS_HINT if flag == '--field' else ''
        if not self.has_header:
            return InputError(
                f"the file has no header, so '{name}' names nothing. "
                f'Give {flag} a column number from 0 to {len(self.names) - 1}.{build}'
            )
        garbled = '' if name.isascii() else ' If these look garbled, give --encoding.'
        same = [repr(angle) for angle in angles if words(angle)[-1:] == words(name)[-1:]]
        offered = [*filter(None, self.names), *angles]
        hint = f' Did you mean {" or ".join(same)}?' if same else suggestion(name, offered)
        return InputError(
            f"no column is named '{name}'.{hint} Give {flag} one of: {abridge(offered)}."
            f'{garbled}{build}'
        )


def _angle_reader(angle: str, parts: list[Reader]) -> Reader:
    field = Field(angle)

    def read(row: Row) -> float | None:
        x, y, z, w = numbers = [part(row) for part in parts]
        return None if None in numbers else field.read(SimpleNamespace(x=x, y=y, z=z, w=w))

    return read


def _range_reader(parts: list[Reader]) -> Reader:
    field = Field('range')

    def read(row: Row) -> float | None:
        value, low, high = (part(row) for part in parts)
        return number_of(
            field, SimpleNamespace(range=value, min_range=low or 0, max_range=high or 0)
        )

    return read


def joint_reader(joint: str, pairs: list[tuple[int, Reader]]) -> Reader:
    """Return what reads the value that stands beside the name `joint`."""
    return lambda row: next((read(row) for key, read in pairs if row[key].strip() == joint), None)
