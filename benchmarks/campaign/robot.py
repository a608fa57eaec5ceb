"""A random robot: its motion, its sensor, and the settings that its user gives."""

from collections.abc import Callable
from dataclasses import dataclass
import math

import numpy as np

SAMPLES = 3000
Rng = np.random.Generator
Motion = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # times -> value, derivative


def log_uniform(rng: Rng, low: float, high: float) -> float:
    """Draw a number whose logarithm is uniform."""
    return low * (high / low) ** rng.random()


@dataclass(frozen=True)
class Robot:
    """All sizes are in the signal's unit and in seconds."""

    h: float  # the interval between samples
    motion: Motion
    top_speed: float
    top_acceleration: float
    noise: float  # N: three standard deviations, or half a count
    counted: bool  # the sensor gives whole counts, and has no other noise
    L: float
    T: float

    def measure(self, rng: Rng, x: np.ndarray) -> np.ndarray:
        """Return what the sensor reads for the true values `x`."""
        if self.counted:
            return np.round(x / (2.0 * self.noise)) * 2.0 * self.noise
        return x + rng.normal(0.0, self.noise / 3.0, len(x))

    def change(self, rng: Rng) -> float:
        """Draw a fault's size: within one interval, it would take 6 to 300 times the top speed."""
        return rng.choice([-1.0, 1.0]) * log_uniform(rng, 6.0, 300.0) * self.top_speed * self.h


@dataclass
class Stream:
    """What the driver delivers, in the order of arrival. Each array has an entry per sample."""

    t: np.ndarray  # the stamps
    x: np.ndarray  # the values
    v: np.ndarray  # the true derivative at the moment when the sample arrives
    delivered: np.ndarray  # false where the message is lost
    scored: np.ndarray  # false just after a real impact, which no estimator can follow at once


def _sines(rng: Rng, speed: float, acceleration: float) -> Motion:
    ratios = np.append(1.0, rng.uniform(0.2, 1.0, rng.integers(0, 3)))
    speeds = rng.uniform(0.3, 1.0, len(ratios))
    speeds *= speed / speeds.sum()
    omegas = ratios * acceleration / (speeds @ ratios)
    phases = rng.uniform(0.0, math.tau, len(ratios))

    def motion(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        angles = np.outer(t, omegas) + phases
        return np.sin(angles) @ (speeds / omegas), np.cos(angles) @ speeds

    return motion


def _moves(rng: Rng, speed: float, acceleration: float, seconds: float, rests: bool) -> Motion:
    """Change between steady speeds, with or without a rest after each."""
    times, speeds = [0.0], [0.0 if rests else speed * rng.uniform(-1.0, 1.0)]
    while times[-1] < seconds:
        times.append(times[-1] + rng.uniform(0.3, 3.0) * speed / acceleration)
        speeds.append(speeds[-1])
        goal = rng.choice([-1.0, 1.0]) * rng.uniform(0.3, 1.0) * speed
        goal = 0.0 if rests and speeds[-1] else goal
        times.append(times[-1] + abs(goal - speeds[-1]) / acceleration / rng.uniform(0.6, 1.0))
        speeds.append(goal)
    knots, v = np.array(times), np.array(speeds)
    x = np.append(0.0, np.cumsum(0.5 * (v[1:] + v[:-1]) * np.diff(knots)))

    def motion(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        k, now = np.maximum(np.searchsorted(knots, t, 'right') - 1, 0), np.interp(t, knots, v)
        return x[k] + 0.5 * (v[k] + now) * (t - knots[k]), now

    return motion


def random_robot(rng: Rng) -> Robot:
    """Draw a robot of 20 Hz to 1 kHz, which takes 10 to 300 samples to reach its top speed."""
    h, speed = 1.0 / log_uniform(rng, 20.0, 1000.0), log_uniform(rng, 0.01, 100.0)
    acceleration = speed / (h * log_uniform(rng, 10.0, 300.0))
    style, offset = rng.integers(3), rng.uniform(-5.0, 5.0) * speed**2 / acceleration
    if style == 0:
        centred = _sines(rng, speed, acceleration)
    else:
        centred = _moves(rng, speed, acceleration, 2.0 * SAMPLES * h, rests=style == 1)

    def motion(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, v = centred(t)
        return x + offset, v

    top_speed = float(np.abs(motion(np.arange(SAMPLES) * h)[1]).max())
    noise = (0.5 * log_uniform(rng, 0.003, 0.12) * top_speed) ** 2 / acceleration
    L = log_uniform(rng, 0.5, 5.0) * acceleration
    T = max(60.0 * h, 4.0 * math.sqrt(noise / L)) * rng.uniform(1.0, 2.0)
    return Robot(h, motion, top_speed, acceleration, noise, rng.random() < 0.5, L, T)


def clean_stream(rng: Rng, robot: Robot) -> Stream:
    """Return the robot's samples, with nothing wrong."""
    t = np.arange(SAMPLES) * robot.h
    x, v = robot.motion(t)
    return Stream(t, robot.measure(rng, x), v, np.ones(SAMPLES, bool), np.ones(SAMPLES, bool))


Fault = Callable[[Rng, Robot, Stream, int], None]  # spoils the stream from a sample on
Trait = Callable[[Rng, Robot, Stream], None]  # changes a whole stream, and leaves it healthy
