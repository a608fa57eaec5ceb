"""An estimator whose samples go through the compiled kernel, for the node's `fast`."""

from collections.abc import Sequence
import ctypes
from dataclasses import is_dataclass
from functools import cache
from typing import Any

from numba import typeof
import numpy as np

from dgf_differentiator.estimator.batch import outputs
from dgf_differentiator.estimator.differentiator import Differentiator
from dgf_differentiator.estimator.fast import compiled
from dgf_differentiator.estimator.records import to_record
from dgf_differentiator.kernel.solvers import Solver

_NANOSECONDS = np.dtype(np.int64)
_steppers: dict[Solver, Any] = {}


class CompiledDifferentiator(Differentiator):
    """Takes times in integer nanoseconds only.

    Its state is a NumPy record, which compiled code steps. The inherited methods read and write
    the same memory through ctypes, so nothing is copied between ticks.
    """

    def __init__(self, **settings: Any) -> None:
        """Check the settings and tune the gains."""
        super().__init__(**settings)
        self._use_clock(1e9)
        self._record = to_record(self._state, _NANOSECONDS)
        self._state = _view_type(self._record.dtype).from_buffer(self._record)
        self._unread = outputs(1, 1)

    def take_ns(self, t: int, x: float) -> bool:
        """Take one sample, and return whether it was used."""
        return self.take_all([t], [x]) == 0

    def take_all(self, times: Sequence[int], values: Sequence[float]) -> int:
        """Take samples, and return the index of the last that was used; -1 if none was."""
        if len(times) > len(self._unread[0]):
            self._unread = outputs(len(times), len(times))
        samples = np.array(times, _NANOSECONDS), np.array(values, np.float64)
        arguments = self._record, *samples, self._unread
        # Numba takes longer to work out the record's type than to step it, so that is done once.
        if self._solve not in _steppers:
            _steppers[self._solve] = compiled(self._solve).compile(tuple(map(typeof, arguments)))
        return _steppers[self._solve](*arguments)


@cache
def _view_type(dtype: np.dtype) -> Any:
    """Return the ctypes structure that has the layout of a record."""

    def assign(view: Any, name: str, value: Any) -> None:
        if is_dataclass(value):  # a part of the state is made anew
            value = type(getattr(view, name)).from_buffer(to_record(value, _NANOSECONDS))
        ctypes.Structure.__setattr__(view, name, value)

    return type('State', (np.ctypeslib.as_ctypes_type(dtype),), {'__setattr__': assign})
