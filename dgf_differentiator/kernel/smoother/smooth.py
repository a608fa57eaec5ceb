"""The path of one sample: even its stamp, weigh it, and add it to the block for the filters."""

import math
from typing import Final

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.sample import Run
from dgf_differentiator.kernel.smoother.bank import Bank
from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.level import MEMORY, Level
from dgf_differentiator.kernel.smoother.stamps import Stamps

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

    def update(
        self, clock: Clock, run: Run, interval: Interval, slope: float, count: float
    ) -> tuple[float, float]:
        """Take the sample just accepted, and return the value and the derivative.

        `slope` is the paper's estimate, to start from, and `count` an encoder's.
        """
        level, bank = self.level, self.bank
        h, u, self.count = clock.h, run.u, count
        if self.samples == 0.0:
            return self._start(clock, run, interval, slope)
        gap = h > level.gap
        if gap:
            if h > _LONGEST_GAP * min(1.0 / level.bandwidth, self.samples * level.mean_h):
                return self._start(clock, run, interval, run.quotient)
            if self.filled > 0.0:
                self._close_block(run.rounding, interval.L)
        self.samples = samples = self.samples + 1.0
        rate = 1.0 / (samples if samples < MEMORY else MEMORY)
        change, self.u = u - self.u, u

        age = clock.now - self.time
        if not 0.999999 < h / level.mean_h < 1.000001 or self.stamps.trust > 0.0:
            level.mean_h += rate * (
                (h if h < 3.0 * level.mean_h else 3.0 * level.mean_h) - level.mean_h
            )
            age += self._stamp_correction(age, h, change)
        predicted = bank.value_at(age)
        innovation, weight = u - predicted, 1.0
        if change == 0.0:
            weight = self._weigh_repeat()
        else:
            if self.repeats > 0.0:
                # It has just crossed the edge between two counts, by half a sample's travel.
                innovation -= math.copysign(0.5 * max(count - abs(bank.v) * h, 0.0), change)
            self.changed, self.repeats, self.change = True, 0.0, change

        if gap or level.block == 1.0:
            self._update_bank(age, predicted, innovation, weight, run.rounding, interval.L)
            age = 0.0
            value, derivative = bank.x, bank.v
        else:
            self.weights += weight
            self.ages += weight * age
            self.innovations += weight * innovation
            self.filled += 1.0
            value = predicted
            if self.filled >= level.block:
                age -= self._close_block(run.rounding, interval.L)
                value = bank.value_at(age)
            elif self.filled % 2.0 == 0.0:
                self.correction = bank.gain * self.innovations
            derivative = bank.slope_at(age) + self.correction
        if not -_LARGEST < derivative < _LARGEST:
            return self._start(clock, run, interval, slope)
        if self.repeats > 1.0:
            # After a sudden stop the filters ring, which a constant value shows to be wrong.
            most = count / (self.repeats * level.mean_h)
            onward = max(most, self.speed) if derivative * self.change > 0.0 else most
            derivative = min(max(derivative, -onward), onward)
        self.speed = derivative if self.change > 0.0 else -derivative
        self.age, self.innovation = age, innovation + predicted - value
        return value, derivative

    def _start(
        self, clock: Clock, run: Run, interval: Interval, slope: float
    ) -> tuple[float, float]:
        """Start afresh from the newest sample and `slope`, and return them."""
        h = clock.h
        # Switched on within a run, it takes over a slope that is worth a span of data.
        within = self.samples == 0.0 and run.count > 2
        age = max(h, min(clock.now, interval.span)) if within else h
        slope = min(max(slope, interval.low), interval.high)
        self.samples, self.u, self.time, self.age = 1.0, run.u, clock.now, 0.0
        self._empty_block()
        self.stamps.start(h)
        self.innovation = self.repeats = self.change = 0.0
        self.level.start(h, interval.noise, 10.0 if within else 0.0)
        self.bank.start(run.u, slope, age)
        self._replan(interval.L, run.rounding)
        return run.u, slope

    def _stamp_correction(self, age: float, h: float, change: float) -> float:
        """Return the correction to the stamp of a sample that is `change` from the last."""
        stamps, level, bank = self.stamps, self.level, self.bank
        if self.samples < 8.0 or not 0.8 < stamps.period / level.mean_h < 1.2:
            stamps.period = level.mean_h
        speed, ticks = bank.v + bank.a * (age - 0.5 * h), 1.0
        if not 0.4 < (h - stamps.shift) / stamps.period < 1.5:
            noise = (level.usual + level.floor) * level.block
            ticks = stamps.count_ticks(h, speed, change + self.innovation, noise)
        stamps.follow(h, ticks, speed, change, self.samples)
        return stamps.trust * stamps.shift

    def _weigh_repeat(self) -> float:
        """Return a repeat's weight. It says only that the signal moved less than it last did."""
        level = self.level
        self.repeats += 1.0
        noise = (level.usual + level.floor) * level.block
        return 1e-9 + noise / (noise + self.constants.repeat_variance * self.change * self.change)

    def prediction(self, h: float) -> tuple[float, float]:
        """Return the value `h` after the newest sample, and the RMS of recent innovations."""
        level = self.level
        return self.bank.value_at(self.age + h), math.sqrt(
            (level.usual + level.floor) * level.block
        )

    def shift(self, step: float, u: float) -> None:
        """Move the value by `step`, to continue from the sample `u`. The derivatives stay."""
        self.bank.x += step
        self.u = u
        for f in self.bank.members:
            f.x += step

    def _close_block(self, rounding: float, L: float) -> float:
        """Update the filters on the open block's mean. Return how far their time advanced."""
        h, innovation, weights = (
            self.ages / self.weights,
            self.innovations / self.weights,
            self.weights,
        )
        self._empty_block()
        return self._update_bank(h, self.bank.value_at(h), innovation, weights, rounding, L)

    def _empty_block(self) -> None:
        """Open a new block."""
        self.filled = self.weights = self.ages = self.innovations = self.correction = 0.0

    def _update_bank(
        self,
        h: float,
        predicted: float,
        innovation: float,
        weight: float,
        rounding: float,
        L: float,
    ) -> float:
        """Take a measurement worth `weight` samples, `h` after the last. Return the advance."""
        level, bank = self.level, self.bank
        if h < 0.0:  # an evened stamp can fall before the one it follows
            h = 0.0
        share = weight / level.block
        if self.changed:  # a reading at rest shows nothing of its noise
            level.note_innovation(innovation, h, share)
            if level.seen < _FIRST_INNOVATIONS:
                self.review_at = 0.0
        elif self.repeats * level.mean_h * level.bandwidth > _REST:
            bank.idle += 1.0
        self.changed = False
        bank.update(self.constants, level, h, predicted + innovation, innovation, share)
        self.time += h
        if bank.steps >= self.review_at:
            self._replan(L, rounding)
        return h

    def _replan(self, L: float, rounding: float) -> None:
        """Choose the block and the bandwidths anew."""
        self.level.plan(self.constants, L, rounding, self.samples)
        self.level.beyond_counts = self.level.usual > _ROUNDING * self.count * self.count
        self.bank.retune(self.constants, self.level)
        self.review_at = self.bank.steps + _REVIEW

    def note_new_L(self) -> None:
        """Note that L may have changed."""
        self.review_at = 0.0

    def acceleration(self) -> float:
        """Return the second derivative at the newest sample."""
        bank = self.bank
        return bank.a + self.age * (bank.j + 0.5 * self.age * bank.s)

    def variance(self) -> float:
        """Return the variance of the derivative's error at the newest sample; infinite before any.

        It is each filter's own variance plus its distance from the blend, averaged as they are.
        """
        level, bank = self.level, self.bank
        usual = (level.usual + level.floor) * level.block
        total = spread = 0.0
        for f in bank.members:
            # The noise's share of an innovation is the product of the filter's poles.
            damping = 1.0 / math.sin(0.5 * math.pi / f.order)
            noise = usual * math.exp(-damping * f.bandwidth * level.step_h)
            total += f.weight
            spread += f.weight * (noise * abs(f.vv) + (f.v - bank.v) * (f.v - bank.v))
        return spread / total if total > 0.0 else math.inf
