"""A bank of polynomial tracking filters, blended by how well each has been predicting.

Slow filters of high order suit smooth motion, and fast ones of low order suit corners. Scores
are capped, so a filter can win again quickly, and a filter at the cap is pulled toward the
blend, so that it is in a fit state when its turn comes.
"""

import math

from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.smoother.judges import is_due, open_window, score_far, score_near
from dgf_differentiator.kernel.smoother.state import Smoother
from dgf_differentiator.kernel.smoother.tuning import (
    FORGETTING,
    SCORE_CAP,
    SHARPNESS,
    VARIANCE_FLOOR,
    VARIANCE_MEMORY,
    tune_bank,
)

_NEGLIGIBLE = 8.0  # this far behind the leader, a filter's weight is not worth computing


def start_bank(s: Smoother, now: float, age: float, u: float, slope: float, span: float) -> None:
    """Start every filter at the value `u` and `slope`, as if it had `age` seconds of data."""
    s.best = s.variance = 0.0
    s.time = now
    s.born = now - age
    s.steps = 1
    for judge in (s.near, s.far):
        judge.seen = judge.rounds = 0
        judge.length = judge.outcome = judge.lateness = judge.miss = 0.0
    s.blend.x, s.blend.v = u, slope
    s.blend.a = s.blend.j = s.blend.q = 0.0
    for f in s.bank:
        f.x, f.v, f.standing = u, slope, f.handicap
        f.a = f.j = f.q = f.score = 0.0
    tune_bank(s, span)


def step_bank(s: Smoother, h: float, u: float, interval: Interval, rounding: float) -> None:
    """Take a block's mean `u`, `h` seconds after the last one."""
    s.time += h
    s.steps += 1
    noise = interval.noise
    floor = VARIANCE_FLOOR * noise * noise / s.block + rounding * rounding + 1e-100
    track(s, h, u, floor)
    near, far = is_due(s, s.near, u), is_due(s, s.far, u)
    if near:
        score_near(s, h, floor)
    if far:
        score_far(s, h, floor)
    blend(s)
    if near:
        open_window(s, s.near, True)
    if far:
        open_window(s, s.far, False)
    if s.steps >= s.retune_at:
        tune_bank(s, interval.span)


def track(s: Smoother, h: float, u: float, floor: float) -> None:
    """Update each filter, and add its one-step miss to its score."""
    h2 = 0.5 * h * h
    h3 = h2 * h / 3.0
    h4 = 0.25 * h3 * h
    bx, bv, ba, bj, bq = s.blend.x, s.blend.v, s.blend.a, s.blend.j, s.blend.q
    miss = u - (bx + h * bv + h2 * ba + h3 * bj + h4 * bq)
    phase, pull, best = s.phase, s.pull, s.best
    rate = max(phase / (phase + VARIANCE_MEMORY), 2.0 / s.steps)
    s.variance += rate * (miss * miss - s.variance)
    price = SHARPNESS / (s.variance + floor)
    memory = 1.0 / (1.0 + FORGETTING * phase)
    # A longer interval than usual earns more correction, but never more than in full.
    usual = s.stride / h
    surplus = 1.0 - usual

    for f in s.bank:
        x, v, a, j, q, k0 = f.x, f.v, f.a, f.j, f.q, f.k0
        score = f.score - best
        if score >= SCORE_CAP:
            score = SCORE_CAP
            x += pull * (bx - x)
            v += pull * (bv - v)
            if f.order > 2:
                a += pull * (ba - a)
                if f.order > 3:
                    j += pull * (bj - j)
                    if f.order > 4:
                        q += pull * (bq - q)
        if f.order > 3:
            x += h * v + h2 * a + h3 * j + h4 * q
            miss = u - x
            e = miss / (usual + k0 * surplus)
            f.v = v + h * a + h2 * j + h3 * q + f.k1 * e
            f.a = a + h * j + h2 * q + f.k2 * e
            f.j = j + h * q + f.k3 * e
            f.q = q + f.k4 * e
        else:
            x += h * v + h2 * a
            miss = u - x
            e = miss / (usual + k0 * surplus)
            f.v = v + h * a + f.k1 * e
            f.a = a + f.k2 * e
        f.x = x + k0 * e
        f.score = score * memory + price * miss * miss


def blend(s: Smoother) -> None:
    """Weigh the filters by their score and their standing with the far judge."""
    best = leader = math.inf
    for f in s.bank:
        score = f.score
        if score < best:
            best = score
        score += f.standing
        if score < leader:
            leader = score
    s.best = best
    total = x = v = a = j = q = 0.0
    for f in s.bank:
        behind = f.score + f.standing - leader
        if behind < _NEGLIGIBLE:
            weight = math.exp(-behind)
            total += weight
            x += weight * f.x
            v += weight * f.v
            a += weight * f.a
            j += weight * f.j
            q += weight * f.q
    share = 1.0 / total if total > 0.0 else math.nan
    s.blend.x = x * share
    s.blend.v = v * share
    s.blend.a = a * share
    s.blend.j = j * share
    s.blend.q = q * share
