"""The path of one sample: even its stamp, weigh it, and add it to the block for the filters."""

from dataclasses import dataclass, field
import math

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.smoother.bank import Bank, review, start_bank, step_bank
from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import slope_at, value_at
from dgf_differentiator.kernel.smoother.level import MEMORY, Level, note_miss, plan, start_level
from dgf_differentiator.kernel.smoother.stamps import Stamps, count_ticks, follow, start_stamps
from dgf_differentiator.kernel.smoother.steps import SHIFT, Steps, shift_in, start_steps, to_edge

# In time constants, at the bandwidth that L implies.
_LONGEST_GAP = 60.0  # after which the past says nothing, and the covariance would lose its digits
_REST = 20.0  # a reading that has stood this long says nothing of the tuning

_REVIEW = 10.0  # steps
_FIRST_MISSES = 30.0  # each of which changes the level of noise enough for a review
_FIRST_SAMPLES = 20.0  # too few to judge a jump by
_ROUNDING = 1.0 / 12.0  # the variance of rounding to counts, over a count squared
_LARGEST = 1e100


@dataclass(slots=True)
class Smoother:
    """All that the smoother knows."""

    constants: Constants = field(default_factory=Constants)
    stamps: Stamps = field(default_factory=Stamps)
    steps: Steps = field(default_factory=Steps)
    level: Level = field(default_factory=Level)
    bank: Bank = field(default_factory=Bank)
    samples: float = 0.0  # since it started
    u: float = 0.0  # the newest sample
    time: float = 0.0  # of the bank's newest step
    age: float = 0.0  # of that step, at the newest sample
    review_at: float = 0.0  # the step at which block and bandwidths are next chosen
    # The open block.
    filled: float = 0.0
    changed: bool = False
    weights: float = 0.0
    ages: float = 0.0
    misses: float = 0.0
    nudge: float = 0.0  # what it already says of the derivative


def smooth(
    s: Smoother, clock: Clock, sample: Sample, interval: Interval, slope: float
) -> tuple[float, float]:
    """Take the sample just accepted, and return the value and the derivative.

    `slope` is the paper's estimate, to start from.
    """
    level, bank, steps = s.level, s.bank, s.steps
    h, u = clock.h, sample.u
    if s.samples == 0.0 or sample.count == 2:
        return start(s, clock, sample, interval, slope)
    gap = h > level.gap
    if gap:
        if h > _LONGEST_GAP * min(1.0 / level.bandwidth, s.samples * level.pace):
            return start(s, clock, sample, interval, sample.quotient)
        if s.filled > 0.0:
            close_block(s, sample.rounding, interval.L)
    s.samples = samples = s.samples + 1.0
    rate = 1.0 / (samples if samples < MEMORY else MEMORY)
    change, s.u = u - s.u, u

    age = clock.now - s.time
    if not 0.999999 < h / level.pace < 1.000001 or s.stamps.trust > 0.0:
        level.pace += rate * ((h if h < 3.0 * level.pace else 3.0 * level.pace) - level.pace)
        age += even_out(s, age, h, change)
    predicted = value_at(bank, age)
    miss, weight = u - steps.zero - predicted, 1.0
    if change == 0.0:
        weight = weigh_repeat(s)
    else:
        s.changed = True
        steps.change = size = change if change > 0.0 else -change
        if size < steps.count:
            steps.count = size
        if steps.held > 0.0:
            miss -= to_edge(steps, change, abs(bank.v) * h)
        else:
            jump = miss - steps.miss
            size = jump if jump > 0.0 else -jump
            if (size > SHIFT * steps.unrest or steps.shift != 0.0) and samples > _FIRST_SAMPLES:
                miss -= shift_in(steps, jump, possible_jump(s, h, interval.L))
            steps.unrest += rate * (size - steps.unrest)

    if gap or level.block == 1.0:
        step(s, age, predicted, miss, weight, sample.rounding, interval.L)
        age = 0.0
        value, derivative = bank.x, bank.v
    else:
        s.weights += weight
        s.ages += weight * age
        s.misses += weight * miss
        s.filled += 1.0
        value = predicted
        if s.filled >= level.block:
            age -= close_block(s, sample.rounding, interval.L)
            value = value_at(bank, age)
        elif s.filled % 2.0 == 0.0:
            s.nudge = bank.gain * s.misses
        derivative = slope_at(bank, age) + s.nudge
    if not -_LARGEST < derivative < _LARGEST:
        return start(s, clock, sample, interval, slope)
    s.age, steps.miss = age, miss + predicted - value
    return value + steps.zero, derivative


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
    start_steps(s.steps)
    start_level(s.level, h, interval.noise, 10.0 if within else 0.0)
    start_bank(s.bank, sample.u, slope, age)
    replan(s, interval.L, sample.rounding)
    return sample.u, slope


