"""The screen holds back a sample that noise and L do not explain, until the next ones decide.

It only reads what has been estimated and learnt. docs/ready.md has the table of its verdicts.
"""

from typing import Final

from dgf_differentiator.kernel.classifier import Classifier
from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import KEPT, Held
from dgf_differentiator.kernel.learner import Learner
from dgf_differentiator.kernel.noise import FIRST_SAMPLES
from dgf_differentiator.kernel.repeats import Repeats
from dgf_differentiator.kernel.sample import Sample

EXPECTED: Final = Event.EXPECTED  # looking into an enum is too slow for every sample
_DEVIATIONS: Final = 7.0  # of the innovations, beyond which a sample is a surprise


class Screen:
    """Holds the samples that await a verdict."""

    def __init__(self, estimator: Estimator | None = None, learner: Learner | None = None) -> None:
        self.estimator = estimator or Estimator()
        self.learner = learner or Learner()
        self.config = self.estimator.config
        self.held = Held()
        self.repeats = Repeats(self.config)
        self.classifier = Classifier(self.estimator, self.learner, self.held)
        self.unjudged = False  # the newest sample passed only because it is one of the first
        self._surprised = False  # by the newest sample, which is not just held with another axis

    def judge(self, now: float, x: float) -> Event | None:
        """Hold the sample `x`. Return the verdict on all that are held, or None to `classify`."""
        config, held, repeats, learner = self.config, self.held, self.repeats, self.learner
        sample, self.unjudged = self._measure(now, x), False
        if not config.screened:
            return EXPECTED
        repeated = repeats.count > 0
        if repeated and repeats.is_stuck_again(self.estimator.run.count):
            return Event.STUCK
        overdue = repeated and repeats.is_overdue(held.count)
        self._surprised = surprised = overdue or self._is_surprising(sample)
        if surprised and learner.early_excess == 0.0:
            repeats.note_surprise(self.estimator, held.count == 1)
        if repeated and config.repeats_are_faults and held.count == 1 and not surprised:
            return Event.UNUSED
        if config.learns_noise and learner.samples < FIRST_SAMPLES and not overdue:
            self.unjudged = True
            return EXPECTED
        if not surprised:
            return EXPECTED if held.count == 1 else Event.OUTLIER
        if not self._can_wait(now):
            return None
        if held.count >= KEPT:
            self.classifier.note_size()
        return Event.HELD

    def classify(self) -> Event:
        """Return the verdict on held samples that have not returned to the trend."""
        return self.classifier.classify(self.repeats)

    def _measure(self, now: float, x: float) -> Sample:
        """Hold a sample, and note in it how far it is from what was expected."""
        config, estimator, held = self.config, self.estimator, self.held
        run, h, turns = estimator.run, now - estimator.clock.now, 0.0
        if config.wrap > 0.0:
            travel = 0.0 if x == run.raw else h * estimator.interval.least_slope(run)
            repeated = self.repeats.count > 0 and held.count > 0
            turns = held.newest().turns if repeated else run.turns_to(x, travel)
        sample, u = held.add(), (x + turns * config.wrap) * config.scale
        sample.time, sample.lag, sample.raw = now, estimator.clock.lag, x
        sample.turns, sample.u, sample.rounding = turns, u, run.rounding_of(x)
        sample.required = estimator.try_sample(sample)
        sample.innovation = sample.offset = u - run.u - h * estimator.trend()
        sample.threshold = 0.0
        if config.learns_L and estimator.smoother.samples > FIRST_SAMPLES:
            value, deviation = estimator.smoother.prediction(h)
            sample.innovation = u - value
            sample.threshold = self._threshold(h, deviation) + sample.rounding
        return sample

    def _threshold(self, h: float, deviation: float) -> float:
        """Return the largest innovation that noise, L and an uneven stamp explain after `h`."""
        usual_h, explained = (
            self.estimator.clock.usual_h,
            self.learner.usual + self.learner.L * h * h,
        )
        jitter = abs(h - self.held.count * usual_h)
        jitter = jitter if jitter < usual_h else usual_h
        # One wild sample inflates a mean square for long, but not the noise's quantile.
        deviation = 2.0 * explained if deviation > 2.0 * explained else deviation
        return _DEVIATIONS * deviation + explained + abs(self.estimator.derivative) * jitter

    def _is_surprising(self, sample: Sample) -> bool:
        """Return whether the newest sample is further from the trend than noise and L allow."""
        held, repeats, estimator = self.held, self.repeats, self.estimator
        if held.count > 1 and self._surprised:
            # The longer the wait, the more L explains, and in the end it would explain a step.
            # So a sample that is nearer to the last one than to the trend has not returned.
            before = held.at(held.count - 2).offset
            if abs(sample.offset - before) < abs(sample.offset):
                return True
        if sample.threshold == 0.0:
            resent = self.config.L * self.config.grace**2 if repeats.count == 1 else 0.0
            return estimator.interval.trial.excess > resent
        # Noise hardly gives the same bits three times, so only a count can hide the travel.
        travel = repeats.speed * estimator.clock.usual_h
        stale = repeats.count > 1 and travel > self.learner.quantisation.count
        # Data that have never needed any noise may be exact, and then L alone is the test.
        exact = held.count == 1 and sample.required <= 0.0 and self.learner.required.highest == 0.0
        return stale or (abs(sample.innovation) > sample.threshold and not exact)

    def _can_wait(self, now: float) -> bool:
        """Return whether the verdict can wait for another sample.

        A run of two samples cannot call a third an outlier, since either of them may be one.
        """
        config, clock = self.config, self.estimator.clock
        in_time = now - clock.now + clock.usual_h <= config.timeout
        spare = self.held.count <= config.max_outliers and not config.contested
        return spare and in_time and self.estimator.run.count > 2
