"""One episode: a robot, what happens to its stream, and how the estimator fares."""

from dataclasses import dataclass
import math
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.campaign import faults, healthy, held_out
from benchmarks.campaign.robot import Rng, Robot, Stream, clean_stream, log_uniform, random_robot
from dgf_differentiator import differentiate, differentiate_poses

SHAPES = 'number', 'angle', 'pose'
MODES = 'learnt', 'given', 'paper'  # smoothing with the noise learnt or given, and no smoothing
ONE_FAULT, TWO_FAULTS, HEALTHY = GROUPS = 'one fault', 'two faults', 'healthy'
_GROUP_BY_SEED = ONE_FAULT, ONE_FAULT, TWO_FAULTS, HEALTHY
_GAUSSIAN_BOUND = 1.8  # times N, which is then 5.4 standard deviations


class Outcome(NamedTuple):
    """`worst` is the largest error while ready, over the top speed."""

    seed: int
    group: str
    kind: str
    hazard: bool
    dropped: bool
    ends_ready: bool
    worst: float


@dataclass(frozen=True)
class Episode:
    """The seed decides the group, the kinds and all sizes."""

    seed: int
    group: str
    kind: str
    robot: Robot
    stream: Stream

    def settings(self, mode: str, unit: float = 1.0) -> dict[str, Any]:
        """Return what the user sets. Where L is a promise, it is a true one."""
        robot = self.robot
        L = robot.L if mode == 'learnt' else max(robot.L, 1.05 * robot.top_acceleration)
        settings = {'L': unit * L, 'T': robot.T, 'smoothing': mode != 'paper'}
        if mode == 'given':
            settings['noise'] = unit * robot.noise * (1.0 if robot.counted else _GAUSSIAN_BOUND)
        return settings

    def run(self, shape: str = 'number', mode: str = 'learnt') -> tuple[np.ndarray, np.ndarray]:
        """Return the error and ready at each sample that was delivered."""
        stream, rng = self.stream, np.random.default_rng([self.seed, 1])
        t, x, v = (array[stream.delivered] for array in (stream.t, stream.x, stream.v))
        if shape == 'number':
            result = differentiate(t, x, **self.settings(mode))
            return result.derivative - v, result.ready
        # An angle moves by up to a twentieth of a radian per sample.
        unit = log_uniform(rng, 0.002, 0.05) / (self.robot.top_speed * self.robot.h)
        if shape == 'pose':
            return self._run_pose(rng, mode, unit)
        with np.errstate(invalid='ignore'):
            angle = (unit * x) % math.tau
        result = differentiate(t, angle, wrap=math.tau, **self.settings(mode, unit))
        return result.derivative / unit - v, result.ready

    def _run_pose(self, rng: Rng, mode: str, unit: float) -> tuple[np.ndarray, np.ndarray]:
        """Move along one slanted axis and turn about it. The stream drives one of the two."""
        robot, stream, settings = self.robot, self.stream, self.settings(mode, unit)
        start, axis = Rotation.from_quat(rng.normal(size=4)), rng.normal(size=3)
        axis /= np.linalg.norm(axis)
        t, x, v = (array[stream.delivered] for array in (stream.t, stream.x, stream.v))
        known = np.isfinite(x)
        # The other axes have noise too, which repeats whenever the value does.
        source = np.maximum.accumulate(np.arange(len(x)) * (np.diff(x, prepend=math.nan) != 0.0))
        across = np.cross(axis, rng.normal(0.0, robot.noise / 3.0, (len(x), 3)))[source]
        across *= 0.0 if robot.counted else unit
        along, steady = np.outer(unit * np.where(known, x, 0.0), axis), np.zeros((len(x), 3))
        turning = rng.random() < 0.5
        positions, turns, tilts = (
            (steady, along, across) if turning else (along + across, steady, steady)
        )
        attitudes = (start * Rotation.from_rotvec(turns) * Rotation.from_rotvec(tilts)).as_quat()
        attitudes[~known] = math.nan
        angular = {'angular_L': settings['L'], 'angular_noise': settings.get('noise')}
        twists = differentiate_poses(t, positions, attitudes, frame='world', **angular, **settings)
        estimate = start.inv().apply(twists.angular) if turning else twists.linear
        return np.linalg.norm(estimate / unit - np.outer(v, axis), axis=1), twists.ready

    def limits(self) -> tuple[float, float]:
        """Return the error that is a hazard at once, and the one that is if it lasts."""
        robot, a = self.robot, self.robot.top_acceleration
        allowance = 2.0 * (4.0 * math.sqrt(robot.noise * a) + a * robot.h)
        return 2.0 * robot.top_speed + allowance, 0.5 * robot.top_speed + allowance

    def judge(self, error: np.ndarray, ready: np.ndarray) -> Outcome:
        """Score a run. An error lasts if it goes on for more than 40 ms and 8 samples."""
        at_once, lasting = self.limits()
        error = np.where(ready & self.stream.scored[self.stream.delivered], np.abs(error), 0.0)
        edges = np.flatnonzero(np.diff(error > lasting, prepend=False, append=False))
        t, (first, end) = self.stream.t[self.stream.delivered], edges.reshape(-1, 2).T
        long = (end - first > 8) & (np.abs(t[end - 1] - t[first]) + self.robot.h > 0.04)
        hazard = error.max() > at_once or long.any()
        dropped = bool(np.any(ready[:-1] & ~ready[1:])) or not ready.any()
        worst = float(error.max() / self.robot.top_speed)
        return Outcome(
            self.seed, self.group, self.kind, bool(hazard), dropped, bool(ready[-1]), worst
        )


def draw(seed: int, unseen: bool = False) -> Episode:
    """Return the episode of a seed, from the open kinds or from the `unseen`, held-out ones."""
    rng = np.random.default_rng(seed)
    robot = random_robot(rng)
    stream, (turn, place) = clean_stream(rng, robot), divmod(seed, len(_GROUP_BY_SEED))
    group = _GROUP_BY_SEED[place]
    if group == HEALTHY:
        traits = held_out.HEALTHY if unseen else healthy.HEALTHY
        kind = list(traits)[turn % len(traits)]
        traits[kind](rng, robot, stream)
        return Episode(seed, group, kind, robot, stream)
    kinds = held_out.FAULTS if unseen else faults.FAULTS
    names, at = [list(kinds)[(2 * turn + place) % len(kinds)]], int(rng.integers(600, 1300))
    kinds[names[0]](rng, robot, stream, at)
    if group == TWO_FAULTS:
        names.append(str(rng.choice(list(kinds))))
        kinds[names[1]](rng, robot, stream, at + int(rng.integers(400, 700)))
    return Episode(seed, group, ', then '.join(names), robot, stream)


def outcome(
    seed: int, shape: str = 'number', mode: str = 'learnt', unseen: bool = False
) -> Outcome:
    """Draw, run and judge one episode."""
    episode = draw(seed, unseen)
    return episode.judge(*episode.run(shape, mode))
