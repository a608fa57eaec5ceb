"""Values that repeat bit for bit: standing still, an old measurement, or a frozen sensor."""

from dataclasses import dataclass
from enum import IntEnum
import math

_LIVELY = 8.0
STILL = 100.0


class Rule(IntEnum):
    """The setting `repeats`."""

    KEEP = 0
    SKIP = 1
    FAULT = 2


@dataclass(slots=True)
class Repeats:
    """Times are on the run's clock."""

    rule: Rule = Rule.KEEP
    held: bool = False  # the newest value has come more than once
    since: float = 0.0  # when it first came
    speed: float = 0.0  # the least that the signal had then
    allowance: float = 0.0  # the travel that noise can hide
    stillness: float = STILL  # counts repeats, and halves on each change
    period: float = math.inf  # between measurements
    changes: int = 0
    suspect: bool = False  # a lively signal has jumped to the newest value
    frozen: bool = False


def hold(repeats: Repeats, since: float, speed: float, allowance: float) -> None:
    """Take the first repeat of a value."""
    repeats.held = True
    repeats.since, repeats.speed, repeats.allowance = since, speed, allowance


def release(repeats: Repeats, now: float, h: float) -> None:
    """Take a new value under the rule SKIP, and learn how often the sensor measures."""
    repeats.changes += 1
    if repeats.changes > 1:  # the first value may have been old when it came
        repeats.period = min(now - repeats.since if repeats.held else h, 1.5 * repeats.period)


def stops_against(repeats: Repeats, now: float, L: float) -> bool:
    """Return whether the signal would have had to leave the value that it holds."""
    braking = now - repeats.since
    if L * braking > repeats.speed:
        braking = repeats.speed / L
    return braking * (repeats.speed - 0.5 * L * braking) > repeats.allowance


def is_lively(repeats: Repeats, now: float, L: float) -> bool:
    """Return whether the signal has been dithering, or has had no time to brake."""
    braking = repeats.held and L * (now - repeats.since) < repeats.speed
    return repeats.stillness < _LIVELY or braking


def is_standing(repeats: Repeats, now: float, span: float) -> bool:
    """Return whether, under the rule SKIP, the value has held for longer than noise explains."""
    return repeats.held and now - repeats.since > max(3.0 * repeats.period, span)
