"""From poses to twists.

Each axis of the position is a plain signal. So is each axis of the running sum of the body-frame
increments Log(Rₖ₋₁ᵀ Rₖ), whose derivative is the angular velocity at every attitude.
"""

import math
from typing import Any, Final

from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.pipeline import NANOSECONDS, Pipeline, Report
from dgf_differentiator.kernel.rotations import (
    IDENTITY,
    Quaternion,
    Vector,
    increment,
    norm,
    normalized,
    to_body,
    to_world,
    turned,
)
from dgf_differentiator.kernel.screen import EXPECTED

# Linear and angular velocity, ready, and the bound on each one's error.
TwistReport = tuple[Vector, Vector, bool, float | None, float | None]
_ZERO: Vector = (0.0, 0.0, 0.0)
_UNKNOWN: Vector = (math.nan, math.nan, math.nan)
_ROOT3: Final = math.sqrt(3.0)


class Turns:
    """The running sum of a body's rotations about its own axes."""

    def __init__(self) -> None:
        self.started = False
        self.used: Quaternion = IDENTITY  # the last attitude that an axis used, and the sum there
        self.used_sum: Vector = _ZERO
        self.used_at = 0
        self.seen: Quaternion = IDENTITY  # the same for the last attitude that came
        self.seen_sum: Vector = _ZERO
        self.any_used = self.seen_was_used = False

    def add(self, attitude: Quaternion) -> Vector:
        """Return the sum at a new attitude.

        It goes on from the last attitude that was used, or from the last that came if that is
        nearer. So a glitch leaves no trace, and the samples after a step follow each other.
        """
        turn, total = increment(self.seen, attitude) if self.started else _ZERO, self.seen_sum
        if self.any_used and not self.seen_was_used:
            direct = increment(self.used, attitude)
            if norm(direct) < norm(turn):
                turn, total = direct, self.used_sum
        self.started, self.seen_was_used = True, False
        self.seen = attitude
        self.seen_sum = (total[0] + turn[0], total[1] + turn[1], total[2] + turn[2])
        return self.seen_sum

    def use(self, t: int) -> None:
        """Note that the last attitude, stamped `t`, was used."""
        self.used, self.used_sum, self.used_at = self.seen, self.seen_sum, t
        self.any_used = self.seen_was_used = True


