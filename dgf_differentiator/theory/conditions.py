"""Numerical checks of the paper's two definitions, and the constants B, C and D.

A check on a grid is evidence, not proof: a feature narrower than 1% of x can be missed.
"""

from bisect import bisect_left
from functools import lru_cache
import math

import numpy as np
from scipy.integrate import simpson

from dgf_differentiator.kernel.solvers import Solver, solve_sqrt
from dgf_differentiator.theory.curve import STEP, ConditionError, Curve, curve_of, evaluate
from dgf_differentiator.theory.functions import Admissible, Dgf, Phi, load


def check_dgf(dgf: Dgf) -> None:
    """Raise `ConditionError` unless `dgf` is a differentiator generating function.

    A function that has no real value for x < 0 is extended as an odd one.
    """
    checked_curve(load(dgf))


def checked_curve(phi: Phi) -> Curve:
    """Return the table of `phi`, once it has passed the conditions of a DGF."""
    for x in (1e-3, 0.1, 0.7, 3.0, 20.0):
        right, left = evaluate(phi, x), evaluate(phi, -x)
        if abs(left + right) > 1e-9 * abs(right):
            finding = f'Φ must be odd, but Φ({x:g}) = {right:g} and Φ({-x:g}) = {left:g}'
            raise ConditionError('DGF (i)', finding)
    curve = curve_of(phi)
    falling = np.diff(curve.p) <= 0.0
    if falling.any():
        finding = f"Φ' must be positive, but is not near x = {_where(curve, falling)}"
        raise ConditionError('DGF (iii)', finding)
    # Where Φ is smooth, a plain second difference agrees with the spline's.
    inner = curve.bend[1:-1]
    rough = np.abs(np.diff(curve.p, 2) / STEP**2 - inner) > 0.01 * (1.0 + np.abs(inner))
    if rough.any() or curve.slope.min() <= 0.0:
        finding = f"Φ' and Φ'' must be continuous, but break near x = {_where(curve, rough)}"
        raise ConditionError('DGF (ii)', finding)
    if curve.slope[0] > 0.999:
        raise ConditionError(
            'DGF (iv)', "Φ' must grow without bound as x tends to 0, but does not"
        )
    if abs(curve.growth_ratio[0] - 1.0) > 0.01:
        finding = (
            f"|Φ''| / (2 Φ'³) must tend to 1 at 0, but is {curve.growth_ratio[0]:.3g} at "
            f'x = {math.exp(curve.s[0]):.0e}. Make Φ behave like √x near 0'
        )
        raise ConditionError('DGF (v)', finding)
    return curve


def constants(dgf: Dgf) -> tuple[float, float, float]:
    """Compute B, C and D numerically, or raise `ConditionError` if `dgf` is not admissible."""
    curve = checked_curve(load(dgf))
    integrand = np.exp(curve.s - curve.p)
    body = simpson(integrand, dx=STEP) + 2.0 * integrand[0]
    tail = integrand[-1] / (curve.slope[-1] - 1.0) if curve.slope[-1] > 1.0 else math.inf
    if tail > 1e-4 * body:
        finding = (
            'the integral of 1/Φ must be finite, but diverges or converges too slowly to verify, '
            'so there is no fixed convergence time. Make Φ grow faster than x'
        )
        raise ConditionError('admissibility (i)', finding)
    C = _supremum(np.exp(-curve.log_derivative), 'admissibility (ii)', "1/Φ'")
    D = _supremum(curve.growth_ratio, 'admissibility (iii)', "|Φ''| / (2 Φ'³)")
    return float(body + tail), C, max(D, 1.0)  # the ratio tends to 1 at 0


@lru_cache(maxsize=16)
def admit(phi: Phi) -> Admissible:
    """Check a user's function, and prepare it for tuning and running."""
    return Admissible(*constants(phi), _table_solver(curve_of(phi)))


def _where(curve: Curve, mask: np.ndarray) -> str:
    return f'{math.exp(curve.s[np.argmax(mask)]):.3g}'


def _supremum(values: np.ndarray, condition: str, name: str) -> float:
    """Return the largest value, refined by a parabola through its neighbours."""
    top = int(np.argmax(values))
    if top > 0.9 * len(values):
        raise ConditionError(condition, f'{name} must be bounded, but keeps growing with x')
    if top == 0:
        return float(values[0])
    left, middle, right = values[top - 1 : top + 2]
    return float(middle + (left - right) ** 2 / (8.0 * (2.0 * middle - left - right)))


def _table_solver(curve: Curve) -> Solver:
    """Solve the implicit step on the table, so that no user code runs, or fails, per sample."""
    xs = np.exp(curve.s).tolist()
    phis = np.exp(curve.p).tolist()
    nus = (2.0 * np.exp(curve.p + curve.log_derivative)).tolist()

    def solve(c: float, a1: float, a2: float) -> tuple[float, float]:
        def left_side(i: int) -> float:
            return xs[i] + a1 * phis[i] + a2 * nus[i]

        if left_side(0) >= c:
            return solve_sqrt(c, a1, a2)
        i = bisect_left(range(len(xs)), c, 1, len(xs) - 1, key=left_side)
        share = (c - left_side(i - 1)) / (left_side(i) - left_side(i - 1))
        return xs[i - 1] + share * (xs[i] - xs[i - 1]), nus[i - 1] + share * (nus[i] - nus[i - 1])

    return solve
