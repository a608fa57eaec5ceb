"""What people use today. Each peer is causal, and gets its best setting with hindsight."""

from collections.abc import Callable
import math

from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter
import numba
import numpy as np
from scipy import signal as dsp

from benchmarks.signals import Case
from dgf_differentiator import SuperTwisting

# A peer takes a case and its one setting: a memory, in samples.
Peer = Callable[[Case, float], np.ndarray]


def window(case: Case, memory: float) -> np.ndarray:
    """Difference over a window, as in diff_drive_controller."""
    back = np.maximum(np.arange(len(case.t)) - max(round(memory), 1), 0)
    slope = (case.x - case.x[back])[1:] / (case.t - case.t[back])[1:]
    return np.concatenate([slope[:1], slope])


def difference(case: Case, memory: float) -> np.ndarray:
    """Plain difference."""
    return window(case, 1)


@numba.njit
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


@numba.njit
def _fit_on_stamps(t: np.ndarray, x: np.ndarray, size: int, order: int) -> np.ndarray:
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
            normal[row] = powers[row : row + order + 1]
        out[i] = np.linalg.solve(normal + 1e-13 * np.eye(order + 1), moments[: order + 1])[1]
        out[i] /= length
    return out


def savitzky_golay(order: int) -> Peer:
    """Return the causal Savitzky-Golay derivative of one order.

    Under uneven sampling it is also fitted on the true stamps, and the better result counts.
    """

    def peer(case: Case, memory: float) -> np.ndarray:
        size = max(round(memory), order + 1)
        steps = np.diff(case.t)
        basis = np.vander(np.linspace(0.0, -1.0, size), order + 1, increasing=True)
        taps = np.cumsum(np.linalg.pinv(basis)[1]) / ((size - 1) * steps.mean())
        options = [np.append(0.0, dsp.oaconvolve(np.diff(case.x), taps)[: len(steps)])]
        if steps.std() > 1e-3 * case.h and size <= 500:
            options.append(_fit_on_stamps(case.t, case.x, size, order))
        early = window(case, size)[:size]
        return min((np.append(early, v[size:]) for v in options), key=lambda v: rms(case, v))

    return peer


@numba.njit
def _kalman(t: np.ndarray, x: np.ndarray, q: float, spread: float) -> np.ndarray:
    out = np.zeros(len(t))
    position, speed, p00, p01, p11 = x[0], 0.0, 1.0, 0.0, spread
    for i in range(1, len(t)):
        h = t[i] - t[i - 1]
        position += h * speed
        p00 += h * (2.0 * p01 + h * p11) + q * h**3 / 3.0
        p01 += h * p11 + q * h * h / 2.0
        p11 += q * h
        k0, k1 = p00 / (p00 + 1.0), p01 / (p00 + 1.0)
        residual = x[i] - position
        position += k0 * residual
        speed += k1 * residual
        p00, p01, p11 = k0, k1, p11 - k1 * p01
        out[i] = speed
    return out


def _process_noise(case: Case, memory: float) -> float:
    return (4.0 / memory) ** 4 / case.h**3


def kalman(case: Case, memory: float) -> np.ndarray:
    """Constant-velocity Kalman filter: a compiled twin of `filterpy_kalman`, for the search."""
    return _kalman(case.t, case.x, _process_noise(case, memory), 1e6 / case.h**2)


def new_filterpy() -> KalmanFilter:
    """Return FilterPy's filter, set up to measure position."""
    kf = KalmanFilter(dim_x=2, dim_z=1)
    kf.H = np.array([[1.0, 0.0]])
    return kf


def filterpy_kalman(case: Case, memory: float) -> np.ndarray:
    """Constant-velocity Kalman filter by FilterPy."""
    kf = new_filterpy()
    kf.x[0, 0], kf.P = case.x[0], np.diag([1.0, 1e6 / case.h**2])
    q, out = _process_noise(case, memory), np.zeros(len(case.t))
    for i, h in enumerate(np.diff(case.t), start=1):
        kf.predict(F=np.array([[1.0, h], [0.0, 1.0]]), Q=Q_continuous_white_noise(2, h, q))
        kf.update(case.x[i])
        out[i] = kf.x[1, 0]
    return out


def super_twisting(damping: float) -> Peer:
    """Return the implicit super-twisting differentiator with k1 = damping √k2."""

    def peer(case: Case, memory: float) -> np.ndarray:
        k2 = 30.0 * case.L / memory**0.8
        start = (case.x[0], window(case, memory)[round(memory)])
        twisting = SuperTwisting(damping * math.sqrt(k2), k2, initial=start, timeout=1e3)
        return twisting.process(case.t, case.x, fast=True).derivative

    return peer


PEERS: dict[str, list[Peer]] = {
    'difference': [difference],
    'window': [window],
    'low-pass': [low_pass],
    'Butterworth': [butterworth],
    'Savitzky-Golay': [savitzky_golay(order) for order in (1, 2, 3)],
    'Kalman': [kalman],
    'super-twisting': [super_twisting(damping) for damping in (0.75, 1.5, 3.0)],
}


def rms(case: Case, estimate: np.ndarray) -> float:
    """Return the RMS error over the scored samples."""
    return float(np.sqrt(np.mean((estimate - case.truth)[case.scored] ** 2)))


def best(case: Case, name: str) -> tuple[np.ndarray, float]:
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

    _, memory, peer = min(map(search, PEERS[name]), key=lambda row: row[0])
    return peer(case, memory), memory
