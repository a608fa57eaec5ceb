"""Generating functions Φ: the paper's two, and loading a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
import importlib
import math
from operator import attrgetter
import re

from dgf_differentiator.errors import SettingError, suggestion
from dgf_differentiator.kernel.solvers import Solver, solve_exp, solve_ured

Phi = Callable[[float], float]
Dgf = str | Phi


@dataclass(frozen=True)
class Admissible:
    """An admissible generating function: the paper's constants, and its implicit step.

    B = ∫ 1/Φ over x > 0, C = sup 1/Φ' and D = sup |Φ''| / (2 Φ'³).
    """

    B: float
    C: float
    D: float
    solve: Solver


def ured(x: float) -> float:
    """Return √x + √x³, which generates the uniform robust exact differentiator."""
    return math.copysign(math.sqrt(abs(x)) * (1.0 + abs(x)), x)


def exp(x: float) -> float:
    """Return √(eˣ − 1), the paper's exponential generating function."""
    return math.copysign(math.sqrt(math.expm1(abs(x))), x)


_BY_NAME: dict[str, Phi] = {'ured': ured, 'exp': exp}
BUILT_IN: dict[Phi, Admissible] = {
    ured: Admissible(math.pi, 1.0 / math.sqrt(3.0), 1.0, solve_ured),
    exp: Admissible(math.pi, 1.0, 1.0, solve_exp),
}


def is_built_in(dgf: Dgf) -> bool:
    """Whether `dgf` names one of the paper's functions."""
    return dgf in _BY_NAME or dgf in BUILT_IN


def load(dgf: Dgf) -> Phi:
    """Return the function that `dgf` names: a built-in one, or ``module:attribute``."""
    if not isinstance(dgf, str):
        return dgf
    if dgf in _BY_NAME:
        return _BY_NAME[dgf]
    if not re.fullmatch(r'\w[\w.]*:\w[\w.]*', dgf):
        raise SettingError(
            f"dgf is {dgf!r}, but must be 'ured', 'exp' or module:attribute."
            + suggestion(dgf, _BY_NAME)
        )
    module, attribute = dgf.split(':')
    try:
        function = attrgetter(attribute)(importlib.import_module(module))
    except Exception as error:  # importing runs the user's code
        raise SettingError(
            f'dgf is {dgf!r}, which cannot be loaded ({type(error).__name__}: {error}). '
            'Check the name, and that the module is on PYTHONPATH.'
        ) from None
    if not callable(function):
        raise SettingError(f'dgf is {dgf!r}, which is not a function. Name a function of x.')
    return function
