"""Random pairings of a motion and a sensor, with the exact derivative."""

from collections.abc import Callable, Iterator
import itertools

import numpy as np
from scipy import signal as dsp
from scipy.interpolate import CubicSpline, PPoly

from benchmarks.signals import Case, quantise

_RATES = (4.0, 10.0, 30.0, 100.0, 250.0, 500.0, 1000.0)
Random = np.random.Generator

# A motion is its acceleration, over a time whose unit is about one manoeuvre.


def _sines(rng: Random, t: np.ndarray) -> PPoly:
    waves = rng.uniform([0.3, 0.4, 0.0], [1.0, 2.0, 6.3], (rng.integers(1, 5), 3))
    return CubicSpline(t, sum(size * np.sin(rate * t + phase) for size, rate, phase in waves))


def _swing(rng: Random, t: np.ndarray) -> PPoly:
    phase = t * (1.0 + rng.uniform(-0.3, 0.5) * t / t[-1])
    return CubicSpline(t, np.exp(-2.0 * t / t[-1]) * np.sin(1.5 * np.sin(phase)))


def _handheld(rng: Random, t: np.ndarray) -> PPoly:
    push = dsp.sosfilt(dsp.butter(2, [0.005, 0.04], 'band', output='sos'), rng.normal(size=len(t)))
    return CubicSpline(t, push * np.exp(0.7 * np.sin(0.13 * t)))


def _vehicle(rng: Random, t: np.ndarray) -> PPoly:
    knots = np.cumsum(np.append(0.0, rng.uniform(0.3, 3.0, int(t[-1] / 0.3) + 1)))
    push = np.interp(t, knots, rng.laplace(size=len(knots)))
    road = dsp.lfilter([0.02], [1.0, -0.8], rng.normal(size=len(t)))
    return CubicSpline(t, dsp.lfilter([1.0, -1.0], [1.0, -0.995], push) + road)


def _moves(rng: Random, t: np.ndarray) -> PPoly:
    push, start = np.zeros_like(t), 0.5
    while start < t[-1]:
        length = rng.uniform(2.0, 6.0)
        s = np.clip((t - start) / length, 0.0, 1.0)
        push += rng.uniform(0.3, 1.0) * rng.choice([-1, 1]) * s * (1.0 - s) * (1.0 - 2.0 * s)
        start += length + rng.choice([0.0, 1.0, 3.0, 0.2 * t[-1]])
    return CubicSpline(t, push)


def _ramps(rng: Random, t: np.ndarray) -> PPoly:
    lengths, pushes = [], []
    while sum(lengths) < t[-1]:
        ramp, push = rng.uniform(0.5, 2.0), rng.uniform(0.3, 1.0) * rng.choice([-1, 1])
        lengths += [rng.choice([0.3, 1.0, 3.0, 0.1 * t[-1]]), ramp, rng.uniform(0.1, 3.0), ramp]
        pushes += [0.0, push, 0.0, -push]
    return PPoly(np.array([pushes]), np.cumsum([0.0, *lengths]))


MOTIONS: dict[str, Callable[[Random, np.ndarray], PPoly]] = {
    'sines': _sines,
    'swing': _swing,
    'handheld': _handheld,
    'vehicle': _vehicle,
    'moves': _moves,
    'ramps': _ramps,
}
SENSORS = (
    'white',
    'encoder',
    'coarse',
    'dithered',
    'drifting',
    'barometer',
    'spiky',
    'late',
    'uneven',
    'repeating',
    'gaps',
)


def _sense(
    rng: Random, sensor: str, position: PPoly, t: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the stamps and values that a sensor with noise of about `size` reports."""
    count, h = len(t), t[1]
    white = size * rng.normal(size=count)
    if sensor == 'encoder':
        return t, quantise(position(t) + white[0], 3.0 * size)
    if sensor == 'coarse':  # several samples to a count
        step = position(t, 1).std() * h * rng.uniform(1.5, 12.0)
        return t, quantise(position(t) + white[0], 0.5 * step)
    if sensor == 'dithered':
        return t, quantise(position(t) + 0.7 * white, 1.5 * size)
    if sensor in ('drifting', 'barometer'):  # both filter their own readings
        keep = 1.0 - 1.0 / rng.uniform(2.0, 8.0)
        drift = dsp.lfilter([np.sqrt(1.0 - keep**2)], [1.0, -keep], white)
        if sensor == 'barometer':
            drift = 15.0 * (drift + 0.3 * size * rng.normal(size=count))
        return t, position(t) + drift
    if sensor == 'spiky':
        spell = np.exp(0.6 * np.sin(np.cumsum(rng.normal(0.0, 0.1, count))))
        return t, position(t) + 0.6 * size * spell * rng.standard_t(4, count)
    if sensor == 'late':  # sampled evenly, and stamped on arrival
        delay = h * np.minimum(rng.exponential(rng.uniform(0.03, 0.2), count), 0.9)
        kept = rng.random(count) > 0.01
        return (t + delay - delay.mean())[kept], (position(t) + 0.3 * white)[kept]
    if sensor == 'repeating':  # published more often than measured
        period = rng.uniform(1.05, 4.0)
        measured = (np.arange(count) // period * period).astype(int)
        return t, (position(t) + 0.5 * white)[measured]
    if sensor == 'uneven':
        t = t + h * rng.uniform(-0.45, 0.45, count)
    kept = np.ones(count, bool)
    if sensor == 'gaps':
        for start in rng.integers(50, count, 25):
            kept[start : start + rng.integers(1, 15)] = False
    return t[kept], (position(t) + white)[kept]


def simulated(seed: int) -> Iterator[Case]:
    """Yield every motion through every sensor, at a random rate, pace and level of noise."""
    rng = np.random.default_rng(seed)
    for (name, motion), sensor in itertools.product(MOTIONS.items(), SENSORS):
        rate = float(rng.choice(_RATES))
        count = max(2500, int(8.0 * rate))
        # Samples per manoeuvre; fast sensors see more of each.
        samples = 3.0 * rate**0.5 * 2.0 ** rng.uniform(-0.5, 1.3)
        grid = np.arange(0.0, count / samples + 1.0, 0.03)
        push = motion(rng, grid)
        peak, unit = np.abs(push(grid)).max(), samples / rate
        powers = np.arange(len(push.c))[::-1, None]
        position = PPoly(push.c / peak / unit**powers, push.x * unit).antiderivative(2)
        size = unit**2 * 10.0 ** rng.uniform(-4.0, -1.7)
        t, x = _sense(rng, sensor, position, np.arange(count) / rate, size)
        L, T = float(1.2 * 4.0 ** rng.random() ** 2), 0.5 if rate >= 20.0 else 3.0
        bend = None if motion is _ramps else position(t, 2)
        timeout = max(0.5, 40.0 / rate)  # the gaps are for the smoother to bridge
        title = f'{name}, {sensor}, {rate:g} Hz'
        yield Case(title, t, x, position(t, 1), L, T=T, timeout=timeout, acceleration=bend)
