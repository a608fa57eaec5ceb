"""An interval that holds the true derivative, given |f''| ≤ L and noise within N.

A difference quotient over a span τ is within 2N/τ + Lτ/2 of f'. The interval is carried from
sample to sample, widened by L h, and cut by two such quotients: over the last interval, which
sees jumps best, and over about 2√(N/L), which is the narrowest.
"""

from dataclasses import dataclass, field
import math

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.sample import Sample

_ANCHORS = 16
# Keeping one sample per eighth of the span bounds memory and widens the interval by under 1%.
_ANCHOR_SPACING = 0.125


@dataclass(slots=True)
class Anchor:
    """A past sample."""

    time: float = 0.0
    u: float = 0.0
    rounding: float = 0.0


@dataclass(slots=True)
class Interval:
    """The assumptions, the derivatives that they leave possible, and a ring of past samples."""

    L: float = 0.0
    noise: float = 0.0
    span: float = 0.0  # 2 √(N / L), the best span of a difference quotient
    low: float = -math.inf
    high: float = math.inf
    anchors: list[Anchor] = field(default_factory=lambda: [Anchor() for _ in range(_ANCHORS)])
    oldest: int = 0
    newest: int = 0


def open_interval(interval: Interval, now: float, sample: Sample) -> None:
    """Forget all that came before the newest accepted sample."""
    interval.low = -math.inf
    interval.high = math.inf
    interval.oldest = interval.newest = 0
    anchor = interval.anchors[0]
    anchor.time, anchor.u, anchor.rounding = now, sample.u, sample.rounding


def cut(
    interval: Interval, clock: Clock, last: Sample, now: float, u: float, rounding: float
) -> tuple[float, float]:
    """Return the interval with the sample `u` taken in. If it is empty, L or N is disproved."""
    L = interval.L
    h = now - clock.now
    error = 2.0 * interval.noise + rounding
    blur = 2.0 * (clock.stamp_error + clock.epsilon * now)  # of a difference of two times

    quotient = (u - last.u) / h
    speed = abs(quotient)
    growth = L * (h + blur) + 1e-15 * speed
    low = interval.low - growth
    high = interval.high + growth
    if h > blur:
        radius = (error + last.rounding + speed * blur) / (h - blur)
        radius += L * (0.5 * h + blur)
        if quotient - radius > low:
            low = quotient - radius
        if quotient + radius < high:
            high = quotient + radius

    # Two spans give equally wide intervals when their product is the best span squared.
    anchor = interval.anchors[interval.oldest]
    while interval.oldest != interval.newest:
        index = (interval.oldest + 1) % _ANCHORS
        following = interval.anchors[index]
        if (now - anchor.time) * (now - following.time) < interval.span * interval.span:
            break
        interval.oldest, anchor = index, following
    tau = now - anchor.time
    if tau > blur:
        quotient = (u - anchor.u) / tau
        radius = (error + anchor.rounding + abs(quotient) * blur) / (tau - blur)
        radius += L * (0.5 * tau + blur)
        if quotient - radius > low:
            low = quotient - radius
        if quotient + radius < high:
            high = quotient + radius
    return low, high


def narrow(interval: Interval, low: float, high: float, now: float, sample: Sample) -> None:
    """Keep what `cut` found for the sample that has just been accepted."""
    interval.low = low
    interval.high = high
    if now - interval.anchors[interval.newest].time >= _ANCHOR_SPACING * interval.span:
        interval.newest = newest = (interval.newest + 1) % _ANCHORS
        if newest == interval.oldest:  # the ring is full only just after the span has grown
            interval.oldest = (newest + 1) % _ANCHORS
        anchor = interval.anchors[newest]
        anchor.time, anchor.u, anchor.rounding = now, sample.u, sample.rounding


def clip(interval: Interval, h: float, derivative: float) -> float:
    """Return the nearest derivative whose error is at most twice 2 √(N L) + L h / 2."""
    low, high = interval.low, interval.high
    reach = interval.L * (2.0 * interval.span + h)
    if reach < high - low < 2.0 * reach:
        low, high = high - reach, low + reach
    return low if derivative < low else high if derivative > high else derivative
