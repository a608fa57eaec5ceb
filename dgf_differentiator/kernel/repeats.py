"""Values that repeat bit for bit. This is the one place that decides that a sensor is stuck."""

import math
from typing import Final

from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.invariants import DitherLimit

RECENT: Final = 8  # a value that changed within this many samples is moving or dithering
_RESENT: Final = 6.0  # times L and the square of the grace period


class Repeats:
    """The newest value, whether it was accepted or not. Times are on the run's clock."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.value = math.nan
        self.count = 0  # how often it has come again
        self.since = 0.0  # when it first came
        self.time = 0.0  # when it last counted as measured
        self.stuck = False
        self.speed = 0.0  # the least that the signal had when the value first came
        self.travel = 0.0  # how far it must have moved since, braking at L
        self.hidden = 0.0  # how far it can move unseen
        self._noise = 0.0  # the part of that which is noise
        self._assumed = 0.0
        self._longest = 0.0  # interval between the repeats
        self._was_changing = False  # the accepted samples were, when the last surprise came
        self._suspect = math.nan  # a run that starts at this value and stays there is stuck

    def start(self, x: float) -> None:
        """Begin a run at the value `x`."""
        self.stuck = False
        self.note_value(0.0, x)

    def forget(self) -> None:
        """Take the present value for a true one."""
        self.stuck, self._suspect = False, math.nan

    def note_value(self, now: float, x: float) -> None:
        """Take a value that differs from the last."""
        self.value, self.count = x, 0
        self.since = self.time = now

    def note_first_repeat(self, estimator: Estimator, proven: bool, assumed: float) -> None:
        """Remember how the signal was moving, if that is `proven`, and the `assumed` noise."""
        interval, clock = estimator.interval, estimator.clock
        speed = estimator.certain_speed() if proven else 0.0
        self.speed = max(speed - interval.L * (self.since - clock.now), 0.0)
        self._noise = 2.0 * (interval.noise + estimator.run.rounding) + speed * clock.stamp_error
        self._assumed = assumed

    def note_repeat(self, now: float) -> None:
        """Take the same value again.

        Between two samples h apart, the signal can go out by L h²/8 and come back unseen.
        """
        h, L = now - self.time, self.config.L
        self._longest = max(self._longest, h) if self.count > 0 else h
        self.count += 1
        self.time = now
        braking = now - self.since if L * (now - self.since) <= self.speed else self.speed / L
        self.travel = braking * (self.speed - 0.5 * L * braking)
        self.hidden = max(self._noise + L * self._longest * self._longest / 8.0, self._assumed)

    def note_surprise(self, estimator: Estimator, first: bool) -> None:
        """If the signal was moving or dithering, suspect that it will stick at this value."""
        if first:
            run = estimator.run
            dithering = run.still < RECENT and run.count > 2
            self._was_changing = dithering or estimator.certain_speed() > 0.0
        if self._was_changing:
            self._suspect = self.value

    def note_outage(self, estimator: Estimator) -> None:
        """Suspect the last value, if the signal was too fast to have stopped there."""
        interval = estimator.interval
        if estimator.certain_speed() > interval.L * (interval.span + estimator.clock.h):
            self._suspect = estimator.run.raw

    def note_change(self, x: float) -> None:
        """Take an accepted value that differs from the last, which clears any other of doubt."""
        if x != self._suspect:
            self._suspect = math.nan

    def is_overdue(self, held: int) -> bool:
        """Return whether the signal, braking at L, would have had to leave the value by now.

        Drivers resend an old value now and then, so there is a grace period. It holds for a short
        travel, until three repeats are `held`.
        """
        if self.count == 0 or self.travel <= self.hidden:
            return False
        L, grace = self.config.L, self.config.grace
        short = (
            min(held, self.count) < 3 and self.travel <= self.hidden + _RESENT * L * grace * grace
        )
        return self.time - self.since > grace or not short

    def breaks(self, dither: DitherLimit) -> bool:
        """Return whether the value has repeated for longer than this sensor's dither allows."""
        checked = self.config.learns_noise and not self.config.repeats_are_rest
        return checked and self.count >= 3 and self.count + 1 >= dither.limit()

    def is_stuck_again(self, samples: int) -> bool:
        """Return whether a run of so many `samples` has begun by repeating a suspect value."""
        suspect = samples == 1 and self.value == self._suspect
        return suspect and not self.config.repeats_are_rest

    def is_stuck(self, held: int, leapt: bool) -> bool:
        """Return whether the `held` samples, which may have `leapt` away, are a stuck value."""
        constant = self.count >= max(min(held - 1, 2), 1)
        forbidden = self.config.repeats_are_faults or self.is_overdue(held)
        return constant and (forbidden or (leapt and self._was_changing))

    def is_refused(self, x: float) -> bool:
        """Return whether `x` repeats a value that may not start a run."""
        return x == self.value and (self.stuck or self.config.repeats_are_faults)

    def stick(self) -> None:
        """Refuse the value until it changes, and suspect it if it comes back."""
        self.stuck, self._suspect = True, self.value
