"""The library's functions: they check what they are given, and smooth each component."""

import math
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError, SettingError
from dgf_differentiator.estimator.batch import columns_of, prepare
from dgf_differentiator.identify.whole import Series, examine_all, pose_series
from dgf_differentiator.offline.smoother import Smoothed, smooth
from dgf_differentiator.offline.twist import SmoothedTwists, twists
from dgf_differentiator.settings.config import SIGNAL_SPECS


def differentiate_offline(
    times: Any, values: Any, *, cutoff: float | None = None, wrap: float | None = None
) -> Smoothed:
    """Differentiate a whole recording with no lag, by looking both ways.

    Outliers are left out, and nothing is smoothed across a gap or a step.

    Parameters
    ----------
    times
        Seconds, or NumPy datetime64 or timedelta64. They may be uneven.
    values
        One for each time, or a row with a column for each of several signals. NaN is skipped.
    cutoff
        The frequency in Hz that passes at half its size. By default it is found from the data.
    wrap
        The period of a signal that wraps, or 0 for none. By default it is found from the data.

    Returns
    -------
    Smoothed
        `value`, unwrapped, and `derivative`, in the shape of `values`. They are NaN within a
        gap, and where the sensor was frozen.
    """
    known = {} if wrap is None else {'wrap': SIGNAL_SPECS['wrap'].check('wrap', wrap)}
    columns = columns_of(times, values)
    series = {
        str(index): Series(*_prepared(times, x), known)
        for index, x in enumerate([values] if columns is None else columns)
    }
    results = list(_smooth_all(series, cutoff).values())
    return results[0] if columns is None else Smoothed(*np.stack(results, axis=-1))


def differentiate_poses_offline(
    times: Any,
    positions: Any = None,
    orientations: Any = None,
    *,
    frame: str = 'body',
    cutoff: float | None = None,
) -> SmoothedTwists:
    """Like `differentiate_offline`, for rows of (x, y, z) and of quaternions (x, y, z, w).

    Either may be left out. The result has `linear` and `angular`, in the axes of `frame`: 'body'
    or 'world'.
    """
    frame = SIGNAL_SPECS['frame'].check('frame', frame)
    if positions is None and orientations is None:
        raise InputError('there is nothing to differentiate. Give positions or orientations.')
    positions = _rows(times, positions, 'positions', 3)
    orientations = _rows(times, orientations, 'orientations', 4)
    times = _prepared(times, np.zeros(len(times)))[0]
    series = pose_series(times, positions, orientations, {}, {})
    return twists(series, _smooth_all(series, cutoff), orientations, frame)


def checked_cutoff(cutoff: Any) -> float | None:
    """Return `cutoff` if it is a frequency or None, or else raise `SettingError`."""
    try:
        if cutoff is None or 1e-9 <= float(cutoff) < math.inf:
            return cutoff and float(cutoff)
    except (TypeError, ValueError):
        pass
    raise SettingError(f'cutoff is {cutoff!r}, but must be a frequency above 0, in Hz.')


def _smooth_all(series: dict[str, Series], cutoff: Any) -> dict[str, Smoothed]:
    cutoff = checked_cutoff(cutoff)
    findings = examine_all(series)
    return {label: smooth(one, findings[label], cutoff)[0] for label, one in series.items()}


def _prepared(times: Any, values: Any) -> tuple[np.ndarray, np.ndarray]:
    times, values, per_second, _ = prepare(times, values)
    return times if per_second == 1.0 else times.view('m8[ns]'), values


def _rows(times: Any, given: Any, name: str, width: int) -> np.ndarray | None:
    if given is None:
        return None
    columns = columns_of(times, given)
    if columns is None or columns.shape != (width, len(times)):
        raise InputError(f'{name} must have a row of {width} numbers for each of times.')
    return columns.T
