"""Values that repeat bit for bit: standing still, an old measurement, or a stuck sensor."""

import math
from typing import Final

from dgf_differentiator.kernel.rule import Rule

SKIP: Final = Rule.SKIP  # an enum is slow to look into
LIVELY: Final = 8  # a value that changed within this many samples is moving or dithering


class Repeats:
    """The newest value, whether it was accepted or not. Times are on the run's clock."""

    def __init__(self) -> None:
        self.rule = Rule.KEEP
        self.value = math.nan
        self.since = 0.0  # when it first came
        self.time = 0.0  # when it last counted as measured
        self.received = 0.0  # when it last came
        self.count = 0  # how often it has come again
        self.longest = 0.0  # interval between those
        self.speed = 0.0  # the least that the signal had when it first came
        self.hidden = 0.0  # the travel that noise can hide
        self.friction = 0.0  # a stop that would take less travel than this may come at once
        self.rested = False  # the sensor has stood on one value before, and moved on
        self.lively = False  # the accepted samples were moving or dithering
        self.period = math.inf  # between measurements, under SKIP
        self.changes = 0
        self.suspect = math.nan  # a run that starts at this value and stays there is stuck
        self.stuck = False


def note_value(repeats: Repeats, now: float, x: float) -> None:
    """Take a value that differs from the last."""
    if repeats.rule is SKIP:
        repeats.changes += 1
        if repeats.changes > 1:  # the first value may have been old when it came
            repeats.period = min(now - repeats.since, 1.5 * repeats.period)
    repeats.value, repeats.count = x, 0
    repeats.since = repeats.time = repeats.received = now


def note_repeat(repeats: Repeats, now: float) -> None:
    """Take the same value again."""
    h = now - repeats.time
    repeats.longest = max(repeats.longest, h) if repeats.count > 0 else h
    repeats.count += 1
    repeats.time = now


def is_overdue(repeats: Repeats, L: float, held: int) -> bool:
    """Return whether the signal, braking at `L`, would have had to leave the value by now.

    Between two samples h apart it can go out by L h²/8 and come back unseen. Drivers resend an
    old value now and then, so until three samples are `held`, more travel is allowed for.
    """
    braking = repeats.time - repeats.since
    if L * braking > repeats.speed:
        braking = repeats.speed / L
    travel = braking * (repeats.speed - 0.5 * L * braking)
    unseen = repeats.hidden + L * repeats.longest**2 / 8.0
    unseen += 6.0 * repeats.friction if held < 3 else 0.0
    return repeats.count > 0 and travel > unseen and repeats.speed**2 > 2.0 * L * repeats.friction


def is_standing(repeats: Repeats, span: float) -> bool:
    """Return whether, under the rule SKIP, the value has held for longer than noise explains."""
    held = repeats.time - repeats.since
    return held > span and held > 3.0 * repeats.period
