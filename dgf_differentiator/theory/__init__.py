"""Every result of the paper as a function. SciPy loads with the first one that needs it.

`gains` is any triple (k1, k2, k3). `dgf` is 'ured', 'exp', 'module:attribute' or a function.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dgf_differentiator.moved import submodule
from dgf_differentiator.theory.bounds import (
    Gains,
    largest_lipschitz,
    lower_bound,
    perturbed,
    scale,
    upper_bound,
)
from dgf_differentiator.theory.functions import Admissible
from dgf_differentiator.theory.generating import admissible
from dgf_differentiator.theory.tuning import EXACT_MARGIN, normalized_triple

if TYPE_CHECKING:
    from dgf_differentiator.theory.conditions import check_dgf, constants
    from dgf_differentiator.theory.convergence import (
        convergence_time,
        convergence_time_bound,
        global_time,
    )
    from dgf_differentiator.theory.curve import ConditionError
    from dgf_differentiator.theory.deadline import tightness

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


def __getattr__(name: str) -> Any:
    if name in __all__:
        for part in ('curve', 'conditions', 'convergence', 'deadline'):
            if hasattr(module := import_module(f'{__name__}.{part}'), name):
                return getattr(module, name)
    return submodule(__name__, name)
