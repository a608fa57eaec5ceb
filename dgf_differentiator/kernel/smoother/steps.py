"""Readings that move in steps: an encoder's counts, repeated rows, and shifts of the zero."""

from dataclasses import dataclass
import math

SHIFT = 22.0  # times the mean change of the miss
_RETURN = 0.3  # the share of that which suffices for the way back


@dataclass(slots=True)
class Steps:
    """What the readings have done lately."""

    held: float = 0.0  # samples since the reading last changed
    change: float = 0.0  # the size of that change
    count: float = 0.0  # the smallest change, once there has been a repeat; an encoder's count
    miss: float = 0.0  # of the newest sample
    unrest: float = 0.0  # the mean change of the miss from sample to sample
    zero: float = 0.0  # the sum of the shifts
    shift: float = 0.0  # that of the newest sample, if it was one


def start_steps(steps: Steps) -> None:
    """Forget all readings."""
    steps.held = steps.change = steps.count = 0.0
    steps.miss = steps.unrest = steps.zero = steps.shift = 0.0


def to_edge(steps: Steps, change: float, travel: float) -> float:
    """Return how far a reading that has just changed after repeats is ahead of the signal.

    The signal has crossed the edge between two counts, and has since gone half its `travel` per
    sample, on average.
    """
    steps.held = 0.0
    if steps.count == 0.0:
        steps.count = abs(change)
    return math.copysign(0.5 * max(steps.count - travel, 0.0), change)


def shift_in(steps: Steps, jump: float, possible: float) -> float:
    """Return the part of a sudden `jump` in the miss that is a shift of the sensor's zero.

    A shift is far beyond the usual jump, and beyond what is `possible` by motion or timing.
    """
    limit = SHIFT * steps.unrest + possible + 2.0 * steps.count
    again = jump * steps.shift
    if again < 0.0:
        limit *= _RETURN
    # Two in a row the same way are motion.
    steps.shift = jump if abs(jump) > limit and again <= 0.0 else 0.0
    steps.zero += steps.shift
    return steps.shift
