"""A zero-phase low-pass for uneven samples: a penalised B-spline (P-spline).

It minimises Σ (x − s(t))² + λ ∫ (dᵐs/dtᵐ)² dt. On even samples its gain is 1 / (1 + (f/f_c)²ᵐ),
which is that of a Butterworth filter of order m run forward and backward. The knots are spaced
by the cut-off and not by the samples, which keeps the equations well conditioned.
"""

import math

import numpy as np

from dgf_differentiator.identify.triples import Samples

_DEGREE = 5
_KNOTS_PER_PERIOD = 8.0  # at the cut-off
_RIDGE = 1e-9  # makes a run with fewer samples than the order a straight line

# Row j is the polynomial, in the fraction of an interval, of the j-th B-spline that covers it.
_BASIS = np.array(
    [
        [
            sum(
                (-1) ** k * math.comb(_DEGREE + 1, k) * (_DEGREE - j - k) ** (_DEGREE - power)
                for k in range(_DEGREE - j + 1)
            )
            * math.comb(_DEGREE, power)
            for power in range(_DEGREE + 1)
        ]
        for j in range(_DEGREE + 1)
    ]
) / math.factorial(_DEGREE)


class Spline:
    """One curve for each run of the samples, which must be numbered from 0 without holes.

    `cutoff` is in Hz, and `interval` is the usual time between samples.
    """

    def __init__(self, samples: Samples, cutoff: float, order: int, interval: float) -> None:
        """Fit the curves. Time and memory grow in proportion to the samples."""
        from scipy.linalg import solveh_banded

        t, x, runs = samples
        first = np.flatnonzero(np.diff(runs, prepend=-1))
        last = np.append(first[1:], len(t)) - 1
        self._spacing = max(interval, 1.0 / (_KNOTS_PER_PERIOD * cutoff))
        self._start, lengths = t[first], t[last] - t[first]
        self._pieces = (lengths / self._spacing).astype(int) + 1
        sizes = self._pieces + _DEGREE
        self._offset = np.cumsum(sizes) - sizes
        # Only the distance from each run's chord is fitted, so a large offset costs no digits.
        self._level = x[first]
        self._slope = (x[last] - x[first]) / np.where(lengths > 0.0, lengths, 1.0)
        rest = x - self._level[runs] - self._slope[runs] * (t - self._start[runs])

        piece, fraction = self._locate(t, runs)
        size = int(sizes.sum())
        bands, right = np.zeros((_DEGREE + 1, size)), np.zeros(size)
        basis = [np.polyval(row[::-1], fraction) for row in _BASIS]
        for j, one in enumerate(basis):
            right[j:] += np.bincount(piece, one * rest, size - j)
            for k in range(j, _DEGREE + 1):
                bands[k - j, j:] += np.bincount(piece, one * basis[k], size - j)
        density, owner = self._spacing / interval, np.repeat(np.arange(len(sizes)), sizes)
        _penalise(
            bands, owner, order, density / (math.tau * cutoff * self._spacing) ** (2 * order)
        )
        _penalise(bands, owner, 2, density * _RIDGE)
        _penalise(bands, owner, 0, _RIDGE * (lengths == 0.0)[owner])
        self._weights = solveh_banded(bands, right, overwrite_ab=True, lower=True)

    def __call__(self, t: np.ndarray, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the value and the derivative at times that lie within the given runs."""
        piece, fraction = self._locate(t, runs)
        value, derivative = np.zeros(len(t)), np.zeros(len(t))
        for column in _BASIS.T[::-1]:  # Horner's rule
            derivative = derivative * fraction + value
            value = value * fraction + np.correlate(self._weights, column)[piece]
        chord = self._level[runs] + self._slope[runs] * (t - self._start[runs])
        return chord + value, self._slope[runs] + derivative / self._spacing

    def _locate(self, t: np.ndarray, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the piece of the spline that each time is in, and how far into it."""
        knots = (t - self._start[runs]) / self._spacing
        piece = np.clip(knots.astype(int), 0, self._pieces[runs] - 1)
        return self._offset[runs] + piece, knots - piece


def _penalise(
    bands: np.ndarray, owner: np.ndarray, order: int, weight: float | np.ndarray
) -> None:
    """Add the squared differences of the coefficients, wherever they belong to one run."""
    count = len(owner) - order
    within = weight * (owner[:count] == owner[order:])
    difference = [(-1) ** k * math.comb(order, k) for k in range(order + 1)]
    for j, one in enumerate(difference):
        for k in range(j, order + 1):
            bands[k - j, j : j + count] += one * difference[k] * within
