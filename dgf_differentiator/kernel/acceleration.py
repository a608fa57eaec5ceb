"""How hard does the signal accelerate? Second differences at spans of 1, 2, 4, … samples.

Three adjacent ones that agree in sign, each beyond the noise's share 4N/τ², are motion: an
outlier gives + − +, and a step + −.
"""

import math
from typing import Final

HEADROOM: Final = 3.0  # the L in use over the acceleration seen, of which noise hides a part
_SPANS: Final = 10
_ALIKE: Final = 3.0  # wild values agree in sign now and then, but seldom in size too
_MOST_RISE: Final = (
    4.0  # per sample. Motion gives evidence on every sample, and wild values seldom
)
_MEMORY: Final = 60.0  # seconds in which a raised L falls by e


class Span:
    """Every 2ⁿ-th sample."""

    def __init__(self) -> None:
        self.due = False  # it passes every second one on to the next span
        self.samples = 0
        self.time = 0.0
        self.u = 0.0
        self.h = 0.0
        self.slope = 0.0
        self.last = 0.0  # the two second differences before, less the noise's share
        self.before = 0.0


class Acceleration:
    """The user's L, and what the data show."""

    def __init__(self) -> None:
        self.L = 0.0
        self.adaptive = False  # the L in use may rise above it
        self.most = 0.0  # ever seen
        self.spans = [Span() for _ in range(_SPANS)]


def start_spans(acceleration: Acceleration) -> None:
    """Forget the samples, but not what they showed."""
    for span in acceleration.spans:
        span.samples, span.time, span.last, span.due = 0, 0.0, 0.0, False


def seen_in(acceleration: Acceleration, now: float, u: float, noise: float) -> float:
    """Take a sample, and return the least acceleration that it completes the evidence for."""
    seen = 0.0
    for span in acceleration.spans:
        h = now - span.time
        slope = (u - span.u) / h if span.samples > 0 else 0.0
        if span.samples > 1:
            second = 2.0 * (slope - span.slope) / (h + span.h)
            share = 4.0 * noise / (h * span.h)
            second = (
                second - share if second > share else second + share if second < -share else 0.0
            )
            if second * span.last > 0.0 and second * span.before > 0.0:
                sizes = abs(second), abs(span.last), abs(span.before)
                seen = max(seen, min(sizes)) if max(sizes) < _ALIKE * min(sizes) else seen
            span.last, span.before = second, span.last
        span.samples += 1
        span.time, span.u = now, u
        span.h, span.slope = h, slope
        span.due = not span.due
        if span.due:
            break
    return seen


def raised(L: float, seen: float) -> float:
    """Return the L to use, once `seen` has shown while `L` was in use."""
    return max(L, min(HEADROOM * seen, _MOST_RISE * L))


def faded(acceleration: Acceleration, L: float, seconds: float) -> float:
    """Return the L to use `seconds` after `L` was."""
    return max(acceleration.L, L * math.exp(-seconds / _MEMORY))
