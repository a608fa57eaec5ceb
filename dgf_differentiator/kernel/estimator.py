"""From an accepted sample to the output: the interval, the paper's step and the filters."""

import math

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.paper import Paper
from dgf_differentiator.kernel.sample import Run, Sample
from dgf_differentiator.kernel.smoother import Smoother
from dgf_differentiator.kernel.takeover import Takeover


class Estimator:
    """Holds the estimate at the newest accepted sample. It has no say in ready."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.clock = Clock()
        self.run = Run(self.config)
        self.interval = Interval()
        self.paper = Paper()
        self.smoother = Smoother()
        self._takeover = Takeover()
        self.needed = 2  # the run has an estimate from this many samples on
        self.value = 0.0
        self.derivative = 0.0
        self.acceleration = 0.0  # the change of the derivative over the last interval
        self.bound = math.inf
        self.second = 0.0  # the second derivative, where `jerk` is set
        self.second_bound = math.inf

    def end(self, needed: int) -> None:
        """End the run. The next one has an estimate from `needed` samples on."""
        if self.run.count > 0:
            self.paper.settling = False
        self.run.count, self.needed = 0, needed
        self.bound = self.second_bound = math.inf

    def start(self, first: Sample) -> None:
        """Forget the trend, and estimate anew from the sample `first`."""
        paper = self.paper
        self._rebase(first, math.inf)
        self.smoother.samples = 0.0
        if paper.settling:
            self.derivative = paper.y2
        else:
            paper.y1, paper.fresh = first.u, True
        self.value = paper.y1 - (first.u - first.raw * self.config.scale)

    def start_at_rest(self, first: Sample) -> None:
        """Like `start`, for a signal that is known to stand still."""
        self.start(first)
        self.needed, self.derivative = 2, 0.0

    def shift(self, first: Sample) -> None:
        """Go on from `first`, which lies beyond a step in the value, with the same derivative."""
        clock = self.clock
        self.paper.y1 += first.u - self.run.u
        self.smoother.shift(first.innovation, first.u)
        self._rebase(first, self.interval.L * (first.time - clock.now + clock.stamp_error))

    def try_sample(self, sample: Sample) -> float:
        """Put a sample on trial in the interval. Return the least noise bound that it fits."""
        interval = self.interval
        interval.cut(self.clock, self.run, sample.time, sample.u, sample.rounding)
        return interval.noise + interval.trial.excess

    def accept(self, sample: Sample, intervals: int) -> float:
        """Make the sample on trial the newest. Return the mean of its interval and the last."""
        clock, before = self.clock, self.clock.h
        clock.advance(sample.time, sample.lag, intervals)
        h = clock.h
        if self.run.count == 2 and self.config.skips_repeats and h < 0.25 * before:
            self.smoother.samples = 0.0  # the first interval was a wait, not the sensor's period
        self.run.extend(sample, h)
        self.interval.narrow(sample.time, self.run)
        return 0.5 * (h + before) if not self.paper.fresh and before > 0.0 else h

    def estimate(self, g: float, count: float, standing: bool) -> None:
        """Estimate at the newest sample.

        `g` is what `accept` returned, and `count` an encoder's. The value is `standing` if it has
        been resent for longer than the sensor's period and its noise explain.
        """
        config, clock, run, paper = self.config, self.clock, self.run, self.paper
        boost = self.interval.L / config.L if config.L > 0.0 else 1.0
        if paper.settling:
            paper.settle(paper.step(run.u, clock.h, g, boost), clock.now >= config.T)
        elif paper.fresh:
            # From the first difference, exact data are within L h / 2 at once and stay there.
            paper.y1, paper.y2, paper.fresh = run.u, run.quotient, False
        else:
            paper.step(run.u, clock.h, g, boost)
        value, derivative = (
            self._smoothed(count, standing) if config.smoothing else (paper.y1, paper.y2)
        )
        self.value = value - (run.u - run.raw * config.scale)
        if run.count >= self.needed:
            self.acceleration = (derivative - self.derivative) / g
            self.derivative = derivative
            self.bound = self.interval.farthest(derivative)
            if clock.lag != 0.0:
                self.bound += self.interval.L * abs(clock.lag)
            if self.interval.second.jerk > 0.0:
                self._estimate_second(standing)

    def is_settled(self) -> bool:
        """Return whether the run is long enough for every output to have its best bound."""
        run, second = self.run, self.interval.second
        if second.jerk > 0.0 and (
            run.count <= self.needed or self.clock.now - run.since < 2.0 * second.span
        ):
            return False
        return run.count >= self.needed and not self.paper.settling

    def trend(self) -> float:
        """Return the slope at which the accepted samples were going."""
        slope, low, high = self.derivative, self.interval.low, self.interval.high
        slope = low if low > slope else slope
        return high if high < slope else slope

    def certain_speed(self) -> float:
        """Return the least speed that the signal can have."""
        return abs(self.interval.least_slope(self.run))

    def follow_settings(self, noise: float) -> None:
        """Make the newest estimate and its bound those of new settings, for the usual `noise`."""
        interval, paper, run, h = self.interval, self.paper, self.run, self.clock.h
        if not paper.settling:  # under too small an L, the paper's state may have fallen behind
            if 4.0 * noise < interval.L * h * h:
                paper.y1, paper.y2 = run.u, run.quotient
            elif not interval.low <= paper.y2 <= interval.high and paper.y1 != run.u:
                paper.y1, paper.y2 = run.u, interval.clip(h, paper.y2, False)
        smoothed = interval.clip(h, self.derivative, False)
        self.derivative = smoothed if self.config.smoothing else paper.y2
        if interval.second.jerk > 0.0:
            self.second, self.second_bound = interval.second.within(interval.L, self.second)
        self.bound = interval.farthest(self.derivative) + interval.L * abs(self.clock.lag)

    def _rebase(self, first: Sample, growth: float) -> None:
        """Accept `first` without comparing it with earlier values, and widen the interval."""
        self.clock.now = first.time
        self.run.start(first)
        self.interval.reopen(first.time, self.run, growth)

    def _smoothed(self, count: float, standing: bool) -> tuple[float, float]:
        """Return the low-noise value and derivative at the stamp, within the guarantee."""
        clock, run, interval, paper = self.clock, self.run, self.interval, self.paper
        smoother, takeover = self.smoother, self._takeover
        value, derivative = smoother.update(clock, run, interval, paper.y2, count)
        if smoother.samples == 1.0:
            takeover.filters = takeover.paper = run.quotient
        weight = takeover.weight(derivative, paper.y2, run.quotient, count / clock.usual_h)
        if weight > 0.0:
            value += weight * (paper.y1 - value)
            derivative += weight * (paper.y2 - derivative)
        low, high = run.u - interval.noise, run.u + interval.noise
        value = low if value < low else high if value > high else value
        if standing:
            return run.u, interval.clip(clock.h, 0.0, False)
        derivative = interval.clip(clock.h, derivative, self.config.learns_L)
        if clock.lag != 0.0:
            change = clock.lag * min(max(smoother.acceleration(), -interval.L), interval.L)
            value += clock.lag * (derivative + 0.5 * change)
            derivative += change
        return value, derivative

    def _estimate_second(self, standing: bool) -> None:
        second = self.interval.second
        estimate = self.smoother.acceleration() if self.config.smoothing else second.curvature
        self.second, bound = second.within(self.interval.L, 0.0 if standing else estimate)
        self.second_bound = bound + second.jerk * abs(self.clock.lag)
