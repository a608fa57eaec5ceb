"""How tight the deadline of tuned gains is."""

from typing import Any

from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.spec import build
from dgf_differentiator.theory.bounds import discriminant, lower_bound
from dgf_differentiator.theory.convergence import global_time
from dgf_differentiator.theory.tuning import gains_for


def tightness(L: float, T: float, **settings: Any) -> float:
    """Return the most by which the deadline T can exceed the true global time, as a ratio.

    This is the paper's tightness theorem: T over the lower bound for the tuned gains. It has no
    lower bound for k1² < 8 k2, so there the global time for L = 0 takes that place.
    """
    checked = build(Settings, {'L': L, 'T': T, **settings})
    gains = gains_for(checked)
    shortest = lower_bound if discriminant(gains.k1, gains.k2) >= 0.0 else global_time
    return checked.T / shortest(gains, checked.dgf)
