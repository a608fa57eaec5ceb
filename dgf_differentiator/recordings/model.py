"""What a reader is asked for, and what it returns."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
import math
import re
import unicodedata

import numpy as np

Progress = Callable[[float], None]  # is told the fraction done


@dataclass(frozen=True)
class Selection:
    """One signal to read. In a CSV file, `field` names a column."""

    name: str
    field: str
    topic: str | None = None
    time_source: str = 'auto'
    sample_period: float | None = None
    by_name: bool = False  # from a parameter file: a column may also go by the signal's name


@dataclass(frozen=True)
class Format:
    """What the user says about a CSV file. Whatever is None is detected."""

    time: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Recording:
    """Samples in file order: one time per row, and one column per selection.

    Attributes
    ----------
    times : ndarray
        Integer nanoseconds.
    values, present : ndarray
        One column per selection; `present` is false where a row has no sample of that signal.
    topics : list
        Where each selection was found.
    """

    times: np.ndarray
    values: np.ndarray
    present: np.ndarray
    topics: list[str | None]
    warnings: list[str] = field(default_factory=list)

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
        self._width = width
        self._times = array('q')
        self._values = array('d')
        self._present = bytearray()

    def add(self, time: int, values: list[float | None]) -> None:
        """Append a row; None marks a signal that the row does not have."""
        self._times.append(time)
        for value in values:
            self._values.append(math.nan if value is None else value)
            self._present.append(value is not None)

    def finish(self, topics: list[str | None], warnings: list[str]) -> Recording:
        """Return the rows as arrays, without copying them."""
        return Recording(
            np.frombuffer(self._times, dtype=np.int64),
            np.frombuffer(self._values).reshape(-1, self._width),
            np.frombuffer(self._present, dtype=bool).reshape(-1, self._width),
            topics,
            warnings,
        )


def slug(text: str) -> str:
    """Turn any text into a signal name that is safe in a topic and in a spreadsheet."""
    plain = unicodedata.normalize('NFKD', text).encode('ascii', 'ignore').decode()
    name = '_'.join(re.findall(r'[A-Za-z0-9]+', plain))[:90] or 'signal'
    return f'column_{name}' if name[0].isdigit() else name


def short_name(field: str) -> str:
    """Name a signal after its joint, or else the end of its path."""
    joint = re.fullmatch(r'\S+?\[(\D[^\]]*)\]', field)
    return slug(joint[1] if joint else re.sub(r'^[\w./%]*[./](?=[A-Za-z_])', '', field))
