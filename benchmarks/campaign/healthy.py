"""Kinds of stream that are imperfect but healthy, so that a drop of ready is needless."""

import math

import numpy as np

from benchmarks.campaign.robot import SAMPLES, Rng, Robot, Stream, Trait, log_uniform

_IMPACT_SAMPLES = 6


def clean(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Change nothing."""


def heavy_tails(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Add noise from Student's t with three to five degrees of freedom."""
    noise = robot.noise / 3.0 * rng.standard_t(rng.uniform(3.0, 5.0), SAMPLES)
    stream.x = robot.measure(rng, robot.motion(stream.t)[0] + noise)


def resent(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Publish two to six times as often as the sensor measures."""
    every = rng.choice([rng.integers(2, 7), rng.uniform(2.0, 6.0)])
    stream.x = stream.x[np.ceil(np.arange(SAMPLES) // every * every - 1e-9).astype(int)]


def vibration(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Shake the frame with a period of 3 to 15 samples, as hard as the noisiest sensor's noise."""
    size = (0.5 * rng.uniform(0.03, 0.12) * robot.top_speed) ** 2 / robot.top_acceleration
    shake = size * np.sin(math.tau / log_uniform(rng, 3.0, 15.0) * np.arange(SAMPLES))
    stream.x = robot.measure(rng, robot.motion(stream.t)[0] + shake)


def jitter(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Stamp each sample late, by up to half an interval."""
    stream.t = stream.t + robot.h * rng.uniform(0.0, log_uniform(rng, 0.02, 0.5), SAMPLES)
    stream.v = robot.motion(stream.t)[1]


def bounces(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Reverse the motion at once, a few times, with some loss of speed."""
    x = robot.motion(stream.t)[0]
    for at in np.sort(rng.integers(600, 2400, rng.integers(1, 5))):
        restitution = rng.uniform(0.6, 1.0)
        x[at:] = x[at] - restitution * (x[at:] - x[at])
        stream.v[at:] *= -restitution
        stream.scored[at : at + _IMPACT_SAMPLES] = False
    stream.x = robot.measure(rng, x)


HEALTHY: dict[str, Trait] = {
    trait.__name__.replace('_', ' '): trait
    for trait in (clean, heavy_tails, resent, vibration, jitter, bounces)
}
