"""A generating function as a table, in logarithms, where the whole range is well scaled."""

from functools import lru_cache
import math

import numpy as np
from scipy.interpolate import make_interp_spline

from dgf_differentiator.errors import SettingError
from dgf_differentiator.theory.functions import Phi

STEP = 0.01  # of log x
_LARGEST = 1e100


class ConditionError(SettingError):
    """A function fails one of the paper's conditions.

    Attributes
    ----------
    condition : str
        'DGF (i)' to 'DGF (v)', or 'admissibility (i)' to 'admissibility (iii)'.
    """

    def __init__(self, condition: str, finding: str) -> None:
        """Name the condition, and say what was found."""
        super().__init__(f'dgf fails the condition {condition}: {finding}.')
        self.condition = condition


def evaluate(phi: Phi, x: float) -> float:
    """Return Φ(x): infinity where it overflows, NaN where it is not a real number."""
    try:
        with np.errstate(all='ignore'):
            value = phi(x)
        return math.nan if isinstance(value, complex) else float(value)
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        return math.nan
    except Exception as error:  # the user's code
        raise SettingError(
            f'dgf fails at x = {x:g} ({type(error).__name__}: {error}). '
            'It must take one float and return one.'
        ) from None


class Curve:
    """Φ for x > 0, on an even grid of s = log x.

    Attributes
    ----------
    s, p : ndarray
        log x and log Φ.
    slope, bend : ndarray
        The first and second derivative of p by s.
    """

    def __init__(self, phi: Phi) -> None:
        """Sample `phi` from where it has become √x up to 1e100."""
        first = math.log(_smallest_x(phi))
        logs = []
        for s in np.arange(first, math.log(_LARGEST), STEP).tolist():
            value = evaluate(phi, math.exp(s))
            if value > _LARGEST:
                break
            if not value > 0.0:
                condition = 'DGF (ii)' if math.isnan(value) else 'DGF (iii)'
                finding = f'Φ must rise smoothly from 0, but Φ({math.exp(s):.3g}) is {value:g}'
                raise ConditionError(condition, finding)
            logs.append(math.log(value))
        if len(logs) < 100:
            raise ConditionError('DGF (ii)', 'Φ must be finite near 0')
        self.p = np.array(logs)
        self.s = first + STEP * np.arange(len(logs))
        spline = make_interp_spline(self.s, self.p, k=5)
        self.slope = spline(self.s, 1)
        self.bend = spline(self.s, 2)

    @property
    def log_derivative(self) -> np.ndarray:
        """Log Φ' on the grid."""
        return self.p - self.s + np.log(self.slope)

    @property
    def growth_ratio(self) -> np.ndarray:
        """|Φ''| / (2 Φ'³) on the grid."""
        curvature = np.abs(self.bend + self.slope * (self.slope - 1.0))
        return 0.5 * curvature / self.slope**3 * np.exp(self.s - 2.0 * self.p)


def _smallest_x(phi: Phi) -> float:
    """Stop where Φ has become √x: further down, a user's formula may drown in rounding."""
    decades = [10.0**-power for power in range(3, 81)]
    near = [abs(evaluate(phi, x) / math.sqrt(x) - 1.0) < 5e-5 for x in decades]
    return next((decades[i] for i in range(1, len(near)) if near[i - 1] and near[i]), 1e-9)


curve_of = lru_cache(maxsize=16)(Curve)
