"""The held-out kinds of fault and of healthy stream.

These kinds take no part in the design, and were written without sight of the estimator's rules.
"""

import math

import numpy as np

from benchmarks.campaign.robot import Fault, Rng, Robot, Stream, Trait, log_uniform


def _span(rng: Rng, at: int, shortest: int, longest: int) -> np.ndarray:
    """Draw a run of sample indices that starts at `at`."""
    return at + np.arange(round(log_uniform(rng, shortest, longest)))


def _stuck_bit(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Hold one bit of the position word, as a shorted line of a parallel encoder does."""
    span, weight = _span(rng, at, 10, 300), robot.change(rng)
    # The encoder's zero is arbitrary. The bit sticks in the state that spoils the first sample.
    phase = (stream.x[span] - np.nan_to_num(stream.x[at])) / abs(weight) + rng.random()
    stream.x[span] += weight * (np.floor(phase) % 2.0 == 0.0)


def _second_publisher(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Interleave another joint's values, as when two devices share a bus address or a topic."""
    span = _span(rng, at, 10, 300)[:: rng.integers(2, 9)]
    times = (span - rng.integers(100, 600)) * robot.h
    other = robot.measure(rng, rng.uniform(-1.0, 1.0) * robot.motion(times)[0])
    apart = other - robot.motion(span * robot.h)[0]
    stream.x[span] += apart - apart[0] + robot.change(rng)


def _replay(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Send old values under new stamps, as when a ring buffer's read pointer slips."""
    span, size = _span(rng, at, 3, 200), robot.change(rng)
    lags = np.arange(6, 600)
    jumps = stream.x[at - lags] - stream.x[at]
    best = np.argmin(np.nan_to_num(np.abs(jumps - size), nan=np.inf))
    stream.x[span] = stream.x[span - lags[best]]
    if not 6.0 <= abs(jumps[best]) / (robot.top_speed * robot.h) <= 300.0:
        # The recent past is too much like the present: the buffer dates from another zero.
        stream.x[span] += size - np.nan_to_num(jumps[best])


def _filter_reset(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Jump and decay back to the truth, as when a driver's low-pass filter loses its state."""
    time_constant = log_uniform(rng, 1.5, 35.0)  # in samples
    k = np.arange(math.ceil(11.0 * time_constant))
    stream.x[at + k] += robot.change(rng) * np.exp(-k / time_constant)


def _wrong_clock(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Shift the stamps for a while, as when a bad time server steps the clock and is dropped."""
    # Only the stamps are wrong: each sample arrives when it did, so the derivative stands.
    stream.t[_span(rng, at, 1, 90)] += robot.change(rng) / robot.top_speed


def _miscounts(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Walk at random and stay off, as when interference adds edges to an encoder's counter."""
    span, size = _span(rng, at, 5, 150), abs(robot.change(rng))
    hit = rng.random(len(span)) < rng.uniform(0.3, 1.0)
    hit[0] = True
    least = 6.0 * robot.top_speed * robot.h
    sizes = np.maximum(size * rng.uniform(0.3, 1.0, len(span)), least)
    walk = np.cumsum(hit * sizes * rng.choice([-1.0, 1.0], len(span)))
    stream.x[span] += walk
    stream.x[span[-1] + 1 :] += walk[-1]


def _runaway(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Speed away and snap back, as when a resolver's tracking loop loses and regains its lock."""
    span = _span(rng, at, 4, 80)
    stream.x[span] += np.cumsum(robot.change(rng) * np.arange(1, len(span) + 1) / len(span))


def _brown_out(rng: Rng, robot: Robot, stream: Stream, at: int) -> None:
    """Sag, read NaN, fall silent and return with a new zero, as when a sensor's supply dips."""
    sag = _span(rng, at, 1, 6)
    invalid = _span(rng, sag[-1] + 1, 1, 20)
    silent = _span(rng, invalid[-1] + 1, 1, 40)
    stream.x[sag] += robot.change(rng) * np.arange(1, len(sag) + 1)
    stream.x[invalid] = np.nan
    stream.delivered[silent] = False
    intervals = len(sag) + len(invalid) + len(silent) + 1  # since the last good sample
    stream.x[silent[-1] + 1 :] += robot.change(rng) * intervals


def _lossy_link(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Lose one or two messages here and there, as best-effort transport over radio does."""
    lost = rng.random(len(stream.t)) < log_uniform(rng, 0.02, 0.25)
    lost[2:] &= ~(lost[1:-1] & lost[:-2])
    lost[0] = False
    stream.delivered[lost] = False


def _changing_rate(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Switch between sample rates, as a camera does when its exposure follows the light."""
    count = len(stream.t)
    switches = np.cumsum(rng.random(count - 1) < 1.0 / log_uniform(rng, 100.0, 600.0))
    intervals = robot.h * rng.uniform(0.5, 1.5, switches[-1] + 1)[switches]
    stream.t[1:] = stream.t[0] + np.cumsum(intervals)
    x, stream.v[:] = robot.motion(stream.t)
    stream.x[:] = robot.measure(rng, x)


def _coloured_noise(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Correlate the noise from sample to sample, as a sensor's narrow-band amplifier does."""
    memory = math.exp(-1.0 / log_uniform(rng, 1.0, 20.0))
    noise = rng.normal(0.0, robot.noise / 3.0, len(stream.t))
    for k in range(1, len(noise)):
        noise[k] = memory * noise[k - 1] + math.sqrt(1.0 - memory**2) * noise[k]
    x = robot.motion(stream.t)[0]
    stream.x[:] = robot.measure(rng, x + 0.5 * noise) if robot.counted else x + noise


def _cyclic_error(rng: Rng, robot: Robot, stream: Stream) -> None:
    """Add a small error that repeats with position, as a sin/cos encoder's interpolation does."""
    x = robot.motion(stream.t)[0]
    amplitude = rng.uniform(0.3, 0.8) * robot.noise
    slope = log_uniform(rng, 0.003, 0.03)  # the largest relative error of the reading's speed
    error = amplitude * np.sin(slope / amplitude * x + rng.uniform(0.0, math.tau))
    stream.x[:] = robot.measure(rng, x + error)


FAULTS: dict[str, Fault] = {
    'stuck bit': _stuck_bit,
    'second publisher': _second_publisher,
    'replay': _replay,
    'filter reset': _filter_reset,
    'wrong clock': _wrong_clock,
    'miscounts': _miscounts,
    'runaway': _runaway,
    'brown-out': _brown_out,
}

HEALTHY: dict[str, Trait] = {
    'lossy link': _lossy_link,
    'changing rate': _changing_rate,
    'coloured noise': _coloured_noise,
    'cyclic error': _cyclic_error,
}
