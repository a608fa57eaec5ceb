"""One component: `identify` takes out its faults, and a spline is fitted to what is left."""

import math
from typing import NamedTuple

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify import Identified
from dgf_differentiator.identify.limits import NeverChanges
from dgf_differentiator.identify.survey import as_recorded, seconds
from dgf_differentiator.identify.triples import Samples
from dgf_differentiator.identify.whole import Series
from dgf_differentiator.offline.bandwidth import FITTED, HIGHEST, Constants, LowPass, choose
from dgf_differentiator.offline.spline import Spline

_GAP = 10.0  # intervals
_UNEXAMINED = 0.25  # cycles per sample: the cut-off where the samples show nothing of their noise


class Smoothed(NamedTuple):
    """One entry for each sample. Both are NaN where the samples show nothing of the signal."""

    value: np.ndarray
    derivative: np.ndarray


def smooth(
    series: Series,
    found: Identified | InputError,
    cutoff: float | None = None,
    constants: Constants = FITTED,
) -> tuple[Smoothed, LowPass | None]:
    """Return the result and the filter; None if no two samples are usable.

    `found` is an error for a component that is constant, or too short to be examined.
    """
    stamps = seconds(series.times)
    result = Smoothed(np.full(len(stamps), np.nan), np.full(len(stamps), np.nan))
    if isinstance(found, Identified | NeverChanges):
        samples, rows = found.survey.samples, found.survey.rows
    else:
        samples, rows = as_recorded(stamps, series.values, series.known.get('wrap'))
    samples, rows = _between_gaps(samples._replace(x=samples.x * series.scale), rows)
    if not len(rows):
        return result, None
    interval = float(samples.steps().mean())
    if cutoff is not None:
        low_pass = LowPass(min(cutoff, HIGHEST / interval))
    elif isinstance(found, Identified):
        corner = math.sqrt(found.L / found.noise) / math.tau
        low_pass = choose(samples, interval, corner, constants)
    else:
        low_pass = LowPass(_UNEXAMINED / interval)
    # A fragment that is shorter than the filter would pass its noise on unsmoothed.
    first = np.flatnonzero(np.diff(samples.runs, prepend=-1))
    lengths = np.maximum.reduceat(samples.t, first) - samples.t[first]
    long = lengths >= min(0.5 / low_pass.cutoff, np.median(lengths[samples.runs]))
    samples, rows = _only_runs(samples, rows, long)
    at, runs = _covered(stamps, samples, rows, interval)
    result.value[at], result.derivative[at] = Spline(samples, *low_pass, interval)(
        stamps[at], runs
    )
    return result, low_pass


def _between_gaps(samples: Samples, rows: np.ndarray) -> tuple[Samples, np.ndarray]:
    """End a run at each gap, leave out lone samples, and number the runs from 0."""
    if len(steps := samples.steps()):
        # The pauses between bursts of stamps are no gaps.
        usual = np.sort(steps)[: math.ceil(0.95 * len(steps))]
        longest = max(_GAP * usual.mean(), 2.0 * usual[-1])
        samples = samples.broken(np.diff(samples.t, prepend=samples.t[0]) > longest)
    _, runs, sizes = np.unique(samples.runs, return_inverse=True, return_counts=True)
    return _only_runs(samples._replace(runs=runs), rows, sizes > 1)


def _only_runs(
    samples: Samples, rows: np.ndarray, wanted: np.ndarray
) -> tuple[Samples, np.ndarray]:
    keep = wanted[samples.runs]
    return samples._replace(runs=(np.cumsum(wanted) - 1)[samples.runs]).only(keep), rows[keep]


def _covered(
    stamps: np.ndarray, samples: Samples, rows: np.ndarray, interval: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows that a run covers, and that run. Rows that were left out may be among them.

    A row just after a run's end has a stamp that repeats, or a value that was sent again.
    """
    first = np.flatnonzero(np.diff(samples.runs, prepend=-1))
    last = np.append(first[1:], len(rows)) - 1
    runs = np.searchsorted(rows[first], np.arange(len(stamps)), 'right') - 1
    start = np.minimum(samples.t[first], stamps[rows[first]])
    end = np.maximum(samples.t[last], stamps[rows[last]]) + 0.5 * interval
    at = np.flatnonzero((runs >= 0) & (start[runs] <= stamps) & (stamps <= end[runs]))
    return at, runs[at]
