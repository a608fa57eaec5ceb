"""Where the smoother's quantities live in the kernel's vector, and the filters in its bank."""

import cmath
from itertools import count
import math

from dgf_differentiator.kernel.layout import BANK

_slot = count(BANK)

# Sampling.
PACE = next(_slot)  # the mean interval
SAMPLES = next(_slot)
STAMP_SHIFT = next(_slot)
JITTER_SEEN = next(_slot)
JITTER_POWER = next(_slot)

# The block of samples being averaged.
BLOCK = next(_slot)
FILLED = next(_slot)
TIME_SUM = next(_slot)
VALUE_SUM = next(_slot)

# The bank as a whole.
STEPS = next(_slot)  # 0 until it has started
BORN = next(_slot)
RETUNE_AT = next(_slot)
BANK_TIME = next(_slot)
STRIDE = next(_slot)  # the time between blocks that the gains are made for
PHASE = next(_slot)  # STRIDE, in the bank's unit of time
AHEAD = next(_slot)  # how many blocks ahead the filters are judged
VARIANCE = next(_slot)
BLEND = next(_slot)  # value and four derivatives
RING = 32
TARGETS = BLEND + 5  # the times that the last RING forecasts are for

# Within one filter's slots: value and four derivatives, their gains, then these.
GAINS, SCORE, WEIGHT, FORECASTS = 5, 10, 11, 12
_FILTER_SIZE = FORECASTS + RING

# Order (2 is constant velocity), bandwidth in the bank's unit, and a handicap in log odds.
_FILTERS = (
    (2, 28.0, 5.0),
    (2, 0.67, 4.0),
    (2, 0.38, 3.4),
    (3, 0.98, 0.1),
    (3, 0.16, -1.7),
    (4, 7.9, -0.2),
    (4, 0.94, -1.0),
    (4, 0.19, -1.9),
    (5, 0.52, 0.8),
    (5, 0.24, -0.6),
    (5, 0.04, -1.3),
)
# By order: 1 spreads the poles as a steady Kalman filter does, and 0 makes them all real.
_POLE_SPREAD = {2: 0.72, 3: 0.59, 4: 0.98, 5: 1.1}


def _polynomial(order: int) -> tuple[float, ...]:
    """Return c1 to c5 of the characteristic polynomial sⁿ + c1 sⁿ⁻¹ + …, at unit bandwidth."""
    terms = [1.0 + 0.0j] + [0.0j] * 5
    for k in range(order):
        root = cmath.exp(1j * math.pi * ((k + 0.5) / order - 0.5) * _POLE_SPREAD[order])
        terms = [term + root * lower for term, lower in zip(terms, [0.0, *terms], strict=False)]
    return tuple(term.real for term in terms[1:])


# For each filter: its first slot, its order and its handicap.
MEMBERS = tuple(
    (TARGETS + RING + index * _FILTER_SIZE, order, handicap)
    for index, (order, _, handicap) in enumerate(_FILTERS)
)
DESIGNS = tuple((bandwidth, *_polynomial(order)) for order, bandwidth, _ in _FILTERS)
SIZE = MEMBERS[-1][0] + _FILTER_SIZE
