"""A bank of polynomial tracking filters, blended by how well each has been predicting.

Slow filters of high order suit smooth motion, and fast ones of low order suit corners. Scores
are capped, so a filter can win again quickly, and a filter at the cap is pulled toward the
blend, so that it is in a fit state when its turn comes.
"""

import math

from dgf_differentiator.kernel.bank_tuning import (
    FORGETTING,
    SCORE_CAP,
    SHARPNESS,
    VARIANCE_FLOOR,
    VARIANCE_MEMORY,
    tune_bank,
)
from dgf_differentiator.kernel.judges import is_due, open_window, score_far, score_near
from dgf_differentiator.kernel.layout import NOISE, ROUNDING, Vector
from dgf_differentiator.kernel.smoother_layout import (
    BANK_TIME,
    BEST,
    BLEND,
    BLOCK,
    BORN,
    FAR,
    FAR_FORECAST,
    HANDICAPS,
    MEMBERS,
    NEAR,
    NEAR_FORECAST,
    PHASE,
    PULL,
    RETUNE_AT,
    SCORE,
    SIZE,
    STANDING,
    STARTS,
    STEPS,
    STRIDE,
    VARIANCE,
)

_NEGLIGIBLE = 8.0  # this far behind the leader, a filter's weight is not worth computing


def start_bank(s: Vector, now: float, age: float, u: float, slope: float) -> None:
    """Start every filter at the value `u` and `slope`, as if it had `age` seconds of data."""
    for slot in range(BEST, SIZE):
        s[slot] = 0.0
    s[BANK_TIME] = now
    s[BORN] = now - age
    s[STEPS] = 1.0
    s[BLEND], s[BLEND + 1] = u, slope
    for index in range(len(STARTS)):
        i = STARTS[index]
        s[i], s[i + 1], s[i + STANDING] = u, slope, HANDICAPS[index]
    tune_bank(s)


def step_bank(s: Vector, h: float, u: float) -> None:
    """Take a block's mean `u`, `h` seconds after the last one."""
    s[BANK_TIME] += h
    s[STEPS] += 1.0
    floor = VARIANCE_FLOOR * s[NOISE] * s[NOISE] / s[BLOCK] + s[ROUNDING] * s[ROUNDING] + 1e-100
    track(s, h, u, floor)
    near, far = is_due(s, NEAR, u), is_due(s, FAR, u)
    if near:
        score_near(s, h, floor)
    if far:
        score_far(s, h, floor)
    blend(s)
    if near:
        open_window(s, NEAR, NEAR_FORECAST)
    if far:
        open_window(s, FAR, FAR_FORECAST)
    if s[STEPS] >= s[RETUNE_AT]:
        tune_bank(s)


def track(s: Vector, h: float, u: float, floor: float) -> None:
    """Update each filter, and add its one-step miss to its score."""
    h2 = 0.5 * h * h
    h3 = h2 * h / 3.0
    h4 = 0.25 * h3 * h
    bx, bv, ba, bj, bq = s[BLEND : BLEND + 5]
    miss = u - (bx + h * bv + h2 * ba + h3 * bj + h4 * bq)
    phase, pull, best = s[PHASE], s[PULL], s[BEST]
    rate = max(phase / (phase + VARIANCE_MEMORY), 2.0 / s[STEPS])
    s[VARIANCE] += rate * (miss * miss - s[VARIANCE])
    price = SHARPNESS / (s[VARIANCE] + floor)
    memory = 1.0 / (1.0 + FORGETTING * phase)
    # A longer interval than usual earns more correction, but never more than in full.
    usual = s[STRIDE] / h
    surplus = 1.0 - usual

    for i, order in MEMBERS:
        x, v, a, j, q, k0, k1, k2, k3, k4, score = s[i : i + 11]
        score -= best
        if score >= SCORE_CAP:
            score = SCORE_CAP
            x += pull * (bx - x)
            v += pull * (bv - v)
            if order > 2:
                a += pull * (ba - a)
                if order > 3:
                    j += pull * (bj - j)
                    if order > 4:
                        q += pull * (bq - q)
        if order > 3:
            x += h * v + h2 * a + h3 * j + h4 * q
            miss = u - x
            e = miss / (usual + k0 * surplus)
            s[i + 1] = v + h * a + h2 * j + h3 * q + k1 * e
            s[i + 2] = a + h * j + h2 * q + k2 * e
            s[i + 3] = j + h * q + k3 * e
            s[i + 4] = q + k4 * e
        else:
            x += h * v + h2 * a
            miss = u - x
            e = miss / (usual + k0 * surplus)
            s[i + 1] = v + h * a + k1 * e
            s[i + 2] = a + k2 * e
        s[i] = x + k0 * e
        s[i + SCORE] = score * memory + price * miss * miss


def blend(s: Vector) -> None:
    """Weigh the filters by their score and their standing with the far judge."""
    best = leader = math.inf
    for i in STARTS:
        score = s[i + SCORE]
        if score < best:
            best = score
        score += s[i + STANDING]
        if score < leader:
            leader = score
    s[BEST] = best
    total = x = v = a = j = q = 0.0
    for i in STARTS:
        behind = s[i + SCORE] + s[i + STANDING] - leader
        if behind < _NEGLIGIBLE:
            weight = math.exp(-behind)
            total += weight
            x += weight * s[i]
            v += weight * s[i + 1]
            a += weight * s[i + 2]
            j += weight * s[i + 3]
            q += weight * s[i + 4]
    share = 1.0 / total if total > 0.0 else math.nan
    s[BLEND] = x * share
    s[BLEND + 1] = v * share
    s[BLEND + 2] = a * share
    s[BLEND + 3] = j * share
    s[BLEND + 4] = q * share
