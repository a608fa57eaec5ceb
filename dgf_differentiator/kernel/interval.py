"""An interval that holds the true derivative, given |f''| ≤ L and noise within N.

A difference quotient over a span τ is within 2N/τ + Lτ/2 of f'. The interval is carried from
sample to sample, widened by L h, and cut by two such quotients: over the last interval, which
sees jumps best, and over about 2√(N/L), which is the narrowest.
"""

import math

from dgf_differentiator.kernel.layout import (
    ANCHOR_COUNT,
    ANCHORS,
    CLOCK_EPSILON,
    HIGH,
    LOW,
    NEWEST,
    NOISE,
    NOW,
    OLDEST,
    PEAK,
    ROUNDING,
    SPAN,
    STAMP_ERROR,
    L,
    U,
    Vector,
)

_LAST_ANCHOR = ANCHORS + 3 * (ANCHOR_COUNT - 1)
# Keeping one sample per eighth of the span bounds memory and widens the interval by under 1%.
_ANCHOR_SPACING = 0.125
_DOUBLE_ROUNDING = 4e-15  # the caller's arithmetic rounds more than once
SINGLE_ROUNDING = 1.2e-7
_SPLIT = 2.0**29 + 1.0  # Veltkamp's constant for the leading 24 bits of a double


def rounding_of(s: Vector, x: float, u: float) -> float:
    """Return how far rounding may have moved the sample `x`, which unwraps to `u`.

    A value that fits a float32 is taken to have been one, whatever type now carries it.
    """
    if abs(u) > s[PEAK]:
        s[PEAK] = abs(u)
    split = x * _SPLIT
    if split - (split - x) == x:
        return _DOUBLE_ROUNDING * s[PEAK] + SINGLE_ROUNDING * abs(x)
    return _DOUBLE_ROUNDING * s[PEAK]


def open_interval(s: Vector) -> None:
    """Forget all that came before the newest accepted sample."""
    s[LOW] = -math.inf
    s[HIGH] = math.inf
    s[OLDEST] = s[NEWEST] = ANCHORS
    s[ANCHORS] = s[NOW]
    s[ANCHORS + 1] = s[U]
    s[ANCHORS + 2] = s[ROUNDING]


def narrow(s: Vector, now: float, h: float, u: float, rounding: float) -> bool:
    """Take in a sample. Return False if no derivative fits, which disproves L or N."""
    bound = s[L]
    span = s[SPAN]
    error = 2.0 * s[NOISE] + rounding
    blur = 2.0 * (s[STAMP_ERROR] + s[CLOCK_EPSILON] * now)  # of a difference of two times

    quotient = (u - s[U]) / h
    growth = bound * (h + blur) + 1e-15 * abs(quotient)
    low = s[LOW] - growth
    high = s[HIGH] + growth
    if h > blur:
        radius = (error + s[ROUNDING] + abs(quotient) * blur) / (h - blur)
        radius += bound * (0.5 * h + blur)
        if quotient - radius > low:
            low = quotient - radius
        if quotient + radius < high:
            high = quotient + radius

    # Two spans give equally wide intervals when their product is the best span squared.
    oldest = int(s[OLDEST])
    newest = int(s[NEWEST])
    while oldest != newest:
        following = oldest + 3 if oldest < _LAST_ANCHOR else ANCHORS
        if (now - s[oldest]) * (now - s[following]) < span * span:
            break
        oldest = following
        s[OLDEST] = oldest
    tau = now - s[oldest]
    if tau > blur:
        quotient = (u - s[oldest + 1]) / tau
        radius = (error + s[oldest + 2] + abs(quotient) * blur) / (tau - blur)
        radius += bound * (0.5 * tau + blur)
        if quotient - radius > low:
            low = quotient - radius
        if quotient + radius < high:
            high = quotient + radius

    if now - s[newest] >= _ANCHOR_SPACING * span:
        newest = newest + 3 if newest < _LAST_ANCHOR else ANCHORS
        if newest == oldest:  # the ring is full only just after the span has grown
            s[OLDEST] = oldest + 3 if oldest < _LAST_ANCHOR else ANCHORS
        s[NEWEST] = newest
        s[newest] = now
        s[newest + 1] = u
        s[newest + 2] = rounding

    s[LOW] = low
    s[HIGH] = high
    return low <= high
