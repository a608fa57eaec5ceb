"""Acceleration far above L, seen without knowing the noise.

A vibration could be learnt as noise. But successive second differences of noise disagree in sign,
also where it drifts, while a motion's agree: their mean product is its squared acceleration.
"""

from dataclasses import dataclass

_MEMORY = 16.0  # steps
_FAR_ABOVE = 3.0  # times L, as a root mean square
_AGREEMENT = 0.5  # of the second differences' own mean square


@dataclass(slots=True)
class Bends:
    """Second differences of samples that are at least `spacing` apart."""

    spacing: float = 0.0
    time: float = 0.0
    u: float = 0.0
    h: float = 0.0  # 0 at the start of a run
    slope: float = 0.0
    acceleration: float = 0.0
    product: float = 0.0
    square: float = 0.0


def start_bends(bends: Bends, u: float) -> None:
    """Begin a run at the sample `u`."""
    bends.u = u
    bends.time = bends.h = bends.acceleration = bends.product = bends.square = 0.0


def exceeds(bends: Bends, now: float, u: float, L: float) -> bool:
    """Take a sample that is due, and return whether the motion has been far above `L`."""
    h = now - bends.time
    slope = (u - bends.u) / h
    if bends.h > 0.0:
        acceleration = 2.0 * (slope - bends.slope) / (h + bends.h)
        bends.product += (acceleration * bends.acceleration - bends.product) / _MEMORY
        bends.square += (acceleration * acceleration - bends.square) / _MEMORY
        bends.acceleration = acceleration
    bends.time, bends.u, bends.h, bends.slope = now, u, h, slope
    return bends.product > max(_FAR_ABOVE * L * _FAR_ABOVE * L, _AGREEMENT * bends.square)
