"""Kinds of fault, each of random size and length. Each is over within 400 samples."""

import math

import numpy as np

from benchmarks.campaign.robot import SAMPLES, Fault, Rng, Robot, Stream, log_uniform


def _stretch(rng: Rng, at: int, shortest: int, longest: int) -> tuple[slice, int]:
    length = round(log_uniform(rng, shortest, longest))
    return slice(at, at + length), length


def _in_motion(robot: Robot, stream: Stream, at: int) -> int:
    """Return the first sample from `at` on at 30% of the top speed, or the fastest nearby."""
    speeds = np.abs(stream.v[at : at + 100])
    return at + int(np.argmax(np.minimum(speeds, 0.3 * robot.top_speed)))


def outliers(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Add a short burst of random errors."""
    part, length = _stretch(rng, at, 1, 30)
    stream.x[part] += robot.change(rng) * rng.normal(size=length)


def noise_burst(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Add a long one."""
    part, length = _stretch(rng, at, 30, 400)
    stream.x[part] += robot.change(rng) * rng.normal(size=length)


def offset(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Shift the value for a while."""
    stream.x[_stretch(rng, at, 1, 100)[0]] += robot.change(rng)


def step(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Shift the value for good."""
    stream.x[at:] += robot.change(rng)


def spread_step(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Pass a step through a moving average, a smooth blend or a low-pass filter."""
    length = int(rng.integers(2, 16))
    s = np.arange(1, SAMPLES - at + 1) / length
    shapes = np.minimum(s, 1.0), np.sin(0.5 * math.pi * np.minimum(s, 1.0)) ** 2, -np.expm1(-s)
    stream.x[at:] += robot.change(rng) * length * shapes[rng.integers(3)]


def ramp(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Let the value run away at a steady rate, and then go on from there."""
    length = _stretch(rng, at, 16, 400)[1]
    stream.x[at:] += robot.change(rng) * np.minimum(np.arange(1, SAMPLES - at + 1), length)


def staircase(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Add several steps of one size."""
    stairs = 1 + np.arange(SAMPLES - at) // rng.integers(2, 20)
    stream.x[at:] += robot.change(rng) * np.minimum(stairs, rng.integers(3, 20))


def oscillation(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Add a hum with a period of 2.5 to 60 samples."""
    (part, length), omega = _stretch(rng, at, 20, 400), math.tau / log_uniform(rng, 2.5, 60.0)
    stream.x[part] += robot.change(rng) / omega * np.sin(omega * np.arange(length))


def freeze_anywhere(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Hold the last value, also at rest, where an encoder cannot show it until it jumps back."""
    stream.x[_stretch(rng, at, 5, 300)[0]] = stream.x[at - 1]


def freeze(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Hold the last value of a moving signal, and then jump back to the truth."""
    freeze_anywhere(rng, robot, stream, _in_motion(robot, stream, at))


def lost_counts(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Hold the last value of a moving signal, and then go on from it."""
    part, _ = _stretch(rng, _in_motion(robot, stream, at), 5, 300)
    held = stream.x[part.start - 1]
    stream.x[part.stop :] += held - stream.x[part.stop - 1]
    stream.x[part] = held


def error_code(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Send one constant in place of the value."""
    stream.x[_stretch(rng, at, 1, 300)[0]] = stream.x[at] + robot.change(rng)


def gap(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Lose the messages for a while."""
    stream.delivered[_stretch(rng, at, 3, 300)[0]] = False


def stalled_stamps(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Give new values an old stamp."""
    stream.t[_stretch(rng, at, 2, 200)[0]] = stream.t[at - 1]


def backlog(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Stall the link, and then deliver what has queued up, stamped on arrival."""
    length, spacing = _stretch(rng, at, 4, 200)[1], robot.h / log_uniform(rng, 6.0, 300.0)
    arrivals = stream.t[at + length] + spacing * np.arange(SAMPLES - at)
    late = at + np.flatnonzero(arrivals > stream.t[at:])
    stream.t[late] = arrivals[late - at]
    stream.v[late] = robot.motion(stream.t[late])[1]


FAULTS: dict[str, Fault] = {
    fault.__name__.replace('_', ' '): fault
    for fault in (
        *(outliers, noise_burst, offset, step, spread_step, ramp, staircase, oscillation),
        *(freeze, freeze_anywhere, lost_counts, error_code, gap, stalled_stamps, backlog),
    )
}
