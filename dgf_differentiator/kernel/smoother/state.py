"""The smoother's state, and the filters in its bank."""

import cmath
from dataclasses import dataclass, field
import math

# Order (2 is constant velocity), bandwidth in the bank's unit, spread of the poles (1 as in a
# steady Kalman filter, 0 all real), and a handicap in log odds.
_FILTERS = (
    (2, 79.3, 0.14, 6.0),
    (2, 0.115, 0.25, 5.5),
    (2, 1.81, 0.3, 3.7),
    (3, 1.04, 0.92, 3.6),
    (3, 0.676, 1.3, 2.1),
    (4, 10.0, 1.1, 3.0),
    (4, 0.901, 1.0, 3.5),
    (4, 0.172, 1.2, 0.0),
    (5, 0.349, 1.1, 2.0),
    (5, 0.205, 1.1, 0.2),
    (5, 0.0372, 0.7, 2.5),
)


def _polynomial(order: int, spread: float) -> tuple[float, ...]:
    """Return c1 to c5 of the characteristic polynomial sⁿ + c1 sⁿ⁻¹ + …, at unit bandwidth."""
    terms = [1.0 + 0.0j] + [0.0j] * 5
    for k in range(order):
        root = cmath.exp(1j * math.pi * ((k + 0.5) / order - 0.5) * spread)
        terms = [term + root * lower for term, lower in zip(terms, [0.0, *terms], strict=False)]
    return tuple(term.real for term in terms[1:])


DESIGNS = tuple((width, *_polynomial(order, spread)) for order, width, spread, _ in _FILTERS)


@dataclass(slots=True)
class Tracker:
    """A polynomial filter: the value and four derivatives, their gains, and its record."""

    order: int = 0
    handicap: float = 0.0
    x: float = 0.0
    v: float = 0.0
    a: float = 0.0
    j: float = 0.0
    q: float = 0.0
    k0: float = 0.0
    k1: float = 0.0
    k2: float = 0.0
    k3: float = 0.0
    k4: float = 0.0
    score: float = 0.0
    standing: float = 0.0
    near_forecast: float = 0.0
    far_forecast: float = 0.0


@dataclass(slots=True)
class Judge:
    """Scores forecasts of the mean over a window of blocks."""

    window: float = 0.0  # of the next round
    length: float = 0.0  # of this round
    seen: int = 0
    rounds: int = 0
    outcome: float = 0.0
    lateness: float = 0.0
    target: float = 0.0
    miss: float = 0.0
    forecast: float = 0.0


def _trackers() -> list[Tracker]:
    return [Tracker(order, handicap) for order, _, _, handicap in _FILTERS]


@dataclass(slots=True)
class Smoother:
    """The sampling, the block being averaged, and the bank."""

    pace: float = 0.0  # the mean interval
    samples: int = 0
    last_u: float = 0.0
    stamp_shift: float = 0.0
    jitter_seen: float = 0.0
    jitter_power: float = 0.0

    block: float = 0.0
    filled: int = 0
    time_sum: float = 0.0
    value_sum: float = 0.0

    steps: int = 0  # 0 until the bank has started
    born: float = 0.0
    retune_at: float = 0.0
    time: float = 0.0
    stride: float = 0.0  # the time between blocks that the gains are made for
    phase: float = 0.0  # the stride, in the bank's unit of time
    pull: float = 0.0
    best: float = 0.0  # the lowest score
    variance: float = 0.0
    blend: Tracker = field(default_factory=Tracker)
    near: Judge = field(default_factory=Judge)
    far: Judge = field(default_factory=Judge)
    bank: list[Tracker] = field(default_factory=_trackers)
