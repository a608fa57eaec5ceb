"""Every result of the paper as a function. Needs SciPy.

`gains` is any triple (k1, k2, k3). `dgf` is 'ured', 'exp', 'module:attribute' or a function.
"""

from dgf_differentiator.bounds import (
    Gains,
    largest_lipschitz,
    lower_bound,
    perturbed,
    scale,
    upper_bound,
)
from dgf_differentiator.generating import Admissible, admissible
from dgf_differentiator.theory.conditions import check_dgf, constants
from dgf_differentiator.theory.curve import ConditionError
from dgf_differentiator.theory.times import (
    convergence_time,
    convergence_time_bound,
    global_time,
    tightness,
)
from dgf_differentiator.tuning import EXACT_MARGIN, normalized_triple

__all__ = [
    'EXACT_MARGIN',
    'Admissible',
    'ConditionError',
    'Gains',
    'admissible',
    'check_dgf',
    'constants',
    'convergence_time',
    'convergence_time_bound',
    'global_time',
    'largest_lipschitz',
    'lower_bound',
    'normalized_triple',
    'perturbed',
    'scale',
    'tightness',
    'upper_bound',
]
