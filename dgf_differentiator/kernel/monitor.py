"""The monitor decides ready. Nothing else in the kernel raises or lowers it.

The screen's verdicts and the faults of the stamps reach it as causes. Beside those it checks the
invariants, which need no name for the fault. When the data fit a fault and a motion, ready falls.
"""

import math
from typing import Final

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.invariants import BunchedStamps, DitherLimit, NoiseLimit, SpeedLimit
from dgf_differentiator.kernel.learner import Learner
from dgf_differentiator.kernel.noise import LARGE
from dgf_differentiator.kernel.repeats import RECENT

_REQUIRED_SHARE: Final = 0.1  # of the residuals, which long intervals inflate even on exact data


class Monitor:
    """`cause` last started the countdown, because `measured` was beyond `limit`."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.ready = False
        self.falls = 0  # of ready
        self.cause = Cause.STARTED
        self.measured = math.nan  # NaN where the cause has no number
        self.limit = math.nan
        self.wait = 0.0  # T, or longer after repeated contradictions
        self.speed = SpeedLimit()
        self.noise = NoiseLimit()
        self.dither = DitherLimit()
        self.noisy = False  # the newest noise broke its limit
        self._bunch = BunchedStamps()
        self._checked_at = 0.0  # when the speed last was, on the run's clock
        self._since = math.nan  # when the countdown began; NaN until it has
        self._age = 0.0  # seconds of data since `cause`

    def forget(self) -> None:
        """Forget what the sensor was like."""
        self.speed, self.noise, self.dither = SpeedLimit(), NoiseLimit(), DitherLimit()
        self.noisy = False

    def lower(self, cause: Cause, measured: float = math.nan, limit: float = math.nan) -> None:
        """Drop ready. The countdown starts again at the next sample."""
        self.cause, self.measured, self.limit, self._age = cause, measured, limit, 0.0
        self.prolong()

    def prolong(self) -> None:
        """Start the countdown again for the same cause, which still holds."""
        self.falls += self.ready
        self.ready, self._since = False, math.nan

    def end_noise(self) -> None:
        """Count T from now, when the noise that broke the limit is over."""
        self.noisy = False
        self.prolong()

    def set_clock_back(self, seconds: float) -> None:
        """Note that a new run's clock starts so many `seconds` after the old one's did."""
        self._checked_at = -abs(seconds - self._checked_at)

    def count_from(self, now: float) -> None:
        """Start the countdown at a run's first sample."""
        self._since = now

    def allows(self, error_bound: float) -> bool:
        """Return whether an estimate with this bound is ready."""
        return self.ready and error_bound <= self.config.max_error

    def check(self, estimator: Estimator, learner: Learner, change: float, still: int) -> None:
        """Take an accepted sample, which changed the value by `change` after `still` repeats."""
        config, clock = self.config, estimator.clock
        if estimator.run.count >= estimator.needed:
            error = self.possible_error(estimator, learner)
            self._check_speed(abs(estimator.derivative), error, clock.now)
        if config.learns_noise:
            if change != 0.0:
                self._check_noise(estimator, learner, still)
            if self.ready:
                self.noise.learn(learner, clock.h, config.T)
                if change != 0.0:
                    self.dither.learn(change, still, learner.required.highest > 0.0)
        if not self.ready:
            self._age += clock.h
            if math.isnan(self._since):
                self._since = clock.now
            elif self.cause is Cause.UNEXPLAINED:  # a gap proves nothing
                self._since += max(clock.h - 2.0 * clock.usual_h, 0.0)
            settled = estimator.is_settled() and learner.early_excess == 0.0
            self.ready = settled and clock.now - self._since >= self.wait

    def check_stamp(self, change: float, h: float, bunched: bool, noise: float) -> None:
        """Take a sample's change and interval, and whether that is far shorter than usual."""
        bunch = self._bunch
        if bunch.add(change, h, bunched, noise):
            speed = min(self.speed.limit(), self.config.max_speed)
            limit = LARGE * bunch.noise + speed * bunch.seconds
            if abs(bunch.travel) > limit:
                self._break(Cause.BACKLOG, abs(bunch.travel), limit)

    def check_max_speed(self, speed: float, error: float) -> None:
        """Compare a speed, less the `error` that it may have, with the user's own limit."""
        if speed - error > self.config.max_speed:
            self._break(Cause.MAX_SPEED, speed, self.config.max_speed)

    def possible_error(self, estimator: Estimator, learner: Learner) -> float:
        """Return the error that the estimate may have if the sensor is healthy.

        With learnt noise that is 4N/τ + L (τ + h), for the user's L and a believable N.
        """
        if not self.config.learns_noise or estimator.run.count < estimator.needed:
            return estimator.bound
        L, noise = self.config.L, self.noise.believed(learner.usual)
        age = estimator.clock.now - estimator.run.since
        span = 2.0 * math.sqrt(noise / L) if 4.0 * noise < L * age * age else age
        return L * (span + estimator.clock.h) + (4.0 * noise / span if span > 0.0 else 0.0)

    def _check_speed(self, speed: float, error: float, now: float) -> None:
        config, limit = self.config, self.speed
        h, self._checked_at = now - self._checked_at, now
        limit.wait(h, config.L, config.T)
        if config.max_speed < math.inf:
            self.check_max_speed(speed, error)
        elif not limit.holds(speed, error, h):
            self._break(Cause.SPEED, speed, limit.limit() + error)
        if self.ready:
            limit.learn(speed, error, h, config.L, config.T)

    def _check_noise(self, estimator: Estimator, learner: Learner, still: int) -> None:
        config, usual, required = self.config, learner.usual, learner.required.highest
        self.noisy = False
        if required <= _REQUIRED_SHARE * usual:
            return
        most = config.most_noise + learner.step
        if usual > most:
            self.noisy = True
            self._break(Cause.NO_SIGNAL, usual, most)
            return
        noise, vibration = required if required > usual else usual, learner.swings.lasting
        harmless = config.assumed_noise
        if noise <= harmless and vibration <= harmless:  # the usual case
            return
        period = estimator.clock.usual_h * min(1 + still, RECENT)
        travel = self.speed.top * period
        for size, sustained in ((noise, False), (vibration, True)):
            limit = self.noise.limit(learner.step, travel, harmless, sustained)
            if size > limit and not self.noisy:
                self.noisy = True
                self._break(Cause.NOISE, size, limit)

    def _break(self, cause: Cause, measured: float, limit: float) -> None:
        """Lower ready for an invariant. Of several that one fault breaks, the first is named."""
        if self.ready or (cause is not self.cause and self._age >= self.config.T):
            self.lower(cause, measured, limit)
        self.prolong()