def even_out(s: Smoother, age: float, h: float, change: float) -> float:
    """Return the correction to the stamp of a sample that differs by `change` from the last."""
    stamps, level, bank = s.stamps, s.level, s.bank
    if s.samples < 8.0 or not 0.8 < stamps.period / level.pace < 1.2:
        stamps.period = level.pace
    speed, ticks = bank.v + bank.a * (age - 0.5 * h), 1.0
    if not 0.4 < (h - stamps.shift) / stamps.period < 1.5:
        noise = (level.usual + level.floor) * level.block
        ticks = count_ticks(stamps, h, speed, change + s.steps.miss, noise)
    follow(stamps, h, ticks, speed, change, s.samples)
    return stamps.trust * stamps.shift


def weigh_repeat(s: Smoother) -> float:
    """Return a repeat's weight. It says only that the signal has moved less than it last did."""
    level, steps = s.level, s.steps
    steps.held += 1.0
    noise = (level.usual + level.floor) * level.block
    return 1e-9 + noise / (noise + s.constants.repeat_doubt * steps.change * steps.change)


def possible_jump(s: Smoother, h: float, L: float) -> float:
    """Return how far the miss could change in `h`, through motion or a wrong stamp."""
    timing = 4.0 * (abs(s.stamps.excess) + math.sqrt(s.stamps.jitter))
    bank, bend = s.bank, 0.0
    if max(h, bank.h) > s.level.gap:  # the prediction itself can then bend more than L allows
        h = max(h, bank.h)
        bend = abs(value_at(bank, h) - bank.x - h * bank.v)
    return L * h * (h + 1.0 / s.level.bandwidth) + abs(bank.v) * timing + bend


def close_block(s: Smoother, rounding: float, L: float) -> float:
    """Step the filters on the open block's mean, and return how far their time has advanced."""
    h, miss, weights = s.ages / s.weights, s.misses / s.weights, s.weights
    empty_block(s)
    return step(s, h, value_at(s.bank, h), miss, weights, rounding, L)


def empty_block(s: Smoother) -> None:
    """Open a new block."""
    s.filled = s.weights = s.ages = s.misses = s.nudge = 0.0


def step(
    s: Smoother, h: float, predicted: float, miss: float, weight: float, rounding: float, L: float
) -> float:
    """Take a measurement worth `weight` samples, `h` after the last. Return the time advanced."""
    level, bank = s.level, s.bank
    if h < 0.0:  # an evened stamp can fall before the one it follows
        h = 0.0
    share = weight / level.block
    if s.changed:  # a reading at rest shows nothing of its noise
        note_miss(level, miss, h, share)
        if level.seen < _FIRST_MISSES:
            s.review_at = 0.0
    elif s.steps.held * level.pace * level.bandwidth > _REST:
        bank.idle += 1.0
    s.changed = False
    step_bank(bank, s.constants, level, h, predicted + miss, miss, share)
    s.time += h
    if bank.steps >= s.review_at:
        replan(s, L, rounding)
    return h


def replan(s: Smoother, L: float, rounding: float) -> None:
    """Choose the block and the bandwidths anew."""
    plan(s.level, s.constants, L, rounding, s.samples)
    s.level.beyond_counts = s.level.usual > _ROUNDING * s.steps.count * s.steps.count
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
        # A miss holds the filter's own error too. The noise's share is the product of its poles.
        damping = 1.0 / math.sin(0.5 * math.pi / f.order)
        noise = usual * math.exp(-damping * f.bandwidth * level.stride)
        total += f.weight
        spread += f.weight * (noise * abs(f.vv) + (f.v - bank.v) * (f.v - bank.v))
    return spread / total if total > 0.0 else math.inf
