"""What a reader is asked for, and what it returns."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field, fields
import math
import re
from typing import Any
import unicodedata

import numpy as np

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.messages.validity import Invalid
from dgf_differentiator.settings import Source

_POINT, _ROTATION = ('x', 'y', 'z'), ('qx', 'qy', 'qz', 'qw')
POSE_LABELS: dict[Shape, tuple[str, ...]] = {
    Shape.POINT: _POINT,
    Shape.ROTATION: _ROTATION,
    Shape.POSE: _POINT + _ROTATION,
}
Progress = Callable[[float], None]  # is told the fraction done


@dataclass(frozen=True, init=False)
class Selection(Source):
    """One signal to read. It is not checked as a `Source` is, since a column's name is no path.

    `topic` and `time_unit` may be None, and are then detected.
    """

    topic: Any = None
    name: str = ''
    by_name: bool = False  # from a parameter file: a column may also go by the signal's name
    only: tuple[str, ...] = ()

    def __init__(
        self,
        name: str,
        field: str,
        topic: str | None = None,
        time_source: str = 'auto',
        sample_period: float | None = None,
        by_name: bool = False,
        time_field: str | None = None,
        time_unit: str | None = None,
        only: tuple[str, ...] = (),
        **source: Any,
    ) -> None:
        """Take any further setting of `Source` by its name."""
        given = {**locals(), **source}
        for entry in fields(self):
            object.__setattr__(self, entry.name, given.get(entry.name, entry.default))
        if unknown := source.keys() - vars(self).keys():
            raise TypeError(f'{unknown.pop()!r} is not a setting of a source')

    @property
    def wanted(self) -> str:
        """The field, and the joints of it, in words."""
        return self.field + (f' for {" or ".join(self.only)}' if self.only else '')


@dataclass(frozen=True)
class Format:
    """What the user says about a CSV file. Whatever is None is detected."""

    time: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: str | None = None


@dataclass
class Layout:
    """What one selection turned out to be, and where its numbers are.

    Attributes
    ----------
    columns : dict
        The column of each component: of a joint, an index or one of `POSE_LABELS`, or '' alone.
    restarts : dict
        The rows before which the signal starts again, and why.
    title : str
        The name of a number's column in a CSV file.
    from_quaternion : bool
        Whether a number is an angle that was worked out, and so is in radians.
    """

    shape: Shape
    columns: dict[str, int]
    restarts: dict[int, Cause] = field(default_factory=dict)
    title: str = ''
    from_quaternion: bool = False


@dataclass
class Recording:
    """Samples in file order: one time per row, and one column per number.

    Attributes
    ----------
    times : ndarray
        Integer nanoseconds.
    values, present : ndarray
        Column i is the first number of selection i, and further components come after those.
        `present` is false where a row has no sample of that number.
    topics : list
        Where each selection was found.
    layouts : list
        One for each selection.
    invalid : dict
        For each reason, the rows and columns of the samples that it marks as invalid, as an
        array of pairs. Their values are NaN.
    arrivals : ndarray or None
        When each row was recorded, for a bag with joints.
    """

    times: np.ndarray
    values: np.ndarray
    present: np.ndarray
    topics: list[str | None]
    warnings: list[str] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    invalid: dict[str, np.ndarray] = field(default_factory=dict)
    arrivals: np.ndarray | None = None

    def __post_init__(self) -> None:
        plain = range(0 if self.layouts else self.values.shape[1])
        self.layouts = self.layouts or [Layout(Shape.NUMBER, {'': column}) for column in plain]

    def signal(self, column: int, rows: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """Return one signal's times, as timedelta64, and its values."""
        present = self.present[rows, column]
        times, values = self.times[rows].view('m8[ns]'), self.values[rows, column]
        return (times, values) if present.all() else (times[present], values[present])

    def elapsed(self, times: np.ndarray) -> np.ndarray:
        """Turn a signal's times into seconds since the recording's first row."""
        return (times.view(np.int64) - self.times[0]) * 1e-9


class Rows:
    """Collects rows compactly, at 8 bytes per number."""

    def __init__(self, width: int) -> None:
        """Start with no rows."""
        self.width = width
        self._times = array('q')
        self._values = array('d')
        self._present = bytearray()
        self._invalid: dict[str, array[int]] = {}

    def __len__(self) -> int:
        return len(self._times)

    def widen(self) -> int:
        """Add a column that the rows so far do not have, and return its number."""
        old, grow = self.finish([], []), ((0, 0), (0, 1))
        self._values = array('d', np.pad(old.values, grow, constant_values=math.nan).tobytes())
        self._present = bytearray(np.pad(old.present, grow).tobytes())
        self.width += 1
        return self.width - 1

    def add(self, time: int, values: list[float | None]) -> None:
        """Append a row; None marks a signal that the row does not have."""
        for column, value in enumerate(values):
            self._values.append(math.nan if value is None else value)
            self._present.append(value is not None)
            if type(value) is Invalid:
                self._invalid.setdefault(value.reason, array('q')).extend((len(self), column))
        self._times.append(time)

    def finish(
        self, topics: list[str | None], warnings: list[str], layouts: list[Layout] | None = None
    ) -> Recording:
        """Return the rows as arrays, without copying them."""
        return Recording(
            np.frombuffer(self._times, dtype=np.int64),
            np.frombuffer(self._values).reshape(-1, self.width),
            np.frombuffer(self._present, dtype=bool).reshape(-1, self.width),
            topics,
            warnings,
            layouts or [],
            {why: np.array(at, np.int64).reshape(-1, 2) for why, at in self._invalid.items()},
        )


def slug(text: str) -> str:
    """Turn any text into a signal name that is safe in a topic and in a spreadsheet."""
    plain = unicodedata.normalize('NFKD', text).encode('ascii', 'ignore').decode()
    name = '_'.join(re.findall(r'[A-Za-z0-9]+', plain))[:90] or 'signal'
    return f'column_{name}' if name[0].isdigit() else name


def short_name(field: str) -> str:
    """Name a signal after its joint or body, or else the end of its path."""
    field = field.removesuffix('[*]')
    joint = re.fullmatch(r'\S+?\[(\D[^\]]*)\](\.pose|\.transform)?', field)
    return slug(joint[1] if joint else re.sub(r'^[\w./%]*[./](?=[A-Za-z_])', '', field))
