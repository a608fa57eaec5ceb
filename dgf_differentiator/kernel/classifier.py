"""What was this surprise? The held samples decide, by the table in docs/ready.md.

They are judged by their offsets from the trend: the line from the newest accepted sample, at the
slope that was estimated there.
"""

from typing import Final

from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import KEPT, Held
from dgf_differentiator.kernel.learner import Learner
from dgf_differentiator.kernel.noise import LARGE
from dgf_differentiator.kernel.quantisation import LONGEST_STAIR
from dgf_differentiator.kernel.repeats import Repeats
from dgf_differentiator.kernel.sample import Sample

_CATCH_UP: Final = 8  # the most repeats that a driver is taken to make up for in one step
_MOST_ONSET: Final = 12.0  # times the user's L, which may be a tenth of the truth


class Classifier:
    """`measured` and `limit` are those of the last verdict's test for a large surprise."""

    def __init__(
        self,
        estimator: Estimator | None = None,
        learner: Learner | None = None,
        held: Held | None = None,
    ) -> None:
        self.estimator = estimator or Estimator()
        self.learner = learner or Learner()
        self.held = held or Held()
        self.config = self.estimator.config
        self.measured = 0.0
        self.limit = 0.0
        self._last_step = 0.0  # the offset of the last small step
        self._was_large = False  # a held sample that has left the ring was

    def classify(self, repeats: Repeats) -> Event:
        """Return what the held samples are, given that they have not returned to the trend."""
        config, estimator, samples = self.config, self.estimator, self.held.samples()
        first, large = samples[0], self.note_size()
        if repeats.is_stuck(len(samples), large):
            if not config.repeats_are_rest:
                return Event.STUCK
            if self._leaves_trend(samples, -estimator.trend()):
                return Event.REST
        if len(samples) > 1 and self._is_parallel(samples):
            if large:
                return Event.STEP if config.follows_jumps else Event.JUMP
            again = first.offset * self._last_step > 0.0 and estimator.run.count < LONGEST_STAIR
            self._last_step = first.offset
            return Event.NOISE if again else Event.STEP  # a staircase is motion
        if len(samples) > 2 and config.learns_L and self._is_impact(samples):
            return Event.IMPACT
        # Their own second differences may have shown that they accelerate beyond the user's L.
        accelerating = config.learns_L and 0.0 < self.learner.seen <= _MOST_ONSET * config.L
        return Event.UNEXPLAINED if large and not accelerating else Event.NOISE

    def note_size(self) -> bool:
        """Return whether any held sample is large. Call this before one leaves the ring."""
        earlier = self._was_large and self.held.count > KEPT
        self._was_large = earlier or self._is_large(self.held.samples())
        return self._was_large

    def _reach(self, start: float, end: float) -> float:
        """Return how far noise and L let the offset change between two times."""
        estimator = self.estimator
        interval, slope = estimator.interval, estimator.trend()
        doubt = max(slope - interval.low, interval.high - slope)
        doubt += interval.L * (0.5 * (start + end) - estimator.clock.now)
        return 2.0 * (interval.noise + estimator.run.rounding) + doubt * (end - start)

    def _is_large(self, samples: list[Sample]) -> bool:
        """Return whether any sample is far beyond noise, L and a driver's lateness."""
        config, estimator, learner = self.config, self.estimator, self.learner
        clock, speed = estimator.clock, estimator.certain_speed()
        if not config.learns_noise or config.contested:
            self.measured, self.limit = samples[-1].required, learner.noise
            return True
        # A driver that polls its sensor is a sample late now and then, or several after repeats.
        late = speed * min(config.max_outliers, 1)
        late += abs(estimator.derivative) * min(estimator.run.still, _CATCH_UP)
        slip = late * clock.usual_h
        # The assumed noise still counts for one sample alone, which cannot show itself a glitch.
        assumed = max(learner.assumed, config.L * config.grace**2 if len(samples) == 1 else 0.0)
        for sample in samples:
            if sample.threshold > 0.0:
                self.measured = abs(sample.innovation)
                self.limit = LARGE * (sample.threshold + slip) + assumed
            else:
                elapsed = sample.time - clock.now
                motion = learner.L * elapsed * elapsed + slip
                # The way back from a glitch that passed for noise needs twice as much.
                noise = max(LARGE * learner.usual, 2.0 * learner.noise)
                self.measured, self.limit = sample.required, noise + motion + 0.25 * assumed
            if self.measured > self.limit:
                return True
        return False

    def _is_parallel(self, samples: list[Sample]) -> bool:
        """Return whether the samples leave the trend at once, and then run beside it."""
        first = samples[0]
        for sample in samples[1:]:
            change = abs(sample.offset - first.offset)
            if change > min(self._reach(first.time, sample.time), 0.5 * abs(first.offset)):
                return False
        return True

    def _is_impact(self, samples: list[Sample]) -> bool:
        """Return whether the samples lie on a line that clearly leaves the trend."""
        first, last, interval = samples[0], samples[-1], self.estimator.interval
        span, rise = last.time - first.time, last.offset - first.offset
        bunched = span < 0.5 * (len(samples) - 1) * self.estimator.clock.usual_h
        least = first.threshold if first.threshold > 0.0 else self._reach(first.time, last.time)
        if bunched or abs(rise) <= least:
            return False
        tolerance = 2.0 * (interval.noise + last.rounding) + interval.L * span * span / 8.0
        for sample in samples[1:-1]:
            residual = sample.offset - first.offset - rise * (sample.time - first.time) / span
            if abs(residual) > tolerance:
                return False
        return self._leaves_trend(samples, rise / span)

    def _leaves_trend(self, samples: list[Sample], slope: float) -> bool:
        """Return whether the line through the newest sample crosses the trend where they began.

        `slope` is relative to the trend's. A sudden change may take two intervals.
        """
        last, start = samples[-1], self.estimator.clock.now
        turn = samples[min(1, len(samples) - 1)].time
        before = last.offset - slope * (last.time - start)
        after = last.offset - slope * (last.time - turn)
        return before * after <= 0.0 or min(abs(before), abs(after)) <= self._reach(start, turn)
