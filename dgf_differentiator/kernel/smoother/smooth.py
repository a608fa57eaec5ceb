"""The path of one sample: even its stamp, weigh it, and add it to the block for the filters."""

import math
from typing import Final

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.smoother.bank import Bank, review, start_bank, step_bank
from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import slope_at, value_at
from dgf_differentiator.kernel.smoother.level import (
    MEMORY,
    Level,
    note_innovation,
    plan,
    start_level,
)
from dgf_differentiator.kernel.smoother.stamps import Stamps, count_ticks, follow, start_stamps

# In time constants, at the bandwidth that L implies.
_LONGEST_GAP: Final = (
    60.0  # after which the past says nothing, and the covariance would lose its digits
)
_REST: Final = 20.0  # a reading that has stood this long says nothing of the tuning

_REVIEW: Final = 10.0  # steps
_FIRST_INNOVATIONS: Final = 30.0  # each of which changes the level of noise enough for a review
_ROUNDING: Final = 1.0 / 12.0  # the variance of rounding to counts, over a count squared
_LARGEST: Final = 1e100


class Smoother:
    """All that the smoother knows."""

    def __init__(self) -> None:
        self.constants = Constants()
        self.stamps = Stamps()
        self.level = Level()
        self.bank = Bank()
        self.samples = 0.0  # since it started
        self.u = 0.0  # the newest sample
        self.innovation = 0.0  # its distance from the value
        self.repeats = 0.0  # samples since it last changed
        self.change = 0.0  # by how much
        self.speed = 0.0  # the newest derivative, in the direction of that change
        self.count = 0.0  # an encoder's
        self.time = 0.0  # of the bank's newest step
        self.age = 0.0  # of that step, at the newest sample
        self.review_at = 0.0  # the step at which block and bandwidths are next chosen
        # The open block.
        self.filled = 0.0
        self.changed = False
        self.weights = 0.0
        self.ages = 0.0
        self.innovations = 0.0
        self.correction = 0.0  # what it already says of the derivative


def smooth(
    s: Smoother, clock: Clock, sample: Sample, interval: Interval, slope: float, count: float
) -> tuple[float, float]:
    """Take the sample just accepted, and return the value and the derivative.

    `slope` is the paper's estimate, to start from, and `count` an encoder's.
    """
    level, bank = s.level, s.bank
    h, u, s.count = clock.h, sample.u, count
    if s.samples == 0.0:
        return start(s, clock, sample, interval, slope)
    gap = h > level.gap
    if gap:
        if h > _LONGEST_GAP * min(1.0 / level.bandwidth, s.samples * level.mean_h):
            return start(s, clock, sample, interval, sample.quotient)
        if s.filled > 0.0:
            close_block(s, sample.rounding, interval.L)
    s.samples = samples = s.samples + 1.0
    rate = 1.0 / (samples if samples < MEMORY else MEMORY)
    change, s.u = u - s.u, u

    age = clock.now - s.time
    if not 0.999999 < h / level.mean_h < 1.000001 or s.stamps.trust > 0.0:
        level.mean_h += rate * (
            (h if h < 3.0 * level.mean_h else 3.0 * level.mean_h) - level.mean_h
        )
        age += even_out(s, age, h, change)
    predicted = value_at(bank, age)
    innovation, weight = u - predicted, 1.0
    if change == 0.0:
        weight = weigh_repeat(s)
    else:
        if s.repeats > 0.0:
            # It has just crossed the edge between two counts, and gone half a sample's travel on.
            innovation -= math.copysign(0.5 * max(count - abs(bank.v) * h, 0.0), change)
        s.changed, s.repeats, s.change = True, 0.0, change

    if gap or level.block == 1.0:
        step(s, age, predicted, innovation, weight, sample.rounding, interval.L)
        age = 0.0
        value, derivative = bank.x, bank.v
    else:
        s.weights += weight
        s.ages += weight * age
        s.innovations += weight * innovation
        s.filled += 1.0
        value = predicted
        if s.filled >= level.block:
            age -= close_block(s, sample.rounding, interval.L)
            value = value_at(bank, age)
        elif s.filled % 2.0 == 0.0:
            s.correction = bank.gain * s.innovations
        derivative = slope_at(bank, age) + s.correction
    if not -_LARGEST < derivative < _LARGEST:
        return start(s, clock, sample, interval, slope)
    if s.repeats > 1.0:
        # After a sudden stop the filters ring, which a constant value shows to be wrong.
        most = count / (s.repeats * level.mean_h)
        onward = max(most, s.speed) if derivative * s.change > 0.0 else most
        derivative = min(max(derivative, -onward), onward)
    s.speed = derivative if s.change > 0.0 else -derivative
    s.age, s.innovation = age, innovation + predicted - value
    return value, derivative


