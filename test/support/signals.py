"""Signals with a known derivative."""

import numpy as np


def uneven_times(rng, h, count, spread=20.0):
    """Times whose intervals are at most h and vary `spread`-fold."""
    style = rng.integers(3)
    if style == 0:
        steps = rng.uniform(1 / spread, 1, count)
    elif style == 1:
        steps = rng.choice([1 / spread, 1], count)
    else:
        steps = np.ones(count)
    return np.cumsum(steps * h)


def bang_bang(rng, t, L, speed=0.0):
    """Return f and f' for an acceleration of ±L that switches at random, also between samples."""
    switches = np.sort(rng.uniform(t[0], t[-1], rng.integers(0, max(len(t) // 3, 2))))
    knots = np.concatenate([[t[0]], switches]).astype(np.longdouble)
    a = L * rng.choice([-1, 1]) * (-1.0) ** np.arange(len(knots))
    lengths = np.diff(knots)
    v = speed + np.concatenate([[0], np.cumsum(a[:-1] * lengths)])
    x = np.concatenate([[0], np.cumsum(v[:-1] * lengths + a[:-1] * lengths**2 / 2)])
    k = np.searchsorted(knots, t, side='right') - 1
    s = t - knots[k]
    return (x[k] + v[k] * s + a[k] * s**2 / 2).astype(float), (v[k] + a[k] * s).astype(float)


def hostile_noise(rng, x, noise):
    """Return x with one of the worst kinds of noise within `noise`."""
    k = np.arange(len(x))
    kind = rng.integers(5)
    if kind == 0:
        return np.round(x / (2 * noise)) * 2 * noise
    patterns = [
        (-1.0) ** k,
        (-1.0) ** (k // rng.integers(2, 60)),
        rng.choice([-1.0, 1.0], len(x)),
        rng.uniform(-1, 1, len(x)),
    ]
    return x + noise * patterns[kind - 1]


def trapezoid(t, L, ramp):
    """Moves to and fro with rests between them."""
    x = np.zeros_like(t)
    for move in range(int(t[-1] / (6 * ramp)) + 1):
        for start, sign in ((1, 1), (2, -1), (3, -1), (4, 1)):
            x += (-1) ** move * sign * L / 2 * np.maximum(t - (6 * move + start) * ramp, 0) ** 2
    return x


def falls(ready):
    """The samples at which ready fell."""
    return (np.flatnonzero(np.diff(ready.astype(int)) < 0) + 1).tolist()


def sensor(rng, kind, L, noise, count=2000):
    """Return times, samples and the derivative of a smooth or a stop-and-go motion."""
    h, omega = 10 ** rng.uniform(-2.7, -1.5), 10 ** rng.uniform(-0.3, 0.8)
    t = (np.arange(count) + rng.choice([0, 0.2]) * rng.uniform(-1, 1, count)) * h
    smooth, peak = rng.integers(2), L / 1.3

    def motion(t):
        return peak / omega**2 * np.sin(omega * t + 1) if smooth else trapezoid(t, peak, 1 / omega)

    x, normal = motion(t), rng.normal(size=count)
    measured = {
        'gaussian': x + noise / 3 * normal,
        'uniform': x + rng.uniform(-noise, noise, count),
        'heavy': x + noise / 4 * rng.standard_t(5, count),
        'quantised': np.round(x / (2 * noise) + 0.3) * 2 * noise,
        'dithered': np.round(x / (2 * noise) + 0.4 * normal) * 2 * noise,
    }
    return t, measured[kind], (motion(t + 1e-6) - motion(t - 1e-6)) / 2e-6


def wild(rng):
    """Times, values and settings at any scale, with repeats, bursts, gaps and jumps."""
    h, size = 10 ** rng.uniform(-9, 5), 10 ** rng.uniform(-25, 25)
    odd = rng.random(600) < rng.choice([0, 0.02, 0.5])
    t = np.cumsum(h * np.where(odd, 10 ** rng.uniform(-2, 5, 600), 1))
    x = np.cumsum(rng.standard_cauchy(600) * (rng.random(600) < rng.choice([0.03, 0.5, 1])))
    x = size * x / (np.abs(x).max() or 1)
    L = rng.choice([0, 1e12, min(size / h**2 * 10 ** rng.uniform(-8, 4), 1e12)])
    settings = {'L': L, 'gamma': 5 * L + 1, 'T': 1, 'timeout': 1e12, 'smoothing': True}
    return t, x, {**settings, 'noise': min(rng.choice([size, 1e-3 * size]), 1e12)}
