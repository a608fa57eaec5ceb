"""Convergence times, from the paper's integral T = ∫ ½ Ψ'(z1(τ)) dτ.

Here Ψ is the inverse of Φ, and z = (Φ(x1), x2) follows the linear system dz/dτ = A z.
"""

from functools import lru_cache
import math

import numpy as np
from scipy.optimize import minimize_scalar

from dgf_differentiator.errors import SettingError
from dgf_differentiator.theory.bounds import (
    Triple,
    checked_gains,
    discriminant,
    lower_bound,
    perturbed,
)
from dgf_differentiator.theory.conditions import checked_curve
from dgf_differentiator.theory.curve import evaluate
from dgf_differentiator.theory.functions import Dgf, Phi, load
from dgf_differentiator.theory.generating import admissible

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NEGLIGIBLE = math.log(1e-8)
_GRADING = 3.0 ** -np.arange(20.0)


class _Integral:
    """The integral for k3 = 1, along z1 with a given start and slope at τ = 0."""

    def __init__(self, phi: Phi, k1: float, k2: float) -> None:
        curve = checked_curve(phi)
        # One more point carries Ψ' = 2 z down from the table's lower end.
        self._log_z = np.concatenate([[curve.p[0] - 1e3], curve.p])
        self._log_psi = np.concatenate([[-curve.log_derivative[0] - 1e3], -curve.log_derivative])
        self.log_top = self._log_z[self._log_psi > _NEGLIGIBLE][-1]
        self.oscillates = discriminant(k1, k2) < 0.0
        self.omega = math.sqrt(abs(discriminant(k1, k2))) / 4.0
        self.fast = k1 / 4.0 + (0.0 if self.oscillates else self.omega)
        self.slow = self.fast if self.oscillates else k2 / (2.0 * self.fast)

    def __call__(self, start: float, slope: float, whole_line: bool = False) -> float:
        drive = slope + self.slow * start
        log_size = math.log(abs(start) + abs(drive) / self.fast)
        last = (max(log_size, 0.0) - _NEGLIGIBLE + 6.0) / self.slow
        first = -(max(self.log_top - log_size, 0.0) + 6.0) / self.fast if whole_line else 0.0
        # The integrand has a narrow peak beside each zero of z1, so the panels shrink there.
        zeros = self._zeros(start, drive, first, last)
        reach = min(1.0 / self.slow, 1.0 / self.omega if self.oscillates else math.inf)
        graded = np.add.outer(zeros, reach * np.concatenate([-_GRADING, _GRADING])).ravel()
        even = [np.arange(0.0, first, -0.5 / self.fast), np.arange(0.0, last, 0.5 / self.slow)]
        edges = np.unique(np.clip(np.concatenate([graded, zeros, *even]), first, last))
        half = 0.5 * np.diff(edges)
        tau = (edges[:-1] + half)[:, None] + half[:, None] * _NODES
        log_z = np.log(np.abs(self._undamped(start, drive, tau)) + 1e-300) - self.slow * tau
        psi = np.exp(np.interp(log_z, self._log_z, self._log_psi))
        return float(0.5 * half @ (psi @ _WEIGHTS))

    def _undamped(self, start: float, drive: float, tau: np.ndarray) -> np.ndarray:
        """Return z1 without its factor exp(−slow τ)."""
        if self.oscillates:
            return start * np.cos(self.omega * tau) + drive * np.sin(self.omega * tau) / self.omega
        if self.omega == 0.0:
            return start + drive * tau
        return start - drive * np.expm1(-2.0 * self.omega * tau) / (2.0 * self.omega)

    def _zeros(self, start: float, drive: float, first: float, last: float) -> np.ndarray:
        """Return 0, where the fast mode needs small panels too, and the zeros of z1."""
        zeros = [0.0]
        if self.oscillates:
            phase = math.atan2(-start * self.omega, drive)
            turns = np.arange(first * self.omega // math.pi - 1, last * self.omega / math.pi + 2)
            zeros.extend((phase + math.pi * turns) / self.omega)
        elif start * drive < 0.0:
            ratio = 2.0 * self.omega * start / drive
            if ratio > -1.0:
                zeros.append(-math.log1p(ratio) / (2.0 * self.omega) if ratio else -start / drive)
        return np.array(zeros)


def convergence_time(error: tuple[float, float], gains: Triple, dgf: Dgf = 'ured') -> float:
    """Return the time to converge from `error` = (f − y1, f' − y2) when f'' = 0.

    This holds for any DGF, admissible or not.
    """
    k1, k2, k3 = checked_gains(gains)
    phi = load(dgf)
    integral = _Integral(phi, k1, k2)
    x1, x2 = error
    z1 = math.copysign(evaluate(phi, k3 * k3 * abs(x1)), x1) if x1 else 0.0
    if not (abs(z1) <= 1e100 and abs(k3 * x2) <= 1e100):
        raise SettingError(f'error is {error!r}, but Φ(k3² x1) and k3 x2 must be within ±1e100.')
    return integral(z1, 0.5 * (k3 * x2 - k1 * z1)) / k3 if z1 or x2 else 0.0


def convergence_time_bound(
    error: tuple[float, float], gains: Triple, L: float, dgf: Dgf = 'ured'
) -> float:
    """Return a bound on the time to converge from `error`, for every signal with |f''| ≤ L."""
    return perturbed(convergence_time(error, gains, dgf), gains, L, dgf)


def global_time(gains: Triple, dgf: Dgf = 'ured') -> float:
    """Return the longest convergence time over all initial errors when f'' = 0, by search."""
    k1, k2, k3 = checked_gains(gains)
    admissible(dgf)
    return _search(load(dgf), k1 / math.sqrt(k2)) / (math.sqrt(k2) * k3)  # by the scaling law


@lru_cache(maxsize=64)
def _search(phi: Phi, k1: float) -> float:
    """Search the trajectories that cross z1 = 0, by the size of their slope there.

    With real eigenvalues the others take at most the lower bound, which a finite search only
    approaches, so it is added as a candidate. With complex ones the slopes repeat each half turn.
    """
    integral = _Integral(phi, k1, 1.0)
    widest = 40.0
    if integral.oscillates and (decay := math.pi * integral.slow / integral.omega) < widest:
        grid = np.linspace(-0.6 * decay, 0.6 * decay, 12 + int(4.0 * decay))
    else:
        grid = np.linspace(-widest / 2.0, widest / 2.0, 121)

    def time(log_slope: float) -> float:
        return integral(0.0, math.exp(log_slope), whole_line=True)

    times = [time(log_slope) for log_slope in grid]
    best, step = grid[np.argmax(times)], grid[1] - grid[0]
    peak = minimize_scalar(
        lambda log_slope: -time(log_slope),
        bounds=(best - step, best + step),
        method='bounded',
        options={'xatol': 1e-3},
    )
    limit = 0.0 if integral.oscillates else lower_bound((k1, 1.0, 1.0), phi)
    return max(*times, -float(peak.fun), limit)