def start(
    s: Smoother, clock: Clock, sample: Sample, interval: Interval, slope: float
) -> tuple[float, float]:
    """Start afresh from the newest sample and `slope`, and return them."""
    h = clock.h
    # Switched on within a run, it takes over a slope that is worth a span of data.
    within = s.samples == 0.0 and sample.count > 2
    age = max(h, min(clock.now, interval.span)) if within else h
    slope = min(max(slope, interval.low), interval.high)
    s.samples, s.u, s.time, s.age = 1.0, sample.u, clock.now, 0.0
    empty_block(s)
    start_stamps(s.stamps, h)
    s.innovation = s.repeats = s.change = 0.0
    start_level(s.level, h, interval.noise, 10.0 if within else 0.0)
    start_bank(s.bank, sample.u, slope, age)
    replan(s, interval.L, sample.rounding)
    return sample.u, slope


def even_out(s: Smoother, age: float, h: float, change: float) -> float:
    """Return the correction to the stamp of a sample that differs by `change` from the last."""
    stamps, level, bank = s.stamps, s.level, s.bank
    if s.samples < 8.0 or not 0.8 < stamps.period / level.mean_h < 1.2:
        stamps.period = level.mean_h
    speed, ticks = bank.v + bank.a * (age - 0.5 * h), 1.0
    if not 0.4 < (h - stamps.shift) / stamps.period < 1.5:
        noise = (level.usual + level.floor) * level.block
        ticks = count_ticks(stamps, h, speed, change + s.innovation, noise)
    follow(stamps, h, ticks, speed, change, s.samples)
    return stamps.trust * stamps.shift


def weigh_repeat(s: Smoother) -> float:
    """Return a repeat's weight. It says only that the signal has moved less than it last did."""
    level = s.level
    s.repeats += 1.0
    noise = (level.usual + level.floor) * level.block
    return 1e-9 + noise / (noise + s.constants.repeat_variance * s.change * s.change)


def prediction(s: Smoother, h: float) -> tuple[float, float]:
    """Return the value `h` after the newest sample, and the RMS of recent innovations."""
    level = s.level
    return value_at(s.bank, s.age + h), math.sqrt((level.usual + level.floor) * level.block)


def shift(s: Smoother, step: float, u: float) -> None:
    """Move the value by `step`, to continue from the sample `u`. The derivatives stay."""
    s.bank.x += step
    s.u = u
    for f in s.bank.members:
        f.x += step


def close_block(s: Smoother, rounding: float, L: float) -> float:
    """Step the filters on the open block's mean, and return how far their time has advanced."""
    h, innovation, weights = s.ages / s.weights, s.innovations / s.weights, s.weights
    empty_block(s)
    return step(s, h, value_at(s.bank, h), innovation, weights, rounding, L)


def empty_block(s: Smoother) -> None:
    """Open a new block."""
    s.filled = s.weights = s.ages = s.innovations = s.correction = 0.0


def step(
    s: Smoother,
    h: float,
    predicted: float,
    innovation: float,
    weight: float,
    rounding: float,
    L: float,
) -> float:
    """Take a measurement worth `weight` samples, `h` after the last. Return the time advanced."""
    level, bank = s.level, s.bank
    if h < 0.0:  # an evened stamp can fall before the one it follows
        h = 0.0
    share = weight / level.block
    if s.changed:  # a reading at rest shows nothing of its noise
        note_innovation(level, innovation, h, share)
        if level.seen < _FIRST_INNOVATIONS:
            s.review_at = 0.0
    elif s.repeats * level.mean_h * level.bandwidth > _REST:
        bank.idle += 1.0
    s.changed = False
    step_bank(bank, s.constants, level, h, predicted + innovation, innovation, share)
    s.time += h
    if bank.steps >= s.review_at:
        replan(s, L, rounding)
    return h


def replan(s: Smoother, L: float, rounding: float) -> None:
    """Choose the block and the bandwidths anew."""
    plan(s.level, s.constants, L, rounding, s.samples)
    s.level.beyond_counts = s.level.usual > _ROUNDING * s.count * s.count
    review(s.bank, s.constants, s.level)
    s.review_at = s.bank.steps + _REVIEW


def retune(s: Smoother) -> None:
    """Note that L may have changed."""
    s.review_at = 0.0


def acceleration(s: Smoother) -> float:
    """Return the second derivative at the newest sample."""
    bank = s.bank
    return bank.a + s.age * (bank.j + 0.5 * s.age * bank.s)


def variance(s: Smoother) -> float:
    """Return the variance of the derivative's error at the newest sample; infinite before any.

    It is each filter's own variance plus its distance from the blend, averaged as they are.
    """
    level, bank = s.level, s.bank
    usual = (level.usual + level.floor) * level.block
    total = spread = 0.0
    for f in bank.members:
        # The noise's share of an innovation is the product of the filter's poles.
        damping = 1.0 / math.sin(0.5 * math.pi / f.order)
        noise = usual * math.exp(-damping * f.bandwidth * level.step_h)
        total += f.weight
        spread += f.weight * (noise * abs(f.vv) + (f.v - bank.v) * (f.v - bank.v))
    return spread / total if total > 0.0 else math.inf
