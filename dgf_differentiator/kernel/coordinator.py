"""One signal's parts, and what each verdict of the screen does to them."""

import math
from typing import Final

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import KEPT
from dgf_differentiator.kernel.learner import Learner
from dgf_differentiator.kernel.monitor import Monitor
from dgf_differentiator.kernel.noise import FIRST_SAMPLES, LARGE
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.screen import EXPECTED, Screen
from dgf_differentiator.kernel.symptoms import Symptoms
from dgf_differentiator.kernel.tally import Tally

_BUNCHED: Final = 0.2  # of the usual interval
_SPANS_TO_SHOW: Final = 4.0  # within which too small an L contradicts the data


class Coordinator:
    """Passes values between the screen, the learner, the estimator and the monitor."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.estimator = Estimator(self.config)
        self.learner = Learner(self.config)
        self.screen = Screen(self.estimator, self.learner)
        self.monitor = Monitor(self.config)
        self.symptoms = Symptoms()
        self.tally = Tally()
        self.age = 0.0  # how far a sample that was skipped lay after the estimate
        self.standing_after = math.inf  # a value that is resent for this long has stopped

    def start_run(self, t: Time, x: float) -> None:
        """Begin a run, and its clock, at the sample (t, x)."""
        config, clock, first = self.config, self.estimator.clock, Sample()
        if self.tally.accepted > 0:
            self.monitor.set_clock_back(clock.time_of(t))
        first.raw, first.u = x, x * config.scale
        clock.start(t)
        self.learner.restart(0.0, first.u)
        self.screen.repeats.start(x)
        self._start_at(first)

    def end_run(self, cause: Cause, measured: float = math.nan, limit: float = math.nan) -> None:
        """Drop ready and the estimate. The next sample starts a new run."""
        estimator, screen = self.estimator, self.screen
        outage = cause is Cause.SILENCE or cause is Cause.GAP
        if screen.repeats.stuck:  # the run has ended, and that stays the cause
            return
        if estimator.run.count > 0:
            self.tally.restarts += 1
        if outage and self.config.learns_noise and screen.held.count == 0:
            screen.repeats.note_outage(estimator)
        screen.held.count = 0
        estimator.end(2 if outage else 3)  # after bad data, a third sample must agree with two
        self.monitor.lower(cause, measured, limit)
        self.monitor.wait = self.config.T

    def skip(self, h: float) -> None:
        """Leave out a sample that came `h` after the newest accepted one."""
        self.tally.skipped += 1
        if self.estimator.run.count > 0 and self.config.timeout < h < math.inf:
            self.end_run(Cause.SILENCE, h, self.config.timeout)
        elif 0.0 < h < math.inf:
            self.age = h + max(self.estimator.clock.lag, 0.0)

    def judge(self, now: float, x: float) -> Event:
        """Return the screen's verdict on the sample `x`, and on those that it held before."""
        event = self.screen.judge(now, x)
        if self.screen.repeats.count > 0 and self.screen.repeats.breaks(self.monitor.dither):
            return Event.STUCK
        if event is not None:
            return event
        # They may be the first to show an encoder's count, more noise or a higher acceleration.
        for sample in self.screen.held.samples():
            self._learn(sample)
        return self.screen.classify()

    def act(self, event: Event) -> Event:
        """Do with the held samples what the verdict calls for, and return the final verdict."""
        held, tally = self.screen.held, self.tally
        last = held.newest()
        if self.screen.unjudged and event is not Event.STUCK and not self._take_early(last):
            event = Event.UNEXPLAINED
        if event is EXPECTED or event is Event.OUTLIER:
            if held.count > 1:
                tally.events[Event.OUTLIER] += 1
            held.count = 0
            self._accept(last)
        elif event is Event.UNUSED:
            held.count = 0
            self.skip(last.time - self.estimator.clock.now)
        elif event is Event.HELD:
            tally.outliers += last.raw != self.estimator.run.raw
            self.skip(last.time - self.estimator.clock.now)
        else:
            tally.events[event] += 1
            self._act_on_surprise(event)
        return event

    def possible_error(self) -> float:
        """Return the error that the newest estimate may have if the sensor is healthy."""
        return self.monitor.possible_error(self.estimator, self.learner)

    def follow_learner(self) -> None:
        """Give the interval the N and L in use."""
        interval, learner = self.estimator.interval, self.learner
        raised, interval.L = learner.L > interval.L, learner.L
        interval.set_noise(learner.noise)
        if raised:
            self.estimator.smoother.note_new_L()
            self.widen()

    def widen(self) -> bool:
        """Make the interval hold for a larger L or N. Return False if the data contradict them."""
        estimator, interval = self.estimator, self.estimator.interval
        if estimator.run.count == 0:
            return True
        interval.rebuild(estimator.clock, estimator.run)
        if interval.trial.excess > 0.0:
            if not self.config.learns_noise:
                return False
            self._allow_for(interval.noise + interval.trial.excess)
        interval.trial.carry(interval, 0.0)
        return True

    def _act_on_surprise(self, event: Event) -> None:
        config, screen, run = self.config, self.screen, self.estimator.run
        samples = screen.held.samples()
        measured, limit = screen.classifier.measured, screen.classifier.limit
        if event is Event.STUCK:
            self._freeze()
            return
        if event is Event.STEP or event is Event.JUMP or event is Event.UNEXPLAINED:
            self.symptoms.note_jump(self.estimator, samples[0])
        if event is Event.JUMP and config.learns_L and run.count > 2:
            self.tally.restarts += 1
            self.monitor.lower(Cause.JUMP, measured, limit)
            self._take_held(Event.STEP, samples)
        elif event is Event.JUMP or event is Event.UNEXPLAINED:
            cause = Cause.JUMP if event is Event.JUMP or len(samples) == 1 else Cause.UNEXPLAINED
            self._restart(cause if config.learns_noise else Cause.CONTRADICTION, measured, limit)
        else:
            self._take_held(event, samples)

    def _take_held(self, event: Event, samples: list[Sample]) -> None:
        """Accept the held samples after all: as they are, past a step, or as a new trend."""
        estimator, repeats, tally = self.estimator, self.screen.repeats, self.tally
        for sample in samples[:-1]:
            tally.skipped -= 1
            tally.outliers -= sample.raw != estimator.run.raw
        if event is Event.STEP:
            estimator.shift(samples[0])
        elif event is Event.IMPACT:
            estimator.start(samples[0])
        elif event is Event.REST:
            samples = samples[max(len(samples) - 1 - repeats.count, 0) :]
            estimator.start_at_rest(samples[0])
            repeats.speed = 0.0
        if event is not Event.NOISE:
            tally.accepted += 1
            samples = samples[1:]
        for sample in samples:
            sample.required = estimator.try_sample(sample)
            if estimator.interval.trial.excess > 0.0 and not self.config.learns_noise:
                self._restart(Cause.CONTRADICTION, sample.required, estimator.interval.noise)
                return
            self._accept(sample)
        self.screen.held.count = 0

    def _take_early(self, sample: Sample) -> bool:
        """Learn from one of the first samples. With the last, return whether all of them fit."""
        learner = self.learner
        learner.note_early(sample)
        self._learn(sample)
        if learner.early_excess > 0.0 and self.monitor.ready:
            self.monitor.lower(Cause.JUMP, learner.early_excess, LARGE * self.config.assumed_noise)
        if learner.samples < FIRST_SAMPLES or learner.first_samples_fit():
            return True
        self.screen.classifier.measured = math.nan
        return False

    def _accept(self, sample: Sample) -> None:
        """Move the estimate to the sample on trial."""
        config, estimator, learner = self.config, self.estimator, self.learner
        clock, run, interval = estimator.clock, estimator.run, estimator.interval
        change, repeats, noise = sample.u - run.u, self.screen.repeats, learner.noise
        if config.learns_noise:
            self._allow_for(sample.required)
        bunched = sample.time - clock.now < _BUNCHED * clock.usual_h
        still = run.still if run.still < run.count else 0
        self.symptoms.note_sample(bunched, change, run.still)
        if change != 0.0 and run.count > 1:
            repeats.note_change(sample.raw)
        g = estimator.accept(sample, self.tally.accepted)
        self.tally.accepted += 1
        self._learn(sample)
        unchanged = repeats.time - repeats.since
        standing = unchanged > self.standing_after and unchanged > interval.span
        estimator.estimate(g, learner.step, standing)
        if config.learns_noise:
            self.monitor.check_stamp(change, clock.h, bunched, noise)
        was_noisy = self.monitor.noisy and config.learns_noise
        self.monitor.check(estimator, learner, change, still)
        if was_noisy and (not self.monitor.noisy or unchanged > 0.5 * config.T):
            # The noise has ended. What it taught the filters and the learner would outlast T.
            learner.forget(screened_at_once=False)
            learner.restart(sample.time, sample.u)
            self.follow_learner()
            self.monitor.end_noise()
            estimator.start(sample)

    def _learn(self, sample: Sample) -> None:
        config, estimator, learner = self.config, self.estimator, self.learner
        L = learner.L
        if learner.learn(sample, estimator.clock.usual_h, estimator.run.peak):
            self.symptoms.note_noise(learner.usual, abs(estimator.derivative))
            self.follow_learner()
        if learner.seen > 0.0:
            # A burst of wild values can look like an acceleration. The hint that names one
            # therefore rests only on accepted samples, well into a run.
            if self.screen.held.count == 0 and estimator.run.count > KEPT:
                learner.most_seen = max(learner.most_seen, min(learner.seen, 4.0 * L))
            if learner.seen > learner.most_acceleration() > 0.0:
                self.monitor.lower(Cause.ACCELERATION, learner.seen, config.L)

    def _allow_for(self, required: float) -> None:
        """Raise the N in use if need be, so that a sample fits the past with a margin."""
        if self.learner.allow_for(required):
            self.estimator.interval.set_noise(self.learner.noise)

    def _start_at(self, first: Sample) -> None:
        self.tally.accepted += 1
        self.monitor.count_from(first.time)
        self.estimator.start(first)

    def _restart(self, cause: Cause, measured: float, limit: float) -> None:
        """Drop ready, and start again at the newest held sample."""
        last = self.screen.held.newest()
        self._contradict(cause, measured, limit, last.time)
        self._start_at(last)

    def _freeze(self) -> None:
        """End the run, and start no other until the value changes."""
        repeats, dither = self.screen.repeats, self.monitor.dither
        if repeats.travel > repeats.hidden:
            self._contradict(Cause.FROZEN, repeats.travel, repeats.hidden, repeats.time)
        elif repeats.breaks(dither):
            self._contradict(Cause.DITHER, repeats.count + 1.0, dither.limit(), repeats.time)
        else:
            self._contradict(Cause.FROZEN, math.nan, math.nan, repeats.time)
        repeats.stick()
        self.tally.skipped += 1
        self.estimator.derivative = self.estimator.acceleration = self.estimator.second = 0.0
        self.symptoms.jump = 0.0  # a wrap would have gone on moving

    def _contradict(self, cause: Cause, measured: float, limit: float, newest: float) -> None:
        """End the run for a value at the time `newest`, and set how long the next one must wait.

        If too small an L has just shown twice, the wait is as long as it takes to show. Otherwise
        ready would flicker between the alarms whenever T is shorter.
        """
        estimator, monitor = self.estimator, self.monitor
        interval, run, now = estimator.interval, estimator.run, estimator.clock.now
        to_show = _SPANS_TO_SHOW * max(interval.span, interval.second.span)
        to_show += 3.0 * (newest - now)
        before, wait = monitor.cause, self.config.T
        again = before is cause or before is Cause.FROZEN or before is Cause.CONTRADICTION
        if again and cause is not Cause.JUMP and now - run.since <= to_show and interval.L > 0.0:
            wait = max(wait, to_show) if run.count > 2 else monitor.wait
        self.end_run(cause, measured, limit)
        monitor.wait = wait
