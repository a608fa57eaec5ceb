"""The scatter of the last few samples, accepted or not, by a measure that glitches cannot move.

Third differences are blind to any constant acceleration, and a glitch spoils only four of them.
"""

from dataclasses import dataclass, field
import math

_STEPS = 15
ENOUGH_STEPS = 11  # nine third differences: the median survives one glitch
# For Gaussian noise, this makes the median as large as the noise that such data usually need.
_MEDIAN_TO_PEAK = 5.0
_DITHER = 2.5  # counts; rounding alone shows as about one


def _zeros() -> list[float]:
    return [0.0] * _STEPS


@dataclass(slots=True)
class Scatter:
    """A ring of the steps from each sample to the next."""

    intervals: list[float] = field(default_factory=_zeros)
    changes: list[float] = field(default_factory=_zeros)
    kinks: list[float] = field(default_factory=_zeros)  # room to sort in
    count: int = 0
    clean_from: int = -_STEPS  # the count at the last rejected sample
    # From the newest accepted sample to the last one seen, if that was skipped.
    skipped_h: float = 0.0
    skipped_change: float = 0.0


def note_step(scatter: Scatter, h: float, change: float) -> None:
    """Take a sample, given by its distance from the newest accepted one."""
    if h > scatter.skipped_h:
        index = scatter.count % _STEPS
        scatter.intervals[index] = h - scatter.skipped_h
        scatter.changes[index] = change - scatter.skipped_change
        scatter.count += 1
    scatter.skipped_h = scatter.skipped_change = 0.0


def is_clean(scatter: Scatter) -> bool:
    """Return whether the ring holds accepted samples only."""
    return scatter.count - scatter.clean_from > _STEPS


def white_noise(scatter: Scatter) -> float:
    """Return the noise that the median third difference shows."""
    if scatter.count < ENOUGH_STEPS:
        return 0.0
    size, kinks = min(scatter.count, _STEPS) - 2, scatter.kinks
    for n in range(size):
        kink = _kink(scatter, scatter.count - 3 - n)
        place = n
        while place > 0 and kinks[place - 1] > kink:
            kinks[place] = kinks[place - 1]
            place -= 1
        kinks[place] = kink
    return _MEDIAN_TO_PEAK * kinks[size // 2]


def count_size(scatter: Scatter, fewest: int) -> float:
    """Return an encoder's count, if all steps are multiples of one and `fewest` of them bend."""
    least, bends = _least_bend(scatter)
    if bends < fewest:
        return 0.0
    for n in range(min(scatter.count, _STEPS)):
        if abs((scatter.changes[n] / least + 0.5) % 1.0 - 0.5) > 0.02:
            return 0.0
    return least


def is_analogue(scatter: Scatter) -> bool:
    """Return whether the steps vary, and by more than rounding to counts would make them."""
    varied = scatter.count >= ENOUGH_STEPS and _least_bend(scatter)[1] > 0
    return varied and white_noise(scatter) >= _DITHER * count_size(scatter, 1)


def _least_bend(scatter: Scatter) -> tuple[float, int]:
    """Return the least difference between two steps in a row, and how many differ."""
    size, least, bends = min(scatter.count, _STEPS), math.inf, 0
    for n in range(scatter.count - size + 1, scatter.count):
        change = scatter.changes[n % _STEPS]
        bend = abs(change - scatter.changes[(n - 1) % _STEPS])
        if bend > 1e-4 * abs(change):
            least, bends = min(least, bend), bends + 1
    return least, bends


def _kink(scatter: Scatter, first: int) -> float:
    """Return the least noise that lets four samples lie on a parabola."""
    i, j, k = first % _STEPS, (first + 1) % _STEPS, (first + 2) % _STEPS
    a, b, c = scatter.intervals[i], scatter.intervals[j], scatter.intervals[k]
    p, q, r = scatter.changes[i] / a, scatter.changes[j] / b, scatter.changes[k] / c
    third = (r - q) / (b + c) - (q - p) / (a + b)
    return 0.5 * abs(third) * a * b * c / (a + c)
