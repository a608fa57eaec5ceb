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
    count: int = 0  # how often it has come again
    since: float = 0.0  # when it first came
    speed: float = 0.0  # the least that the signal had then
    allowance: float = 0.0  # the travel that noise can hide
    benefit: float = 0.0  # allowed on top, for counts not yet seen and for friction's sudden stops
    benefit_until: float = math.inf  # it ends for a sensor that does not rest on one value
    rests: bool = False  # the sensor has been seen to
    stillness: float = STILL  # counts repeats, and halves on each change
    period: float = math.inf  # between measurements
    changes: int = 0
    suspect: float = math.nan  # a run that starts at this value and stays there is frozen
    frozen: bool = False


def hold(repeats: Repeats, since: float, speed: float, allowance: float) -> None:
    """Take the first repeat of a value."""
    repeats.held, repeats.count = True, 0
    repeats.since, repeats.speed, repeats.allowance = since, speed, allowance
    repeats.benefit, repeats.benefit_until = 0.0, math.inf


def release(repeats: Repeats, now: float, h: float) -> None:
    """Take a new value under the rule SKIP, and learn how often the sensor measures."""
    repeats.changes += 1
    if repeats.changes > 1:  # the first value may have been old when it came
        repeats.period = min(now - repeats.since if repeats.held else h, 1.5 * repeats.period)


def least_travel(repeats: Repeats, now: float, L: float) -> float:
    """Return how far the signal must have gone from the value that it holds."""
    braking = now - repeats.since
    if L * braking > repeats.speed:
        braking = repeats.speed / L
    return braking * (repeats.speed - 0.5 * L * braking)


def stops_against(repeats: Repeats, now: float, L: float) -> bool:
    """Return whether the signal would have had to leave the value that it holds."""
    benefit = repeats.benefit if now <= repeats.benefit_until else 0.0
    return least_travel(repeats, now, L) > repeats.allowance + benefit


def is_old(repeats: Repeats, now: float, L: float) -> bool:
    """Return whether the signal has left the held value behind, so that it must not last."""
    benefit = repeats.benefit if repeats.benefit_until == math.inf else 0.0
    too_fast = repeats.speed * repeats.speed > 2.0 * L * (repeats.allowance + benefit)
    return too_fast and least_travel(repeats, now, L) > repeats.allowance


def is_lively(repeats: Repeats, now: float, L: float) -> bool:
    """Return whether the signal has been dithering, or has had no time to brake."""
    braking = repeats.held and L * (now - repeats.since) < repeats.speed
    return repeats.stillness < _LIVELY or braking


def is_standing(repeats: Repeats, now: float, span: float) -> bool:
    """Return whether, under the rule SKIP, the value has held for longer than noise explains."""
    return repeats.held and now - repeats.since > max(3.0 * repeats.period, span)
