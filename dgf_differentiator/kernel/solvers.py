"""The implicit step's equation, x + a1 Φ(x) + a2 N(x) = c with N = 2 Φ Φ', for each built-in Φ.

Each solver needs c > a2, and returns x and N(x).
"""

from collections.abc import Callable
import math
from typing import Final

Solver = Callable[[float, float, float], tuple[float, float]]  # (c, a1, a2) -> (x, N(x))

_MOST_ITERATIONS: Final = 100
# Newton's method squares the relative error, so the step after this one is below rounding.
_CONVERGED: Final = 1e-8


def quadratic_root(a: float, b: float, c: float) -> float:
    """Return the positive root of a w² + b w = c, without cancellation."""
    return 2.0 * c / (b + math.sqrt(b * b + 4.0 * a * c))


def solve_sqrt(c: float, a1: float, a2: float) -> tuple[float, float]:
    """Solve for Φ = √x, the super-twisting algorithm, in closed form."""
    w = quadratic_root(1.0, a1, c - a2)
    return w * w, 1.0


def solve_ured(c: float, a1: float, a2: float) -> tuple[float, float]:
    """Solve for Φ = √x + √x³. In w = √x it is convex, so Newton descends from an upper bound."""
    rest = c - a2
    square = 1.0 + 4.0 * a2
    fourth = 3.0 * a2
    w = quadratic_root(square, a1, rest)
    if w > 1.0:
        w = min(w, (rest / a1) ** (1.0 / 3.0), math.sqrt(math.sqrt(rest / fourth)))
    for _ in range(_MOST_ITERATIONS):
        excess = w * (a1 + w * (square + w * (a1 + w * fourth))) - rest
        change = excess / (a1 + w * (2.0 * square + w * (3.0 * a1 + w * 4.0 * fourth)))
        w -= change
        if change <= _CONVERGED * w:
            break
    x = w * w
    return x, 1.0 + x * (4.0 + 3.0 * x)


def solve_exp(c: float, a1: float, a2: float) -> tuple[float, float]:
    """Solve for Φ = √(eˣ − 1) in z = Φ, where nothing overflows.

    The equation is not convex in z, so Newton's method is kept inside a bracket.
    """
    rest = c - a2
    low = quadratic_root(1.0 + a2, a1, rest)
    high = quadratic_root(a2, a1, rest)
    if rest < 100.0:
        high = min(high, math.sqrt(math.expm1(rest)))
    z = low if low < 1.0 else high
    for _ in range(_MOST_ITERATIONS):
        excess = math.log1p(z * z) + z * (a1 + a2 * z) - rest
        if excess > 0.0:
            high = z
        else:
            low = z
        change = excess / (2.0 * z / (1.0 + z * z) + a1 + 2.0 * a2 * z)
        z -= change
        if abs(change) <= _CONVERGED * z:
            break
        if not low < z < high:
            z = math.sqrt(low * high)
    return math.log1p(z * z), 1.0 + z * z
