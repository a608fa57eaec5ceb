"""The paper's closed-form results on gains and convergence time."""

import math
from typing import NamedTuple

from dgf_differentiator.errors import SettingError
from dgf_differentiator.theory.functions import Dgf
from dgf_differentiator.theory.generating import admissible

Triple = tuple[float, float, float]


class Gains(NamedTuple):
    """The differentiator's parameters k1, k2 and k3."""

    k1: float
    k2: float
    k3: float


def checked_gains(gains: Triple) -> Gains:
    """Return `gains` as `Gains`, or raise `SettingError` unless all three are positive."""
    try:
        result = Gains(*map(float, gains))
    except (TypeError, ValueError):
        raise SettingError(f'gains is {gains!r}, but must be three numbers: k1, k2, k3.') from None
    for name, gain in result._asdict().items():
        if not 0.0 < gain < math.inf:
            raise SettingError(f'{name} is {gain!r}, but must be a finite number above 0.')
    return result


def discriminant(k1: float, k2: float) -> float:
    """Return k1² − 8 k2, as exactly 0 where only rounding tells the two apart."""
    difference = k1 * k1 - 8.0 * k2
    return 0.0 if abs(difference) <= 1e-11 * k1 * k1 else difference


def _real_root(k1: float, k2: float, result: str) -> float:
    if discriminant(k1, k2) < 0.0:
        raise SettingError(
            f'k1 is {k1:g}, but the {result} needs k1 of at least sqrt(8 k2) = '
            f'{math.sqrt(8.0 * k2):g}. Use global_time for these gains.'
        )
    return math.sqrt(discriminant(k1, k2))


def largest_lipschitz(gains: Triple, dgf: Dgf = 'ured') -> float:
    """Return L̄: fixed-time convergence is guaranteed for every L below it.

    L̄ = k2/D if k1² ≥ 8 k2, and otherwise k2/D · tanh(π k1 / (2 √(8 k2 − k1²))).
    """
    k1, k2, _ = checked_gains(gains)
    shortfall = -discriminant(k1, k2)
    damping = math.tanh(0.5 * math.pi * k1 / math.sqrt(shortfall)) if shortfall > 0.0 else 1.0
    return k2 / admissible(dgf).D * damping


def perturbed(time: float, gains: Triple, L: float, dgf: Dgf = 'ured') -> float:
    """Turn a convergence time for L = 0 into a bound for |f''| ≤ L: time / (1 − L/L̄)."""
    largest = largest_lipschitz(gains, dgf)
    if not 0.0 <= L < largest:
        raise SettingError(f'L is {L!r}, but these gains need it from 0 to below {largest:g}.')
    return time / (1.0 - L / largest)


def scale(gains: Triple, L: float, alpha: float, beta: float) -> tuple[Gains, float, float]:
    """Apply the scaling law. Return (α k1, α² k2, β k3), α² L, and the time's factor 1/(α β)."""
    k1, k2, k3 = checked_gains(gains)
    if not (alpha > 0.0 and beta > 0.0):
        raise SettingError(f'alpha and beta are {alpha!r} and {beta!r}, but must be above 0.')
    return Gains(alpha * k1, alpha * alpha * k2, beta * k3), alpha * alpha * L, 1 / (alpha * beta)


def lower_bound(gains: Triple, dgf: Dgf = 'ured') -> float:
    """Return a lower bound on the global convergence time, for any L. Needs k1² ≥ 8 k2.

    It is 2 B / ((k1 − √(k1² − 8 k2)) k3), here in a form without cancellation.
    """
    k1, k2, k3 = checked_gains(gains)
    return admissible(dgf).B * (k1 + _real_root(k1, k2, 'lower bound')) / (4.0 * k2 * k3)


def upper_bound(gains: Triple, dgf: Dgf = 'ured', L: float = 0.0) -> float:
    """Return the paper's upper bound on the global convergence time. Needs k1² ≥ 8 k2.

    For L = 0 it is T̃ = (C atanh(r/k1)/r + B (k1² + 4 k2)/(2 k1 k2)) / k3, r = √(k1² − 8 k2).
    """
    k1, k2, k3 = checked_gains(gains)
    constants = admissible(dgf)
    root = _real_root(k1, k2, 'upper bound')
    turning = math.log1p(root * (k1 + root) / (4.0 * k2)) / (2.0 * root) if root else 1.0 / k1
    time = (constants.C * turning + constants.B * (k1 * k1 + 4.0 * k2) / (2.0 * k1 * k2)) / k3
    return perturbed(time, gains, L, dgf)
