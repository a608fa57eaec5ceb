"""What people use today. Each peer is causal, and gets its best setting with hindsight."""

from collections.abc import Callable
import math

from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter
import numba
import numpy as np
from scipy import signal as dsp
from scipy.linalg import expm

from benchmarks.signals import Case
from dgf_differentiator import SuperTwisting

# A peer takes a case and its one setting: a memory, in samples.
Peer = Callable[[Case, float], np.ndarray]
_IGNORANCE = 1e6  # a Kalman filter's first variances, in units of the noise and the interval


def window(case: Case, memory: float) -> np.ndarray:
    """Difference over a window, as in diff_drive_controller."""
    back = np.maximum(np.arange(len(case.t)) - max(round(memory), 1), 0)
    slope = (case.x - case.x[back])[1:] / (case.t - case.t[back])[1:]
    return np.concatenate([slope[:1], slope])


def difference(case: Case, memory: float) -> np.ndarray:
    """Plain difference."""
    return window(case, 1)


@numba.njit(error_model='numpy')
def _low_pass(t: np.ndarray, slope: np.ndarray, constant: float) -> np.ndarray:
    out = slope.copy()
    for i in range(1, len(t)):
        h = t[i] - t[i - 1]
        out[i] = out[i - 1] + h / (h + constant) * (slope[i] - out[i - 1])
    return out


def low_pass(case: Case, memory: float) -> np.ndarray:
    """First-order low-pass of the difference."""
    return _low_pass(case.t, window(case, 1), 0.25 * memory * case.h)


def butterworth(case: Case, memory: float) -> np.ndarray:
    """Second-order Butterworth of the difference, as in PX4."""
    slope = window(case, 1)
    start = window(case, memory)[round(memory)] if memory > 4 else slope[0]
    sections = dsp.butter(2, min(1.0 / memory, 0.98), output='sos')
    # Starting at the early slope spares it a transient that a user would wait out.
    return dsp.sosfilt(sections, slope - start) + start


@numba.njit(error_model='numpy')
def _fit_on_stamps(
    t: np.ndarray, x: np.ndarray, size: int, order: int, derivative: int
) -> np.ndarray:
    out = np.zeros(len(t))
    powers, moments, normal = np.empty(7), np.empty(4), np.empty((order + 1, order + 1))
    for i in range(size - 1, len(t)):
        length = t[i] - t[i - size + 1]
        powers[:], moments[:] = 0.0, 0.0
        for k in range(i - size + 1, i + 1):
            term, position = 1.0, (t[k] - t[i]) / length
            for power in range(2 * order + 1):
                powers[power] += term
                if power <= order:
                    moments[power] += term * (x[k] - x[i])
                term *= position
        for row in range(order + 1):
            for column in range(order + 1):
                normal[row, column] = powers[row + column] + 1e-13 * (row == column)
        # Gauss-Jordan in place: a LAPACK call per sample would dominate the search.
        for pivot in range(order + 1):
            for row in range(order + 1):
                if row != pivot:
                    factor = normal[row, pivot] / normal[pivot, pivot]
                    moments[row] -= factor * moments[pivot]
                    for column in range(order + 1):
                        normal[row, column] -= factor * normal[pivot, column]
        out[i] = derivative * moments[derivative] / normal[derivative, derivative]
        out[i] /= length**derivative
    return out


def savitzky_golay(order: int, derivative: int = 1) -> Peer:
    """Return the causal Savitzky-Golay filter of one order, for the first or second derivative.

    Under uneven sampling it is also fitted on the true stamps, and the better result counts.
    """

    def peer(case: Case, memory: float) -> np.ndarray:
        size = max(round(memory), order + 1)
        steps = np.diff(case.t)
        basis = np.vander(np.linspace(0.0, -1.0, size), order + 1, increasing=True)
        taps = derivative * np.cumsum(np.linalg.pinv(basis)[derivative])
        taps /= ((size - 1) * steps.mean()) ** derivative
        options = [np.append(0.0, dsp.oaconvolve(np.diff(case.x), taps)[: len(steps)])]
        if steps.std() > 1e-3 * case.h and size <= 500:
            options.append(_fit_on_stamps(case.t, case.x, size, order, derivative))
        early = window(case, size)[:size] if derivative == 1 else np.zeros(size)
        return min((np.append(early, v[size:]) for v in options), key=lambda v: rms(case, v))

    return peer


