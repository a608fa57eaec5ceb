"""Arrays of samples through the kernel."""

from collections.abc import Callable
import sys
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.estimator.dates import is_date, nanoseconds
from dgf_differentiator.estimator.results import Estimates, with_events, with_second
from dgf_differentiator.kernel.pipeline import Pipeline
from dgf_differentiator.kernel.solvers import Solver

_CHUNK = 16384


def prepare(times: Any, values: Any) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Return times, values, time units per second, and the times' relative rounding."""
    try:
        untimed = np.ma.getmask(times)
        times, values = _stamps(times), numbers(values)
        single = times.dtype == np.float32
        exact = times.dtype.kind in 'mM'
        times = times.astype(f'{times.dtype.kind}8[ns]' if exact else np.float64, copy=False)
        if untimed.any():
            times = np.where(untimed, np.array('NaT' if exact else np.nan, times.dtype), times)
    except (TypeError, ValueError) as error:
        raise InputError(f'times and values must hold numbers: {error}.') from None
    if times.ndim != 1 or times.shape != values.shape:
        raise InputError(
            f'times has shape {times.shape} and values {values.shape}, '
            'but they must be one-dimensional and of one length.'
        )
    if exact:
        if np.isnat(times).any():
            raise InputError('times holds NaT or a mask. Remove the samples that have no time.')
        times = times.view(np.int64)
    epsilon = float(np.finfo(np.float32).eps) if single else sys.float_info.epsilon
    return times, values, 1e9 if exact else 1.0, epsilon


def numbers(values: Any) -> np.ndarray:
    """Return `values` as floats, with NaN for those that are masked."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(np.float64), np.nan)
    return np.asarray(values, dtype=np.float64)


def rows(table: Any) -> Any:
    """Return the rows of an array or a data frame, or else `table` itself."""
    try:
        return numbers(table).tolist() if np.ndim(table) == 2 else table
    except (TypeError, ValueError):  # the row at fault will be named
        return table


def _stamps(times: Any) -> np.ndarray:
    array = np.asarray(times)
    if array.dtype == object and array.ndim == 1 and all(map(is_date, array)):
        return np.array([nanoseconds(t) for t in array], dtype='m8[ns]')
    return array


def columns_of(times: Any, values: Any) -> np.ndarray | None:
    """Return the columns of `values`, if it has a row of them for each time."""
    try:
        table = numbers(values)
        return table.T if table.ndim == 2 and np.ndim(times) == 1 and table.shape[1] else None
    except (TypeError, ValueError):  # `prepare` explains it
        return None


def side_by_side(columns: list[Estimates]) -> Estimates:
    """Join the results of several signals, one column each."""

    def stack(name: str) -> Any:
        arrays = [getattr(column, name) for column in columns]
        return None if arrays[0] is None else np.column_stack(arrays)

    result, second = Estimates(*map(stack, Estimates._fields)), stack('second_derivative')
    if second is not None:
        result = with_second(result, second, stack('second_error_bound'))
    return with_events(result, stack('events'))


def run(pipeline: Pipeline, times: np.ndarray, values: np.ndarray) -> Estimates:
    """Take prepared samples, and return every estimate."""
    size = len(times)
    seconds = size if pipeline.estimator.interval.second.jerk else 0
    out = (
        *(np.empty(size, kind) for kind in (float, float, bool, float)),
        *np.empty((2, seconds)),
        np.empty(size, np.int8),
    )
    # The kernel reads lists fastest; chunks keep their memory small.
    for first in range(0, size, _CHUNK):
        part = slice(first, first + _CHUNK)
        views = tuple(array[part].data for array in out)
        pipeline.advance_all(times[part].tolist(), values[part].tolist(), views)
    result = Estimates(out[0], out[1], out[2], out[3] if pipeline.config.bounded else None)
    if pipeline.estimator.interval.second.jerk:
        result = with_second(result, out[4], out[5])
    return with_events(result, out[6])


def compiled(solve: Solver) -> Callable[[Pipeline, np.ndarray, np.ndarray], Estimates]:
    """Return `run` for one solver. It stays for callers of the first release's `fast` module."""

    def run_with_solver(pipeline: Pipeline, times: np.ndarray, values: np.ndarray) -> Estimates:
        pipeline.estimator.paper.solve = solve
        return run(pipeline, times, values)

    return run_with_solver
