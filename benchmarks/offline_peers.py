"""What people use to differentiate a whole recording. None has a lag."""

import hashlib
import inspect
import json
import sys
import warnings

import numpy as np
from scipy import signal as dsp

from benchmarks.hindsight import BUILD
from benchmarks.signals import Case

_MARGIN = 2.0  # seconds at each end that are not scored


def rms(case: Case, estimate: np.ndarray) -> float:
    """Return the RMS error. Where there is no estimate, a line between the nearest stands in."""
    known = np.isfinite(estimate)
    error = np.interp(case.t, case.t[known], estimate[known]) - case.truth
    return float(np.sqrt(np.mean(error[case.scored & (case.t <= case.t[-1] - _MARGIN)] ** 2)))


def _evenly(case: Case, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Return even times, `y` at those, and their interval."""
    h = max(case.h, 0.5 * float(np.diff(case.t).mean()))
    even = case.t[0] + h * np.arange(int((case.t[-1] - case.t[0]) / h + 1e-6) + 1)
    return even, np.interp(even, case.t, y), h


def butterworth(case: Case, order: int, cutoff: float) -> np.ndarray:
    """Filter the central difference forward and backward. `cutoff` is a share of Nyquist's."""
    even, x, h = _evenly(case, case.x)
    sections, padding = dsp.butter(order, cutoff, output='sos'), min(int(6 / cutoff), len(x) - 1)
    slope = dsp.sosfiltfilt(sections, np.gradient(x, h), padtype='even', padlen=padding)
    return np.interp(case.t, even, slope)


def least_error(case: Case) -> float:
    """Return the error of the best Butterworth of order 1 to 4, which build/ keeps."""
    digest = hashlib.sha256(inspect.getsource(sys.modules[__name__]).encode())
    for array in (case.t, case.x, case.truth):
        digest.update(array.tobytes())
    path = BUILD / 'peers' / f'offline_{digest.hexdigest()[:24]}.json'
    if not path.exists():
        cutoffs = np.geomspace(0.002, 0.98, 50)
        errors = (rms(case, butterworth(case, n, c)) for n in (1, 2, 3, 4) for c in cutoffs)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix('.part').write_text(json.dumps(min(errors)), 'utf-8')
        path.with_suffix('.part').replace(path)
    return float(json.loads(path.read_text('utf-8')))


def cross_validated_spline(case: Case) -> np.ndarray:
    """SciPy's cubic smoothing spline, which picks its own smoothing."""
    from scipy.interpolate import make_smoothing_spline

    # Its search covers a fixed range, which suits times that count in samples.
    t = (case.t - case.t[0]) / case.h
    newer = np.diff(t, prepend=-1.0) > 1e-2
    return make_smoothing_spline(t[newer], case.x[newer])(t, 1) / case.h


def pynumdiff_butterworth(case: Case) -> np.ndarray:
    """PyNumDiff's optimised second-order Butterworth, told the reference's bandwidth."""
    with warnings.catch_warnings():
        warnings.simplefilter('ignore')
        from pynumdiff.optimize import optimize
        from pynumdiff.smooth_finite_difference import butterdiff

        even, x, h = _evenly(case, case.x)
        frequency, power = dsp.periodogram(_evenly(case, case.truth)[1], 1.0 / h, 'hann')
        bandwidth = frequency[max(np.searchsorted(np.cumsum(power), 0.95 * power.sum()), 1)]
        settings, _ = optimize(
            butterdiff,
            x,
            h,
            bandlimit=bandwidth,
            search_space_updates={'filter_order': 2, 'num_iterations': 1},
            parallel=False,
        )
        return np.interp(case.t, even, butterdiff(x, h, **settings)[1])