class Pose:
    """Three linear axes, three angular ones, or both. Times are in nanoseconds."""

    def __init__(self) -> None:
        self.linear: list[Pipeline] = []
        self.angular: list[Pipeline] = []
        self.turns = Turns()
        self.times = [0] * 6  # of each axis's newest sample, the linear ones first
        self.newest = 0
        self.interval = 0

    def take(self, t: int, position: Any, orientation: Any) -> bool:
        """Take a pose, and return whether any axis used it. A NaN anywhere spoils all of it."""
        point, turns = _ZERO, _UNKNOWN
        if self.linear:
            point = (float(position[0]), float(position[1]), float(position[2]))
        valid = abs(point[0]) < math.inf and abs(point[1]) < math.inf and abs(point[2]) < math.inf
        if valid and self.angular:
            q = orientation
            attitude = normalized((float(q[0]), float(q[1]), float(q[2]), float(q[3])))
            valid = not math.isnan(attitude[3])
            turns = self.turns.add(attitude) if valid else _UNKNOWN
        used, first = False, len(self.linear)
        for index, axis in enumerate(self.linear):
            x = point[0] if index == 0 else point[1] if index == 1 else point[2]
            if axis.take(t, x if valid else math.nan):
                self.times[index], used = t, True
        if self.angular:
            for index, fresh in enumerate(self._take_turns(t, turns)):
                if fresh:
                    self.times[first + index], used = t, True
                    self.turns.use(t)
        if used:
            self.interval = t - self.newest
            self.newest = t
            _check_max_speed(self.linear)
            _check_max_speed(self.angular)
        return used

    def _take_turns(self, t: int, turns: Vector) -> list[bool]:
        """Feed the angular axes, which share a verdict: all hold back, or step, if one does."""
        verdicts: list[Event | None] = []
        shared, used = EXPECTED, []
        for index, axis in enumerate(self.angular):
            axis.use_clock(NANOSECONDS)
            used.append(axis.coordinator.tally.accepted)
            own = axis.judge(t, turns[0] if index == 0 else turns[1] if index == 1 else turns[2])
            verdicts.append(own)
            if own is not None and own is not EXPECTED and own > shared:
                shared = min(own, Event.STEP)
        binding = shared is not EXPECTED and shared in (Event.HELD, Event.STEP)
        for index, own in enumerate(verdicts):
            if own is not None:
                follows = binding and Event.UNUSED < own < shared
                self.angular[index].coordinator.act(shared if follows else own)
        return [axis.coordinator.tally.accepted != used[i] for i, axis in enumerate(self.angular)]

    def take_all(self, times: Any, poses: Any) -> int:
        """Take (position, orientation) pairs. Return the index of the last one used, or -1."""
        used = -1
        for index in range(len(times)):
            if self.take(int(times[index]), poses[index][0], poses[index][1]):
                used = index
        return used

    def lag(self, index: int) -> float:
        """Return the seconds by which an axis's newest sample is older than the pose's."""
        return max(self.newest - self.times[index], 0) * 1e-9

    def orientation(self) -> Quaternion:
        """Return the newest attitude, carried forward if the rotation skipped that sample."""
        turns = self.turns
        if not turns.any_used or turns.used_at == self.newest:
            return turns.used
        lag = (self.newest - turns.used_at) * 1e-9
        x, y, z = [lag * axis.report(0.0)[1] for axis in self.angular]
        return turned(turns.used, (x, y, z))

    def report(self, age: float, in_world: bool) -> TwistReport:
        """Return the newest twist, with its bounds as they stand `age` seconds later."""
        axes = self.linear + self.angular
        reports = [axis.report(age + self.lag(index)) for index, axis in enumerate(axes)]
        return self.twist(reports, age, self.orientation(), in_world)

    def twist(
        self, axes: list[Report], age: float, attitude: Quaternion, in_world: bool
    ) -> TwistReport:
        """Join the axes' estimates, and widen the bounds by what an attitude adds to the error."""
        linear, linear_bound = _vector(axes[: len(self.linear)])
        angular, angular_bound = _vector(axes[len(self.linear) :])
        # Turning a vector by a measured attitude misplaces it by the attitude's own error.
        tilt = L = 0.0
        for axis in self.angular:
            interval = axis.estimator.interval
            tilt, L = max(tilt, _ROOT3 * interval.noise), max(L, interval.L)
        spin = norm(angular) + (0.0 if angular_bound is None else angular_bound)
        if self.angular and angular_bound is not None and angular_bound < math.inf:
            # Rotations do not commute: summed increments gain terms in noise and in coning.
            h = max(self.interval * 1e-9, 1e-9)
            angular_bound += spin * (tilt + h * h * _ROOT3 * L / 12.0) + 0.5 * tilt * tilt / h
        unseen = age + abs(self.newest - self.turns.used_at) * 1e-9
        stale = tilt + (spin * unseen if unseen > 0.0 and self.angular else 0.0)
        if in_world:
            angular = to_world(attitude, angular)
            if angular_bound is not None and self.angular and spin < math.inf:
                angular_bound += stale * norm(angular)
        elif self.angular and self.linear:
            linear = to_body(attitude, linear)
            if linear_bound is not None and norm(linear) > 0.0:
                linear_bound += stale * norm(linear)
        return linear, angular, all(axis[2] for axis in axes), linear_bound, angular_bound


def _vector(axes: list[Report]) -> tuple[Vector, float | None]:
    if not axes:
        return _ZERO, 0.0
    x, y, z = axes[0], axes[1], axes[2]
    a, b, c = x[3], y[3], z[3]
    return (x[1], y[1], z[1]), None if a is None or b is None or c is None else norm((a, b, c))


def _check_max_speed(axes: list[Pipeline]) -> None:
    """Hold the length of the velocity to the user's limit, and not only each axis."""
    if axes and axes[0].config.max_speed < math.inf:
        x, y, z = axes[0].coordinator, axes[1].coordinator, axes[2].coordinator
        speed = norm((x.estimator.derivative, y.estimator.derivative, z.estimator.derivative))
        error = norm((x.possible_error(), y.possible_error(), z.possible_error()))
        for axis in axes:
            axis.monitor.check_max_speed(speed, error)