@numba.njit(error_model='numpy')
def _kalman(t: np.ndarray, x: np.ndarray, order: int, q: float) -> np.ndarray:
    states, state = np.zeros((len(t), order)), np.zeros(order)
    P, terms, row = np.eye(order) * _IGNORANCE, np.ones(order + 1), np.zeros(order)
    state[0], P[0, 0] = x[0], 1.0
    for i in range(1, len(t)):
        h = t[i] - t[i - 1]
        for k in range(1, order):
            terms[k] = terms[k - 1] * h / k
        for r in range(order):
            for k in range(r + 1, order):
                state[r] += terms[k - r] * state[k]
                for c in range(order):
                    P[r, c] += terms[k - r] * P[k, c]
        for r in range(order):
            for c in range(r, order):
                for k in range(c + 1, order):
                    P[r, c] += terms[k - c] * P[r, k]
                m, n = order - 1 - r, order - 1 - c
                P[r, c] += q * h * terms[m] * terms[n] / (m + n + 1)
            row[r] = P[0, r]
        miss, share = x[i] - state[0], 1.0 / (row[0] + 1.0)
        for r in range(order):
            state[r] += share * row[r] * miss
            states[i, r] = state[r]
            for c in range(r, order):
                P[r, c] = P[c, r] = P[r, c] - share * row[r] * row[c]
    return states


def _process_noise(order: int, memory: float) -> float:
    return (2.0 * order / memory) ** (2 * order)


def kalman(order: int, derivative: int = 1) -> Peer:
    """Return the Kalman filter with `order` states, stepped on the true intervals.

    It is a compiled twin of `filterpy_kalman`, which is too slow to search with.
    """

    def peer(case: Case, memory: float) -> np.ndarray:
        states = _kalman(case.t / case.h, case.x, order, _process_noise(order, memory))
        return states[:, derivative] / case.h**derivative

    return peer


def new_filterpy(order: int = 2) -> KalmanFilter:
    """Return FilterPy's filter, set up to measure position."""
    kf = KalmanFilter(dim_x=order, dim_z=1)
    kf.H = np.eye(1, order)
    return kf


def filterpy_kalman(case: Case, order: int, memory: float) -> np.ndarray:
    """Return the derivative by FilterPy's Kalman filter with `order` states."""
    kf = new_filterpy(order)
    kf.x[0, 0], kf.P = case.x[0], np.diag([1.0] + [_IGNORANCE] * (order - 1))
    q, out = _process_noise(order, memory), np.zeros(len(case.t))
    for i, h in enumerate(np.diff(case.t) / case.h, start=1):
        kf.predict(F=expm(h * np.eye(order, k=1)), Q=Q_continuous_white_noise(order, h, q))
        kf.update(case.x[i])
        out[i] = kf.x[1, 0] / case.h
    return out


def super_twisting(damping: float) -> Peer:
    """Return the implicit super-twisting differentiator with k1 = damping √k2."""

    def peer(case: Case, memory: float) -> np.ndarray:
        k2 = 30.0 * case.L / memory**0.8
        start = (case.x[0], window(case, memory)[round(memory)])
        twisting = SuperTwisting(damping * math.sqrt(k2), k2, initial=start, timeout=1e3)
        return twisting.process(case.t, case.x).derivative

    return peer


PEERS: dict[str, list[Peer]] = {
    'difference': [difference],
    'window': [window],
    'low-pass': [low_pass],
    'Butterworth': [butterworth],
    'Savitzky-Golay': [savitzky_golay(order) for order in (1, 2, 3)],
    **{f'Kalman {order}': [kalman(order)] for order in (2, 3, 4)},
    'super-twisting': [super_twisting(damping) for damping in (0.75, 1.5, 3.0)],
}
SECOND_DERIVATIVE: dict[str, list[Peer]] = {
    'Savitzky-Golay': [savitzky_golay(order, 2) for order in (2, 3)],
    'Kalman 3': [kalman(3, 2)],
}


def rms(case: Case, estimate: np.ndarray) -> float:
    """Return the RMS error over the scored samples."""
    error = float(np.sqrt(np.mean((estimate - case.truth)[case.scored] ** 2)))
    return math.inf if math.isnan(error) else error


def best(case: Case, variants: list[Peer]) -> tuple[np.ndarray, float]:
    """Return a peer's best output on `case` and its memory, by a grid and then a finer one."""
    longest = 0.45 * len(case.t)

    def search(peer: Peer) -> tuple[float, float, Peer]:
        def score(memory: float) -> tuple[float, float, Peer]:
            return rms(case, peer(case, memory)), memory, peer

        coarse = min(map(score, np.geomspace(0.5, longest, 50)), key=lambda row: row[0])
        fine = np.minimum(coarse[1] * np.geomspace(0.8, 1.25, 25), longest)
        if peer is window:  # a window that matches the noise's period is a narrow optimum
            fine = np.append(fine, np.arange(1, min(longest, 300)))
        return min(coarse, *map(score, fine), key=lambda row: row[0])

    _, memory, peer = min(map(search, variants), key=lambda row: row[0])
    return peer(case, memory), memory
