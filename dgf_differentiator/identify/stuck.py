"""What the screen's sudden stops were: a frozen sensor, one at its limit, or a real stop."""

from dataclasses import dataclass
import math

import numpy as np

from dgf_differentiator.identify.verdicts import Screened
from dgf_differentiator.kernel.event import Event

_SHORTEST = 5  # samples


@dataclass(frozen=True)
class Stuck:
    """What was found, and the settings that keep it out.

    Attributes
    ----------
    frozen, limits : tuple
        The values that the sensor froze at, one for each time, and those that it saturates at.
    dithers : bool
        Whether the value never stood still otherwise, so that `repeats: fault` fits.
    stops : int
        How often the signal really stopped dead, so that `repeats: rest` fits.
    """

    frozen: tuple[float, ...] = ()
    limits: tuple[float, ...] = ()
    dithers: bool = False
    valid_min: float | None = None
    valid_max: float | None = None
    stops: int = 0


def explain_stops(x: np.ndarray, found: Screened) -> tuple[np.ndarray, np.ndarray, Stuck]:
    """Return masks of the samples that show nothing and of where a hold begins or ends."""
    verdicts = found.verdicts
    edges = np.flatnonzero(np.diff(x, prepend=np.nan, append=np.nan) != 0.0)
    first, end, values = edges[:-1], edges[1:], x[edges[:-1]]
    long = end - first >= _SHORTEST

    def holds_with(*events: Event) -> np.ndarray:
        at = [verdict.end for verdict in verdicts if verdict.event in events]
        return long & np.isin(np.arange(len(first)), np.searchsorted(first, at, 'right') - 1)

    # A start from rest may be unexplained too, but its first change is like the next.
    changes = np.abs(np.diff(x, prepend=[x[0]] * 2, append=x[-1]))
    leaps = [
        at
        for event, at, _ in verdicts
        if event in (Event.STEP, Event.JUMP, Event.UNEXPLAINED)
        and changes[at + 1] > 2.0 * max(changes[at], changes[at + 2])
    ]
    stopped, jumps_out = holds_with(Event.REST), long & np.isin(end, leaps)
    dithers = _dithers(x[np.repeat(~long, end - first)], found.quantum)
    extreme = (values == x.min()) | (values == x.max())
    # A jump from one rest to another is a re-homed encoder.
    jumps_out &= ~np.append(long[1:], False)
    frozen = holds_with(Event.STUCK) | (jumps_out & (stopped | dithers | (first == 0)))
    jumps_in = long & np.isin(first, leaps) & ~np.append(True, long[:-1])
    frozen |= (stopped & dithers & ~extreme) | (jumps_in & (jumps_out | dithers | (end == len(x))))
    stopped &= ~frozen
    # Beyond a sensor's range the motion goes on, so it comes back as fast as it left.
    ahead, behind = x[np.minimum(end + 2, len(x) - 1)], x[np.maximum(first - 3, 0)]
    returns = np.abs(ahead - values) > 0.4 * np.abs(behind - values)
    parks = np.any(stopped & ~extreme) or (long[0] and values[0] in values[stopped])
    limits = np.unique(values[stopped & extreme & (dithers | (returns & (not parks)))])
    out = frozen | np.isin(values, limits)
    starts = np.isin(np.arange(len(x)), [*first[out | stopped], *end[out]])
    dithers = dithers and not np.any(long & ~out)
    stuck = Stuck(tuple(values[frozen].tolist()), tuple(limits.tolist()), dithers)
    if out.all() or not out.any():
        return np.zeros(len(x), dtype=bool), starts, Stuck(stops=int(stopped.sum()))
    low, high = values[~out].min(), values[~out].max()
    barred = stuck.limits + (() if dithers else stuck.frozen)
    below, above = [v for v in barred if v < low], [v for v in barred if v > high]
    valid_min = _just_inside(max(below), low, high - low) if below else None
    valid_max = _just_inside(min(above), high, high - low) if above else None
    stops = int(np.sum(stopped & ~out))
    stuck = Stuck(stuck.frozen, stuck.limits, dithers, valid_min, valid_max, stops)
    return np.repeat(out, end - first), starts, stuck


def _dithers(x: np.ndarray, quantum: float) -> bool:
    """Whether noise, and not rounding, makes the value zigzag, so that it hardly ever repeats."""
    steps, third = np.sign(np.diff(x)), np.diff(x, 3)
    if len(third) < 2 or np.mean(steps == 0) >= 0.1:
        return False
    turns = steps[1:] * steps[:-1] < 0.0
    # Under a brisk motion only the third differences do; for white noise, 77% of the time.
    white = np.mean(third[1:] * third[:-1] < 0.0) > 0.65 and steps.all()
    hidden = white and not quantum and np.median(np.abs(third)) > 1e-6 * np.abs(x).max()
    return bool(hidden or np.sum(turns[2:] & turns[1:-1] & turns[:-2]) >= 5)


def _just_inside(limit: float, nearest: float, extent: float) -> float:
    """Return a short number between a barred value and the nearest good one."""
    room = min(abs(nearest - limit), 1e-3 * extent or math.inf)
    middle = limit + math.copysign(0.5 * room, nearest - limit)
    return float(round(middle, -math.floor(math.log10(0.5 * room))))
