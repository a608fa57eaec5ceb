"""Stretches of one value that are no standstill: a frozen sensor, or one at its limit."""

from dataclasses import dataclass
import math

import numpy as np

from dgf_differentiator.identify.glitches import find_glitches, leave_out
from dgf_differentiator.identify.triples import Fit, Samples, fit, is_even

_SHORTEST = 5  # samples
_SUDDEN = 3.0  # times the L and the noise of all other data
_MOST_EXAMINED = 2000


@dataclass(frozen=True)
class Stuck:
    """What was found, and the settings that keep it out.

    Attributes
    ----------
    frozen, limits : tuple
        The values that the sensor froze at, one for each time, and those that it saturates at.
    dithers : bool
        Whether the value never stood still otherwise, so that `repeats: fault` fits.
    """

    frozen: tuple[float, ...] = ()
    limits: tuple[float, ...] = ()
    dithers: bool = False
    valid_min: float | None = None
    valid_max: float | None = None


def plateaus(x: np.ndarray) -> np.ndarray:
    """Return the first index and the end of each hold that far outlasts those around it."""
    edges = np.flatnonzero(np.diff(x, prepend=np.nan, append=np.nan) != 0.0)
    lengths = np.diff(edges)
    long = np.flatnonzero(lengths >= _SHORTEST)
    around = np.pad(lengths, 3, constant_values=1)[np.add.outer(long, np.r_[:3, 4:7])]
    long = long[lengths[long] >= _SHORTEST * np.sort(around, axis=1)[:, 2]]
    return np.column_stack([edges[long], edges[long + 1]])


def covered(spans: np.ndarray, size: int) -> np.ndarray:
    """Return a mask of the samples within `spans`."""
    marks = np.zeros(size + 1, dtype=np.int8)
    marks[spans[:, 0]] += 1
    marks[spans[:, 1]] -= 1
    return np.cumsum(marks[:-1], dtype=np.int8) > 0


def without_stuck(samples: Samples, raw: np.ndarray, quantum: float) -> tuple[Samples, Stuck]:
    """Leave out where the sensor was stuck. `raw` are the values before unwrapping."""
    spans = plateaus(raw)
    held = covered(spans, len(raw))
    rest = samples.broken(held).only(~held)
    if not len(spans) or np.sum(rest.runs[3:] == rest.runs[:-3]) < 30 or np.ptp(rest.x) == 0.0:
        return samples, Stuck()
    usual = fit(leave_out(rest, find_glitches(rest, quantum))[0], quantum)
    spans = spans[:_MOST_EXAMINED]
    values = raw[spans[:, 0]]
    stops, jumps_in = np.array([_edge(samples, a, -1, b - a, usual) for a, b in spans]).T
    starts, jumps_out = np.array([_edge(samples, b - 1, 1, b - a, usual) for a, b in spans]).T
    opens, closes = spans[:, 0] == 0, spans[:, 1] == len(raw)
    # A jump from one rest to another is a re-homed encoder.
    rehomed = np.isin(spans[:, 0], spans[:, 1]) | np.isin(spans[:, 1], spans[:, 0])
    frozen = ~rehomed & ((stops & jumps_out) | (jumps_in & closes) | (opens & jumps_out))
    dithers = _dithers(raw[~held])
    extreme = (values == raw.min()) | (values == raw.max())
    sudden = (stops | starts) & ~frozen & ~rehomed
    # An axis that stops dead wherever it stops, or that is parked there, is at rest.
    parks = np.any(sudden & (opens | ~extreme)) or not usual.accelerates
    limits = sorted(set(values[sudden & extreme].tolist())) if dithers or not parks else []
    if dithers:
        frozen |= stops & ~extreme
    out = covered(spans[frozen], len(raw)) | np.isin(raw, limits)
    if not out.any():
        return samples, Stuck()
    rounding = max(quantum, 1e-7 * np.abs(raw[~out]).max())
    dithers = dithers or (usual.noise > 2.0 * rounding and _is_analogue(rest))
    dithers = dithers and bool(np.all(frozen | np.isin(values, limits)))
    low, high = raw[~out].min(), raw[~out].max()
    barred = limits + ([] if dithers else values[frozen].tolist())
    below, above = [v for v in barred if v < low], [v for v in barred if v > high]
    return samples.broken(out).only(~out), Stuck(
        tuple(values[frozen].tolist()),
        tuple(limits),
        dithers,
        _just_inside(max(below), low, high - low) if below else None,
        _just_inside(min(above), high, high - low) if above else None,
    )


def _edge(samples: Samples, index: int, way: int, size: int, usual: Fit) -> tuple[bool, bool]:
    """Return whether the motion beside a hold meets it too suddenly, and whether by a jump."""
    t, x, runs = samples
    beside = index + way * np.arange(1, min(max(size, 8), 1000) + 1)
    beside = beside[(beside >= 0) & (beside < len(t))]
    beside = beside[runs[beside] == runs[index]]
    if len(beside) < 4:
        return False, False
    distance, span = np.abs(x[beside] - x[index]), np.abs(t[beside] - t[index])
    allowed = _SUDDEN * (2.0 * usual.noise + 0.5 * usual.L * span**2)
    speed = abs(x[beside[3]] - x[beside[0]]) / (span[3] - span[0])
    return bool(np.any(distance > allowed)), bool(distance[0] > allowed[0] + 3 * speed * span[0])


def _dithers(x: np.ndarray) -> bool:
    """Whether the value zigzags, as noise makes it do, and hardly ever repeats."""
    steps = np.sign(np.diff(x))
    turns = steps[1:] * steps[:-1] < 0.0
    return bool(np.sum(turns[2:] & turns[1:-1] & turns[:-2]) >= 5 and np.mean(steps == 0) < 0.1)


def _is_analogue(samples: Samples) -> bool:
    """Whether no value repeats, and there is white noise that does not come from the stamps."""
    third = np.sign(np.diff(samples.x, 3))
    white = np.mean(third[1:] * third[:-1] < 0.0) > 0.65  # it is 0.77 for Gaussian noise
    return bool(white and np.diff(samples.x).all() and is_even(samples))


def _just_inside(limit: float, nearest: float, extent: float) -> float:
    """Return a short number between a barred value and the nearest good one."""
    room = min(abs(nearest - limit), 1e-3 * extent or math.inf)
    middle = limit + math.copysign(0.5 * room, nearest - limit)
    return float(round(middle, -math.floor(math.log10(0.5 * room))))
