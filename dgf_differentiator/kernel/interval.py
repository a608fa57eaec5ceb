"""An interval that holds the true derivative, given |f''| ≤ L and noise within N.

A difference quotient over a span τ is within 2N/τ + Lτ/2 of f'. The interval is carried from
sample to sample, widened by L h, and cut by two such quotients: over the last interval, which
sees jumps best, and over about 2√(N/L), which is the narrowest.
"""

import math
from typing import Final

from dgf_differentiator.kernel.anchors import ANCHORS, Anchors, anchor_at, drop_anchor
from dgf_differentiator.kernel.bracket import Bracket, carry, forget, loosen, meet
from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.sample import SINGLE_ROUNDING, Sample
from dgf_differentiator.kernel.second import Second, cut_second, narrow_second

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


def cut(
    interval: Interval, clock: Clock, last: Sample, now: float, u: float, rounding: float
) -> None:
    """Set `trial` to the interval with the sample `u` taken in."""
    L, trial = interval.L, interval.trial
    h = now - clock.now
    error = 2.0 * interval.noise + rounding
    stamp_error = clock.stamp_error + 2.0 * clock.epsilon * now
    carry(interval, trial, L * (h + stamp_error) + 1e-15 * abs(last.quotient))
    meet_quotient(trial, u - last.u, h, error + last.rounding, stamp_error, L)
    anchor = anchor_at(interval.anchors, now, interval.span)
    if anchor.time < clock.now:
        meet_quotient(
            trial, u - anchor.u, now - anchor.time, error + anchor.rounding, stamp_error, L
        )
    second = interval.second
    if second.jerk > 0.0:
        # An error in a stamp acts as noise in proportion to the speed.
        speed = min(max(trial.high, -trial.low), abs(u - last.u) / h + L * h)
        cut_second(
            second,
            clock,
            last,
            now,
            u,
            interval.noise + rounding + speed * stamp_error,
            stamp_error,
        )
        second.rounding = last.rounding
        trial.excess = max(trial.excess, second.trial.excess)


def meet_quotient(
    bracket: Bracket, change: float, span: float, error: float, stamp_error: float, L: float
) -> None:
    """Cut by a `change` over `span`, which may be off by `error` and by `stamp_error`."""
    if span > stamp_error:
        quotient, least = change / span, span - stamp_error
        radius = (error + abs(quotient) * stamp_error) / least + L * (0.5 * span + stamp_error)
        meet(bracket, quotient, radius, 2.0 / least)


def narrow(interval: Interval, now: float, sample: Sample) -> None:
    """Keep the trial, whose sample has been accepted."""
    trial = interval.trial
    interval.low, interval.low_sensitivity = trial.low, trial.low_sensitivity
    interval.high, interval.high_sensitivity = trial.high, trial.high_sensitivity
    if now - interval.anchors.newest_time >= _ANCHOR_SPACING * interval.span:
        drop_anchor(interval.anchors, now, sample)
    if interval.second.jerk > 0.0:
        narrow_second(interval.second, now, sample)


def open_interval(interval: Interval, now: float, sample: Sample, growth: float) -> None:
    """Forget all samples before this one, and widen what they showed by `growth`."""
    carry(interval, interval, growth)
    forget(interval.second)
    drop_anchor(interval.anchors, now, sample)
    drop_anchor(interval.second.anchors, now, sample)


def set_noise(interval: Interval, noise: float) -> None:
    """Change the noise bound. A trial that holds for more noise also holds for less."""
    if noise > interval.noise:
        loosen(interval.trial, noise - interval.noise)
        loosen(interval.second.trial, noise - interval.noise)
    interval.noise = noise
    if interval.L > 0.0:
        interval.span = 2.0 * math.sqrt(noise / interval.L)
    if interval.second.jerk > 0.0:
        interval.second.span = (8.0 * noise / interval.second.jerk) ** (1.0 / 3.0)


def rebuild(interval: Interval, clock: Clock, sample: Sample) -> None:
    """Set `trial` from the remembered samples alone, as L and N now are."""
    trial, anchors = interval.trial, interval.anchors
    error = 2.0 * interval.noise + sample.rounding
    stamp_error = clock.stamp_error + 2.0 * clock.epsilon * clock.now
    change = sample.quotient * clock.h
    rounding = sample.rounding + SINGLE_ROUNDING * abs(sample.u - change)
    forget(trial)
    if sample.count > 1:
        meet_quotient(trial, change, clock.h, error + rounding, stamp_error, interval.L)
    for offset in range((anchors.newest - anchors.oldest) % ANCHORS + 1):
        anchor = anchors.ring[(anchors.oldest + offset) % ANCHORS]
        span = clock.now - anchor.time
        meet_quotient(
            trial, sample.u - anchor.u, span, error + anchor.rounding, stamp_error, interval.L
        )


def least_slope(interval: Interval, sample: Sample) -> float:
    """Return the possible derivative nearest to 0. Two samples alone may be a jump."""
    return min(max(0.0, interval.low), interval.high) if sample.count > 2 else 0.0


def certain_speed(interval: Interval, sample: Sample) -> float:
    """Return the least speed that the signal can have."""
    return abs(least_slope(interval, sample))


def clip(interval: Interval, h: float, derivative: float, learnt: bool) -> float:
    """Return the nearest derivative whose error is at most twice 2 √(N L) + L h / 2.

    Given L and N, the truth is in the interval, so the result is too. If they are only `learnt`,
    it is the other way round: the estimate gets the benefit of the doubt.
    """
    low, high = interval.low, interval.high
    reach = interval.L * (2.0 * interval.span + h)
    if high - low < reach if learnt else reach < high - low < 2.0 * reach:
        low, high = high - reach, low + reach
    return low if derivative < low else high if derivative > high else derivative
