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
PULL = next(_slot)
BEST = next(_slot)  # the lowest score
VARIANCE = next(_slot)
BLEND = next(_slot)  # value and four derivatives

# Two judges score the filters' forecasts, over a short and a long window. Within each one's slots:
WINDOW, LENGTH, SEEN, OUTCOME, LATENESS, TARGET, ROUNDS, MISS, FORECAST = range(9)
NEAR = BLEND + 5
FAR = NEAR + 9

# Within one filter's slots: value and four derivatives, their gains, then these.
GAINS, SCORE, STANDING, NEAR_FORECAST, FAR_FORECAST = 5, 10, 11, 12, 13
_FILTER_SIZE = 14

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


STARTS = tuple(FAR + 9 + index * _FILTER_SIZE for index in range(len(_FILTERS)))
ORDERS = tuple(order for order, *_ in _FILTERS)
MEMBERS = tuple(zip(STARTS, ORDERS, strict=True))
HANDICAPS = tuple(handicap for *_, handicap in _FILTERS)
DESIGNS = tuple((width, *_polynomial(order, spread)) for order, width, spread, _ in _FILTERS)
SIZE = STARTS[-1] + _FILTER_SIZE
