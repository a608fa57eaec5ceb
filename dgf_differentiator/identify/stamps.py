"""Whether stamps are arrival times of a sensor that samples evenly.

Evening out stamps does harm where the sampling itself is uneven, so the values must bear it out.
"""

import numpy as np

from dgf_differentiator.identify.triples import Samples, scatter
from dgf_differentiator.kernel.steady import Steady

_TRIED = 100_000  # samples
_GAIN = 2.0  # how much smoother the values must look on the even clock
_LEAST_USED = 0.9


def recover(stamps: np.ndarray, timeout: float) -> tuple[np.ndarray, int]:
    """Return the times of `time_source: steady`, NaN where it is unsure, and its restarts."""
    steady = Steady()
    times = (
        steady.origin + steady.time if steady.update(float(stamp), 1.0, timeout) else np.nan
        for stamp in stamps
    )
    return np.fromiter(times, float, len(stamps)), steady.restarts


def bunched(stamps: np.ndarray, timeout: float) -> bool:
    """Whether many samples come hard on the heels of the one before."""
    steps = np.diff(stamps)
    steps = steps[np.abs(steps) <= timeout]
    return len(steps) > 0 and bool(np.mean(steps < 0.2 * steps.mean()) > 0.3)


def is_steady(stamps: np.ndarray, x: np.ndarray, timeout: float) -> bool:
    """Whether the steady clock fits. `x` is NaN where a message held no new measurement."""
    moving = np.flatnonzero(np.abs(np.diff(x[np.isfinite(x)])) > 0.0)
    first = max(int(moving[0]) - 100, 0) if len(moving) else 0
    stamps, x = stamps[first:][:_TRIED], x[first:][:_TRIED]
    steps = np.diff(stamps)
    if np.ptp(np.quantile(steps, [0.05, 0.95])) <= 0.01 * np.median(steps):
        return False
    times, restarts = recover(stamps, timeout)
    unsure = np.sum(np.isnan(times)) - 40 * (restarts + 1)  # it takes a while to lock on
    starts = 1 + np.sum(np.abs(steps) > timeout)  # each may begin in a burst, and begin again
    if restarts >= 2 * starts or unsure > (1.0 - _LEAST_USED) * len(times):
        return False
    stamped, even = _roughness(stamps, x, timeout), _roughness(times, x, timeout)
    return bool(even < (1.2 if bunched(stamps, timeout) else 1.0 / _GAIN) * stamped)


def _roughness(t: np.ndarray, x: np.ndarray, timeout: float) -> float:
    known = np.isfinite(t + x)
    t, x = t[known], x[known]
    newer = np.diff(t, prepend=-np.inf) > 0.0
    t, x = t[newer], x[newer]
    found = scatter(Samples(t, x, np.cumsum(np.diff(t, prepend=t[:1]) > timeout)))
    found = found[found > 0.0]  # a signal at rest shows nothing of its stamps
    return float(np.quantile(found, 0.9)) if len(found) > 20 else np.nan
