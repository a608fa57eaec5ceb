"""An interval that holds the true derivative, given |f''| ≤ L and noise within N.

A difference quotient over a span τ is within 2N/τ + Lτ/2 of f'. The interval is carried from
sample to sample, widened by L h, and cut by two such quotients: over the last interval, which
sees jumps best, and over about 2√(N/L), which is the narrowest.
"""

import math
from typing import Final

from dgf_differentiator.kernel.anchors import ANCHORS, Anchors
from dgf_differentiator.kernel.bracket import Bracket
from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.sample import SINGLE_ROUNDING, Run
from dgf_differentiator.kernel.second import Second

# Keeping one sample per eighth of the span bounds memory and widens the interval by under 1%.
_ANCHOR_SPACING: Final = 0.125


class Interval(Bracket):
    """The bracket at the newest accepted sample, and the assumptions that it rests on."""

    def __init__(self) -> None:
        super().__init__()
        self.L = 0.0
        self.noise = 0.0
        self.span = 0.0  # 2 √(N / L), the best span of a difference quotient
        self.trial = Bracket()  # with a sample not yet accepted
        self.anchors = Anchors()
        self.second = Second()

    def cut(self, clock: Clock, run: Run, now: float, u: float, rounding: float) -> None:
        """Set `trial` to the interval with the sample `u` taken in."""
        L, trial = self.L, self.trial
        h = now - clock.now
        error = 2.0 * self.noise + rounding
        stamp_error = clock.stamp_error + 2.0 * clock.epsilon * now
        self.carry(trial, L * (h + stamp_error) + 1e-15 * abs(run.quotient))
        meet_quotient(trial, u - run.u, h, error + run.rounding, stamp_error, L)
        anchor = self.anchors.at(now, self.span)
        if anchor.time < clock.now:
            meet_quotient(
                trial, u - anchor.u, now - anchor.time, error + anchor.rounding, stamp_error, L
            )
        second = self.second
        if second.jerk > 0.0:
            # An error in a stamp acts as noise in proportion to the speed.
            speed = min(max(trial.high, -trial.low), abs(u - run.u) / h + L * h)
            second.cut(
                clock,
                run,
                now,
                u,
                self.noise + rounding + speed * stamp_error,
                stamp_error,
            )
            second.rounding = run.rounding
            trial.excess = max(trial.excess, second.trial.excess)

    def narrow(self, now: float, run: Run) -> None:
        """Keep the trial, whose sample has been accepted."""
        trial = self.trial
        self.low, self.low_sensitivity = trial.low, trial.low_sensitivity
        self.high, self.high_sensitivity = trial.high, trial.high_sensitivity
        if now - self.anchors.newest_time >= _ANCHOR_SPACING * self.span:
            self.anchors.add(now, run)
        if self.second.jerk > 0.0:
            self.second.narrow(now, run)

    def reopen(self, now: float, run: Run, growth: float) -> None:
        """Forget all samples before this one, and widen what they showed by `growth`."""
        self.carry(self, growth)
        self.second.forget()
        self.anchors.add(now, run)
        self.second.anchors.add(now, run)

    def set_noise(self, noise: float) -> None:
        """Change the noise bound. What holds for more noise also holds for less."""
        if noise > self.noise:
            self.loosen(noise - self.noise)
            self.trial.loosen(noise - self.noise)
            self.second.loosen(noise - self.noise)
            self.second.trial.loosen(noise - self.noise)
        self.noise = noise
        if self.L > 0.0:
            self.span = 2.0 * math.sqrt(noise / self.L)
        if self.second.jerk > 0.0:
            self.second.span = (8.0 * noise / self.second.jerk) ** (1.0 / 3.0)

    def rebuild(self, clock: Clock, run: Run) -> None:
        """Set `trial` from the remembered samples alone, as L and N now are."""
        trial, anchors = self.trial, self.anchors
        error = 2.0 * self.noise + run.rounding
        stamp_error = clock.stamp_error + 2.0 * clock.epsilon * clock.now
        change = run.quotient * clock.h
        rounding = run.rounding + SINGLE_ROUNDING * abs(run.u - change)
        trial.forget()
        if run.count > 1:
            meet_quotient(trial, change, clock.h, error + rounding, stamp_error, self.L)
        for offset in range((anchors.newest - anchors.oldest) % ANCHORS + 1):
            anchor = anchors.ring[(anchors.oldest + offset) % ANCHORS]
            span = clock.now - anchor.time
            meet_quotient(
                trial, run.u - anchor.u, span, error + anchor.rounding, stamp_error, self.L
            )

    def least_slope(self, run: Run) -> float:
        """Return the possible derivative nearest to 0. Two samples alone may be a jump."""
        return min(max(0.0, self.low), self.high) if run.count > 2 else 0.0

    def clip(self, h: float, derivative: float, learnt: bool) -> float:
        """Return the nearest derivative whose error is at most twice 2 √(N L) + L h / 2.

        Given L and N, the truth is in the interval, so the result is too. If they are only
        `learnt`, it is the other way round: the estimate gets the benefit of the doubt.
        """
        low, high = self.low, self.high
        reach = self.L * (2.0 * self.span + h)
        if high - low < reach if learnt else reach < high - low < 2.0 * reach:
            low, high = high - reach, low + reach
        return low if derivative < low else high if derivative > high else derivative


def meet_quotient(
    bracket: Bracket, change: float, span: float, error: float, stamp_error: float, L: float
) -> None:
    """Cut by a `change` over `span`, which may be off by `error` and by `stamp_error`."""
    if span > stamp_error:
        quotient, least = change / span, span - stamp_error
        radius = (error + abs(quotient) * stamp_error) / least + L * (0.5 * span + stamp_error)
        bracket.meet(quotient, radius, 2.0 / least)
