"""The demo's control loop: a simulated joint with a coarse encoder, a brake and PD control."""

from collections.abc import Callable, Iterator
import math
from typing import NamedTuple

import numpy as np

from dgf_differentiator.recordings import Progress

STEP = 0.01  # s
COUNT = math.tau / 1024  # rad
FREEZE = 4.5  # s, half way through the second move
DURATION = 5.5
RATE = 500.0  # the node's, so that it answers each sample well before the next
SETTINGS = {'L': 4.0, 'T': 0.5, 'noise': 0.5 * COUNT, 'smoothing': True}
ABOUT = f'a joint under PD control, whose 10-bit encoder at 100 Hz freezes at {FREEZE:g} s'

# The joint's inertia is 1 kg m², so a torque in N m is also an acceleration in rad/s².
_STIFFNESS, _DAMPING = 64.0, 13.0
_MOTOR_LIMIT = _BRAKE = 12.0
_MOVES = (1.0, 1.2), (3.5, -1.2)  # start and distance
_MOVE_SECONDS = 2.0


class Observation(NamedTuple):
    """A velocity for the controller, and its error bound if it has one."""

    ready: bool
    velocity: float
    bound: float = math.nan


Feedback = Callable[[float, float], Observation]  # takes the time and the encoder's angle


class History(NamedTuple):
    """One run of the loop, step by step. `angle` and `speed` are the truth."""

    t: np.ndarray
    target: np.ndarray
    angle: np.ndarray
    speed: np.ndarray
    encoder: np.ndarray
    effort: np.ndarray
    ready: np.ndarray
    velocity: np.ndarray
    bound: np.ndarray


class PlainDifference:
    """The usual alternative: the last two readings, and no idea when they are wrong."""

    def __init__(self) -> None:
        """Start at the joint's first angle."""
        self._last = 0.0

    def __call__(self, t: float, encoder: float) -> Observation:
        """Return the difference quotient."""
        change, self._last = encoder - self._last, encoder
        return Observation(True, change / STEP)


def _target(t: float) -> tuple[float, float, float]:
    """Return the angle, speed and acceleration of minimum-jerk moves."""
    angle = speed = acceleration = 0.0
    for start, distance in _MOVES:
        s = min(max((t - start) / _MOVE_SECONDS, 0.0), 1.0)
        angle += distance * s**3 * (10.0 - 15.0 * s + 6.0 * s * s)
        speed += distance * 30.0 * (s * (1.0 - s)) ** 2 / _MOVE_SECONDS
        acceleration += distance * 60.0 * s * (1.0 - s) * (1.0 - 2.0 * s) / _MOVE_SECONDS**2
    return angle, speed, acceleration


def simulate(feedback: Feedback, duration: float, progress: Progress) -> History:
    """Run the loop. The brake is on until ready rises, and for good once it has fallen."""
    angle = speed = encoder = 0.0
    rows, has_run, stopped = [], False, False
    for t in (np.arange(round(duration / STEP) + 1) * STEP).tolist():
        if t <= FREEZE:
            encoder = round(angle / COUNT) * COUNT
        reading = feedback(t, encoder)
        has_run = has_run or reading.ready
        stopped = stopped or (has_run and not reading.ready)
        target, target_speed, feedforward = _target(t)
        if reading.ready and not stopped:
            effort = _STIFFNESS * (target - encoder) + _DAMPING * (target_speed - reading.velocity)
            effort = torque = min(max(effort + feedforward, -_MOTOR_LIMIT), _MOTOR_LIMIT)
        else:
            effort, torque = 0.0, min(max(-speed / STEP, -_BRAKE), _BRAKE)
        rows.append((t, target, angle, speed, encoder, effort, *reading))
        angle, speed = angle + STEP * (speed + 0.5 * STEP * torque), speed + STEP * torque
        progress(t / duration)
    history = History(*np.array(rows).T)
    return history._replace(ready=history.ready > 0.0)


def story(ours: History, plain: History, T: float) -> Iterator[str]:
    """Say in a few lines what happened."""
    t, sound = ours.t, ours.ready & (ours.t <= FREEZE)
    if sound.sum() < 2:
        yield f'joint: held throughout, as ready did not rise in time (T = {T:g} s). See the log.'
        return
    yield f'joint: held until ready rose at {t[np.argmax(ours.ready)]:.2f} s (T = {T:g} s)'
    errors = [_rms((run.angle - run.target)[sound]) for run in (ours, plain)]
    chatter = [_rms(np.diff(run.effort[sound])) for run in (ours, plain)]
    yield 'joint: tracking error {:.4f} rad RMS; with a plain difference {:.4f}'.format(*errors)
    yield 'joint: change of effort per step {:.2f} N m RMS; with a plain difference {:.2f}'.format(
        *chatter
    )
    falls = np.flatnonzero(ours.ready[:-1] & ~ours.ready[1:]) + 1
    if not len(falls):
        yield 'joint: ready stayed true'
        return
    start = min(falls[0], round(FREEZE / STEP))
    travel = [abs(run.angle[-1] - run.angle[start]) for run in (ours, plain)]
    yield (
        f'joint: ready fell at {t[falls[0]]:.2f} s, and the brake closed. From {t[start]:.2f} s, '
        f'at {abs(ours.speed[start]):.2f} rad/s, it went on for {travel[0]:.3f} rad; '
        f'with a plain difference for {travel[1]:.3f}'
    )


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
