"""Values that repeat bit for bit: standing still, an old measurement, or a stuck sensor."""

from dataclasses import dataclass
from enum import IntEnum
import math

LIVELY = 8  # a value that changed within this many samples is moving or dithering


class Rule(IntEnum):
    """The setting `repeats`."""

    KEEP = 0
    SKIP = 1
    FAULT = 2
    REST = 3


@dataclass(slots=True)
class Repeats:
    """The newest value, whether it was accepted or not. Times are on the run's clock."""

    rule: Rule = Rule.KEEP
    value: float = math.nan
    since: float = 0.0  # when it first came
    time: float = 0.0  # when it last counted as measured
    received: float = 0.0  # when it last came
    count: int = 0  # how often it has come again
    longest: float = 0.0  # interval between those
    speed: float = 0.0  # the least that the signal had when it first came
    hidden: float = 0.0  # the travel that noise can hide
    friction: float = 0.0  # a stop that would take less travel than this may come at once
    rested: bool = False  # the sensor has stood on one value before, and moved on
    lively: bool = False  # the accepted samples were moving or dithering
    period: float = math.inf  # between measurements, under SKIP
    changes: int = 0
    suspect: float = math.nan  # a run that starts at this value and stays there is stuck
    stuck: bool = False


def note_value(repeats: Repeats, now: float, x: float) -> None:
    """Take a value that differs from the last."""
    if repeats.rule == Rule.SKIP:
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
