"""The paper's tuning theorem: gains that meet a deadline T under a bound L."""

import math
from typing import Any

from dgf_differentiator.settings import GAMMA_PER_L, Settings
from dgf_differentiator.settings.spec import build
from dgf_differentiator.theory.bounds import Gains, largest_lipschitz, scale, upper_bound
from dgf_differentiator.theory.functions import Dgf, is_built_in
from dgf_differentiator.theory.generating import admissible

# A search finds a supremum from below. It agrees with closed forms to 0.01%.
EXACT_MARGIN = 1.01


def tune(L: float | None = None, T: float | None = None, **settings: Any) -> Gains:
    """Return gains that converge within `T` seconds from any state, whenever |f''| ≤ `L`.

    With a normalized triple k̃ and its time bound T̃, the gains are
    k1 = k̃1 √γ, k2 = k̃2 γ and k3 = k̃3 √γ T̃ / ((γ − L) T).

    Parameters
    ----------
    L, T
        Bound on the second derivative, and the deadline in seconds. Both are required.
    **settings
        `dgf`, `gamma`, `k1_normalized` and `time_bound`, which may also be T̃ as a number.
    """
    return gains_for(build(Settings, {'L': L, 'T': T, **settings}))


def gamma_for(settings: Settings) -> float:
    """Return γ as given, or its default."""
    return settings.gamma or GAMMA_PER_L * settings.L


def gains_for(settings: Settings) -> Gains:
    """Return the gains for checked settings."""
    gamma = gamma_for(settings)
    root = math.sqrt(gamma)
    k1, k2, k3 = normalized_triple(settings.k1_normalized, settings.dgf)
    stretch = root / (gamma - settings.L) * normalized_time(settings) / settings.T
    return Gains(k1 * root, k2 * gamma, k3 * stretch)


def normalized_triple(k1_normalized: float, dgf: Dgf = 'ured') -> Gains:
    """Return the triple with k3 = 1 that tolerates L up to exactly 1.

    It is (k1_normalized, 1, 1) for D = 1 and k1_normalized ≥ √8. Below √8, k2 grows to make up
    for the oscillation. For D > 1 the triple is then scaled to (k1 √D, k2 D, 1).
    """
    low = high = 1.0
    while largest_lipschitz((k1_normalized, high, 1.0)) < 1.0:
        low, high = high, 2.0 * high
    while high - low > 1e-14 * high:
        middle = 0.5 * (low + high)
        if largest_lipschitz((k1_normalized, middle, 1.0)) < 1.0:
            low = middle
        else:
            high = middle
    return scale((k1_normalized, high, 1.0), 0.0, math.sqrt(admissible(dgf).D), 1.0)[0]


def needs_search(settings: Settings) -> bool:
    """Whether T̃ takes a numerical search, which loads SciPy and can take a second."""
    if not isinstance(settings.time_bound, str):
        return False
    return settings.time_bound == 'exact' or not is_built_in(settings.dgf)


def normalized_time(settings: Settings) -> float:
    """Return T̃, the bound on the normalized triple's convergence time for L = 0."""
    if not isinstance(settings.time_bound, str):
        return settings.time_bound
    triple = normalized_triple(settings.k1_normalized, settings.dgf)
    if not needs_search(settings):
        return upper_bound(triple, settings.dgf)
    from dgf_differentiator.theory.convergence import global_time

    exact = EXACT_MARGIN * global_time(triple, settings.dgf)
    if settings.time_bound == 'exact':
        return exact
    # The formula's proof seems to lose a factor of 4 in one term, so for a function other than
    # the paper's it is checked against the search.
    return max(upper_bound(triple, settings.dgf), exact)
