"""Scoring the bank's filters on forecasts of the signal's mean over a coming window.

Judged one step ahead only, a filter that merely follows correlated noise would win. The near
judge adds to a filter's quickly fading score; the far judge sets its slowly fading standing.
"""

import math

from dgf_differentiator.kernel.smoother.state import Judge, Smoother
from dgf_differentiator.kernel.smoother.tuning import (
    FAR_FORGETTING,
    FAR_SHARPNESS,
    MISS_MEMORY,
    NEAR_SHARPNESS,
    STANDING_CAP,
)


def is_due(s: Smoother, judge: Judge, u: float) -> bool:
    """Add a block to a judge's window, and return whether that is full."""
    judge.outcome += u
    judge.lateness += s.time - judge.target
    judge.seen += 1
    return judge.seen >= judge.length


def close_window(s: Smoother, judge: Judge, h: float) -> float:
    """Return the window's mean, moved to the time that was forecast, and learn the usual miss."""
    seen = judge.seen
    late = judge.lateness / seen
    since_blend = judge.target - s.time + h + 0.5 * late
    outcome = judge.outcome / seen - late * (s.blend.v + s.blend.a * since_blend)
    miss = outcome - judge.forecast
    phase = s.phase * seen
    rate = max(phase / (phase + MISS_MEMORY), 2.0 / (judge.rounds + 1.0))
    judge.miss += rate * (miss * miss - judge.miss)
    return outcome


def score_near(s: Smoother, h: float, floor: float) -> None:
    """Add each filter's miss over the near window to its score."""
    if s.near.rounds > 0:
        outcome = close_window(s, s.near, h)
        price = NEAR_SHARPNESS / (s.near.miss + floor)
        for f in s.bank:
            miss = outcome - f.near_forecast
            f.score += price * miss * miss


def score_far(s: Smoother, h: float, floor: float) -> None:
    """Renew each filter's standing, which includes its handicap, from its miss."""
    if s.far.rounds > 0:
        outcome = close_window(s, s.far, h)
        price = FAR_SHARPNESS / (s.far.miss + floor)
        memory = 1.0 / (1.0 + FAR_FORGETTING * s.phase * s.far.seen)
        best = math.inf
        for f in s.bank:
            miss = outcome - f.far_forecast
            standing = (f.standing - f.handicap) * memory + price * miss * miss
            f.standing = standing
            if standing < best:
                best = standing
        for f in s.bank:
            behind = f.standing - best
            behind = behind if behind < STANDING_CAP else STANDING_CAP
            f.standing = behind + f.handicap


def open_window(s: Smoother, judge: Judge, near: bool) -> None:
    """Record each filter's forecast of the mean over the next window."""
    m, stride = judge.window, s.stride
    # The means of tᵏ / k! over t = stride, 2 stride, …, m stride.
    r1 = 0.5 * stride * (m + 1.0)
    r2 = r1 * stride * (2.0 * m + 1.0) / 6.0
    r3 = r1 * r1 * stride * m / 6.0
    r4 = r2 * stride * stride * (3.0 * m * (m + 1.0) - 1.0) / 60.0
    judge.length = m
    judge.seen = 0
    judge.outcome = judge.lateness = 0.0
    judge.rounds += 1
    judge.target = s.time + r1
    x, v, a, j, q = s.blend.x, s.blend.v, s.blend.a, s.blend.j, s.blend.q
    judge.forecast = x + r1 * v + r2 * a + r3 * j + r4 * q
    for f in s.bank:
        x = f.x + r1 * f.v + r2 * f.a
        x = x + r3 * f.j + r4 * f.q if f.order > 3 else x
        if near:
            f.near_forecast = x
        else:
            f.far_forecast = x
