"""The monitor decides ready. Nothing else in the kernel raises or lowers it.

The screen's verdicts and the faults of the stamps reach it as causes. Beside those it checks the
invariants, which need no name for the fault. When the data fit a fault and a motion, ready falls.
"""

import math
from typing import Final

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.invariants import BunchedStamps, DitherLimit, NoiseLimit, SpeedLimit
from dgf_differentiator.kernel.learner import Learner
from dgf_differentiator.kernel.noise import LARGE

_REQUIRED_SHARE: Final = 0.1  # of the residuals, which long intervals inflate even on exact data
_READY_MARGIN: Final = 10.0  # more noise is harmless while nothing else has gone wrong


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
        self.noisy = False  # the last noise that was checked broke its limit
        self._age = 0.0  # seconds of data since `cause`
        self._fastest = 0.0  # since ready fell. Some noise grows with the speed
        self._checked_at = 0.0  # when the speed last was
        self._bunch = BunchedStamps()
        self._since = math.nan  # when the countdown began, on the run's clock; NaN until it has

    def forget(self) -> None:
        """Forget what the sensor was like."""
        self.speed, self.noise, self.dither = SpeedLimit(), NoiseLimit(), DitherLimit()

    def lower(self, cause: Cause, measured: float = math.nan, limit: float = math.nan) -> None:
        """Drop ready. The countdown starts again at the next sample."""
        self.cause, self.measured, self.limit = cause, measured, limit
        self._age = 0.0
        self.prolong()

    def prolong(self) -> None:
        """Start the countdown again for the same cause, which still holds."""
        self.falls += self.ready
        self.ready, self._since = False, math.nan

    def set_clock_back(self, seconds: float) -> None:
        """Note that a new run's clock starts so many `seconds` after the old one's did."""
        self._checked_at = -abs(seconds - self._checked_at)

    def count_from(self, now: float) -> None:
        """Start the countdown at a run's first sample."""
        self._since = now

    def count_down(self, now: float, h: float, usual_h: float, settled: bool) -> None:
        """Take an accepted sample. Ready rises after the wait, if the estimate has `settled`."""
        self._age += h
        if math.isnan(self._since):
            self._since = now
        elif self.cause is Cause.UNEXPLAINED:  # a gap proves nothing
            self._since += max(h - 2.0 * usual_h, 0.0)
        self.ready = settled and now - self._since >= self.wait

    def allows(self, error_bound: float) -> bool:
        """Return whether an estimate with this bound is ready."""
        return self.ready and error_bound <= self.config.max_error

    def error_allowed(self, noise: float, h: float, age: float) -> float:
        """Return the error of a healthy estimate from `age` seconds of data: 4N/τ + L (τ + h)."""
        L, noise = self.config.L, self.noise.believed(noise)
        span = 2.0 * math.sqrt(noise / L) if 4.0 * noise < L * age * age else age
        return L * (span + h) + (4.0 * noise / span if span > 0.0 else 0.0)

    def check_speed(self, speed: float, error: float, now: float) -> None:
        """Take the estimated speed, and the `error` that it may have."""
        config, limit = self.config, self.speed
        h, self._checked_at = now - self._checked_at, now
        limit.wait(h, config.L, config.T)
        if config.max_speed < math.inf:
            self.check_max_speed(speed, error)
        elif not limit.holds(speed, error, h):
            self._break(Cause.SPEED, speed, limit.limit() + error)
        if self.ready:
            limit.learn(speed, error, h, config.L, config.T)

    def check_max_speed(self, speed: float, error: float) -> None:
        """Compare a speed with the user's own limit."""
        if speed - error > self.config.max_speed:
            self._break(Cause.MAX_SPEED, speed, self.config.max_speed)

    def check_stamp(self, change: float, h: float, bunched: bool, noise: float) -> None:
        """Take a sample's change and interval, and whether that is far shorter than usual."""
        bunch = self._bunch
        if bunch.add(change, h, bunched, noise):
            limit = (
                LARGE * bunch.noise
                + min(self.speed.limit(), self.config.max_speed) * bunch.seconds
            )
            if abs(bunch.travel) > limit:
                self._break(Cause.BACKLOG, abs(bunch.travel), limit)

    def check_noise(self, learner: Learner, period: float, speed: float) -> None:
        """Read the noise of a sensor that measures once a `period`, at a certain `speed`."""
        config, usual = self.config, learner.usual
        self._fastest = 0.0 if self.ready else max(self._fastest, min(speed, self.speed.limit()))
        self.noisy = False
        if learner.required.highest <= _REQUIRED_SHARE * usual:
            return
        count = learner.step
        if usual > config.most_noise + count:
            self._break_by_noise(Cause.NO_SIGNAL, usual, config.most_noise + count)
            return
        travel = max(self.speed.top, self._fastest) * period
        harmless = config.assumed_noise * (_READY_MARGIN if self.ready else 1.0)
        noise, vibration = max(usual, learner.required.highest), learner.swings.lasting
        if noise > (limit := self.noise.limit(count, travel, harmless, False)):
            self._break_by_noise(Cause.NOISE, noise, limit)
        elif vibration > harmless and vibration > (
            limit := self.noise.limit(count, travel, harmless, True)
        ):
            self._break_by_noise(Cause.NOISE, vibration, limit)

    def end_noise(self) -> None:
        """Count T from now, when the noise that broke the limit is over."""
        self.noisy = False
        self.prolong()

    def _break_by_noise(self, cause: Cause, measured: float, limit: float) -> None:
        self.noisy = True
        self._break(cause, measured, limit)

    def _break(self, cause: Cause, measured: float, limit: float) -> None:
        """Lower ready for an invariant. Of several that one fault breaks, the first is named."""
        if self.ready or (cause is not self.cause and self._age >= self.config.T):
            self.lower(cause, measured, limit)
        self.prolong()
