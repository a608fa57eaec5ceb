"""Scoring the bank's filters on forecasts of the signal's mean over a coming window.

Judged one step ahead only, a filter that merely follows correlated noise would win. The near
judge adds to a filter's quickly fading score; the far judge sets its slowly fading standing.
"""

import math

from dgf_differentiator.kernel.bank_tuning import (
    FAR_FORGETTING,
    FAR_SHARPNESS,
    MISS_MEMORY,
    NEAR_SHARPNESS,
    STANDING_CAP,
)
from dgf_differentiator.kernel.layout import Vector
from dgf_differentiator.kernel.smoother_layout import (
    BANK_TIME,
    BLEND,
    FAR,
    FAR_FORECAST,
    FORECAST,
    HANDICAPS,
    LATENESS,
    LENGTH,
    MEMBERS,
    MISS,
    NEAR,
    NEAR_FORECAST,
    OUTCOME,
    PHASE,
    ROUNDS,
    SCORE,
    SEEN,
    STANDING,
    STARTS,
    STRIDE,
    TARGET,
    WINDOW,
)


def is_due(s: Vector, judge: int, u: float) -> bool:
    """Add a block to a judge's window, and return whether that is full."""
    s[judge + OUTCOME] += u
    s[judge + LATENESS] += s[BANK_TIME] - s[judge + TARGET]
    s[judge + SEEN] = seen = s[judge + SEEN] + 1.0
    return seen >= s[judge + LENGTH]


def close_window(s: Vector, judge: int, h: float) -> float:
    """Return the window's mean, moved to the time that was forecast, and learn the usual miss."""
    seen = s[judge + SEEN]
    late = s[judge + LATENESS] / seen
    since_blend = s[judge + TARGET] - s[BANK_TIME] + h + 0.5 * late
    outcome = s[judge + OUTCOME] / seen - late * (s[BLEND + 1] + s[BLEND + 2] * since_blend)
    miss = outcome - s[judge + FORECAST]
    phase = s[PHASE] * seen
    rate = max(phase / (phase + MISS_MEMORY), 2.0 / (s[judge + ROUNDS] + 1.0))
    s[judge + MISS] += rate * (miss * miss - s[judge + MISS])
    return outcome


def score_near(s: Vector, h: float, floor: float) -> None:
    """Add each filter's miss over the near window to its score."""
    if s[NEAR + ROUNDS] > 0.0:
        outcome = close_window(s, NEAR, h)
        price = NEAR_SHARPNESS / (s[NEAR + MISS] + floor)
        for i in STARTS:
            miss = outcome - s[i + NEAR_FORECAST]
            s[i + SCORE] += price * miss * miss


def score_far(s: Vector, h: float, floor: float) -> None:
    """Renew each filter's standing, which includes its handicap, from its miss."""
    if s[FAR + ROUNDS] > 0.0:
        outcome = close_window(s, FAR, h)
        price = FAR_SHARPNESS / (s[FAR + MISS] + floor)
        memory = 1.0 / (1.0 + FAR_FORGETTING * s[PHASE] * s[FAR + SEEN])
        best = math.inf
        for index, i in enumerate(STARTS):
            miss = outcome - s[i + FAR_FORECAST]
            standing = (s[i + STANDING] - HANDICAPS[index]) * memory + price * miss * miss
            s[i + STANDING] = standing
            if standing < best:
                best = standing
        for index, i in enumerate(STARTS):
            behind = s[i + STANDING] - best
            behind = behind if behind < STANDING_CAP else STANDING_CAP
            s[i + STANDING] = behind + HANDICAPS[index]


def open_window(s: Vector, judge: int, slot: int) -> None:
    """Record each filter's forecast, in its `slot`, of the mean over the next window."""
    m, stride = s[judge + WINDOW], s[STRIDE]
    # The means of tᵏ / k! over t = stride, 2 stride, …, m stride.
    r1 = 0.5 * stride * (m + 1.0)
    r2 = r1 * stride * (2.0 * m + 1.0) / 6.0
    r3 = r1 * r1 * stride * m / 6.0
    r4 = r2 * stride * stride * (3.0 * m * (m + 1.0) - 1.0) / 60.0
    s[judge + LENGTH] = m
    s[judge + SEEN] = s[judge + OUTCOME] = s[judge + LATENESS] = 0.0
    s[judge + ROUNDS] += 1.0
    s[judge + TARGET] = s[BANK_TIME] + r1
    x, v, a, j, q = s[BLEND : BLEND + 5]
    s[judge + FORECAST] = x + r1 * v + r2 * a + r3 * j + r4 * q
    for i, order in MEMBERS:
        x = s[i] + r1 * s[i + 1] + r2 * s[i + 2]
        s[i + slot] = x + r3 * s[i + 3] + r4 * s[i + 4] if order > 3 else x
