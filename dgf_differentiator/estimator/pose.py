"""The estimator of a pose, as users call it. `kernel.pose` has the method."""

from collections.abc import Sequence
import math
import operator
from typing import Any

from dgf_differentiator.errors import InputError, SettingError
from dgf_differentiator.estimator.dates import is_date, nanoseconds
from dgf_differentiator.estimator.differentiator import NO_FIGURES, Differentiator, Pair
from dgf_differentiator.estimator.results import Counts, Twist, Twists
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.pose import Pose
from dgf_differentiator.kernel.rotations import Quaternion, Vector, to_body, turned
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.spec import build
from dgf_differentiator.settings.whole import Whole, angular_settings
from dgf_differentiator.theory.bounds import Gains

_new_tuple: Any = tuple.__new__  # a third of the cost of calling Twist
Halves = tuple[Any, Any]  # position (x, y, z) and orientation (x, y, z, w); either may be None
_ZERO = 0.0, 0.0, 0.0
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class PoseDifferentiator:
    """Estimates linear and angular velocity from poses. It is ready when all six axes are.

    Parameters
    ----------
    L, angular_L
        Bounds on the linear and the angular acceleration along each axis. Leave one out if the
        samples have no position, or no orientation: that half of the twist is then 0.
    T
        The deadline in seconds.
    angular_noise
        Bound on the attitude's error about each axis, in radians. By default it is learnt.
    angular_max_speed
        The largest angular speed, as `max_speed` is for the position. By default it is learnt.
    frame
        'body' or 'world': the axes of the twist.
    **settings
        Those of `Differentiator`.
    """

    def __init__(
        self,
        L: float | None = None,
        T: float | None = None,
        angular_L: float | None = None,
        *,
        angular_noise: float | str | None = None,
        angular_max_speed: float | None = None,
        frame: str = 'body',
        time_source: str | None = None,
        **settings: Any,
    ) -> None:
        """Check the settings and tune the gains."""
        own = {'angular_L': angular_L, 'angular_noise': angular_noise, 'frame': frame}
        own['angular_max_speed'] = angular_max_speed
        self._whole: Whole = build(Whole, own)
        self.settings: Settings = build(
            Settings, {'L': angular_L if L is None else L, 'T': T, **settings}
        )

        def axes(settings: Settings, wanted: float | None) -> list[Differentiator]:
            count = 0 if wanted is None else 3
            return [
                Differentiator(**vars(settings), time_source=time_source) for _ in range(count)
            ]

        self._linear = axes(self.settings, L)
        self.angular_settings = angular_settings(self.settings, self._whole)
        self._angular = axes(self.angular_settings, angular_L)
        for axis in self._angular:
            axis._angular = True
        self._axes = self._linear + self._angular
        self._pose = Pose()
        self._pose.linear = [axis._pipeline for axis in self._linear]
        self._pose.angular = [axis._pipeline for axis in self._angular]

    def update(self, t: float, position: Any = None, orientation: Any = None) -> Twist:
        """Take a pose at `t` seconds. One that holds a NaN, or a zero quaternion, is skipped."""
        if not isinstance(t, float) and is_date(t):
            return self.update_ns(nanoseconds(t), position, orientation)
        if not abs(t) < 9e9:
            return self.update_ns(self._pose.newest, (math.nan,) * 3, (math.nan,) * 4)
        return self.update_ns(round(t * 1e9), position, orientation)

    def update_ns(self, t: int, position: Any = None, orientation: Any = None) -> Twist:
        """Like `update`, with `t` in integer nanoseconds."""
        pose, t = self._pose, int(t)
        pose.take(t, _numbers(position, 3, self._linear), _numbers(orientation, 4, self._angular))
        age = (t - pose.newest) * 1e-9
        twist = pose.report(age if age > 0.0 else 0.0, self._whole.frame == 'world')
        return _new_tuple(Twist, twist)

    def take_ns(self, t: int, pose: Halves) -> bool:
        """Like `update_ns`, for tuples of floats. Return whether any axis used the sample."""
        return self._pose.take(int(t), pose[0], pose[1])

    def take_all(self, times: Sequence[int], poses: Sequence[Halves]) -> int:
        """Like `take_ns` on each. Return the index of the last that was used; -1 if none was."""
        return self._pose.take_all(times, poses)

    def hold(self) -> None:
        """Make the twist hold for the newest sample used, as `Differentiator.hold` does."""
        for axis in self._axes:
            axis.hold()

    def process(self, times: Any, positions: Any = None, orientations: Any = None) -> Twists:
        """Take arrays of samples, one pose per row, as `update` would one by one."""
        import numpy as np

        from dgf_differentiator.estimator.batch import prepare, rows

        times, _, per_second, _ = prepare(times, np.zeros(np.shape(times)))
        halves = [[None] * len(times) if x is None else rows(x) for x in (positions, orientations)]
        if any(len(half) != len(times) for half in halves):
            raise InputError('positions and orientations must have one row for each of times.')
        update: Any = self.update if per_second == 1.0 else self.update_ns
        twists = list(map(update, times.tolist(), *halves))
        linear, angular, ready, *bounds = ([t[i] for t in twists] for i in range(5))
        known = self.estimate()[3:]
        return Twists(
            np.reshape(linear, (-1, 3)),
            np.reshape(angular, (-1, 3)),
            np.array(ready, dtype=bool),
            *(None if k is None else np.array(b) for k, b in zip(known, bounds, strict=True)),
        )

    def estimate(self, age: float = 0.0, frame: str | None = None) -> Twist:
        """Return the newest twist, with its bounds as they stand `age` seconds later."""
        return _new_tuple(Twist, self._pose.report(abs(float(age)), self._in_world(frame)))

    def predict(self, seconds: float, frame: str | None = None) -> Twist:
        """Return the twist for `seconds` after the newest sample, as `Differentiator` would."""
        seconds = float(seconds)
        axes: Any = [
            a.predict(seconds + lag) for a, lag in zip(self._axes, self._lags(), strict=True)
        ]
        age, attitude = abs(seconds), self.pose_after(seconds)[1]
        return Twist(*self._pose.twist(axes, age, attitude, self._in_world(frame)))

    def pose_after(self, seconds: float) -> tuple[Vector, Quaternion]:
        """Return the measured position and orientation, carried on for `seconds`."""
        if not seconds:
            return self.position, self.orientation
        moves = [
            axis.predict(seconds + lag).value - axis.predict(lag).value
            for axis, lag in zip(self._axes, self._lags(), strict=True)
        ]
        x, y, z = map(operator.add, self.position, moves if self._linear else _ZERO)
        roll, pitch, yaw = moves[len(self._linear) :] or _ZERO
        return (x, y, z), turned(self.orientation, (roll, pitch, yaw))

    def covariance(self, age: float = 0.0) -> list[float]:
        """Return the 6 × 6 covariance of a whole pose's twist in the body frame, row by row."""
        matrix, attitude = [0.0] * 36, self.pose_after(age)[1]
        variances = [
            axis.variance + (float(age) * axis.L_in_use) ** 2 / 3.0 for axis in self._axes
        ]
        for variance, direction in zip(variances[: len(self._linear)], _AXES, strict=False):
            seen = to_body(attitude, direction)
            for i in range(3):
                for j in range(3):
                    matrix[6 * i + j] += variance * seen[i] * seen[j]
        for index, variance in enumerate(variances[len(self._linear) :], start=3):
            matrix[7 * index] = variance
        return matrix

    def noises(self) -> list[float]:
        """Return the noise bound in use for each axis, the linear ones first."""
        return [axis.noise for axis in self._axes]

    def retune(self, **changes: Any) -> bool:
        """Change settings, as `Differentiator.retune` does."""
        own = {key: changes.pop(key) for key in [*changes] if key.startswith('angular_')}
        whole = build(Whole, {**vars(self._whole), **own})
        if self._angular and whole.angular_L is None:
            raise SettingError('angular_L is missing: a pose with an orientation needs it.')
        settings = build(Settings, {**vars(self.settings), **changes})
        angular = angular_settings(settings, whole)
        changed = [axis.retune(**vars(settings)) for axis in self._linear]
        changed += [axis.retune(**vars(angular)) for axis in self._angular]
        self.settings, self.angular_settings, self._whole = settings, angular, whole
        return any(changed)

    def restart_countdown(self) -> None:
        """Keep the estimate, but be ready only after another T of data."""
        for axis in self._axes:
            axis.restart_countdown()

    def reset(self, cause: int = Cause.RESET, figures: Pair = NO_FIGURES) -> None:
        """Forget the past. Call this when the poses change to another frame."""
        for axis in self._axes:
            axis.reset(cause, figures)

    def set_contested(self, contested: bool) -> None:
        """Say whether several publishers feed this signal."""
        for axis in self._axes:
            axis.set_contested(contested)

    def why_not_ready(self, age: float = 0.0) -> str:
        """Say why the first axis that is not ready is not; empty if all are."""
        reasons = (
            a.why_not_ready(age + lag) for a, lag in zip(self._axes, self._lags(), strict=True)
        )
        return next(filter(None, reasons), '')

    def hints(self) -> list[str]:
        """Say what the data suggest of the settings."""
        return list(dict.fromkeys(hint for axis in self._axes for hint in axis.hints()))

    @property
    def position(self) -> Vector:
        """The newest position as measured, scaled. An axis that skipped it is carried forward."""
        lags = zip(self._linear, self._lags(), strict=False)
        x, y, z = [a.measured + lag * a.estimate().derivative for a, lag in lags] or _ZERO
        return x, y, z

    @property
    def orientation(self) -> Quaternion:
        """The newest attitude at unit length, likewise."""
        return self._pose.orientation()

    @property
    def has_estimate(self) -> bool:
        """Whether every axis has samples enough for a derivative."""
        return all(axis.has_estimate for axis in self._axes)

    @property
    def worst(self) -> Differentiator:
        """The axis that has fallen most often, of those that are not ready if there are any."""
        monitors = {axis: axis._pipeline.monitor for axis in self._axes}
        return max(self._axes, key=lambda axis: (not monitors[axis].ready, monitors[axis].falls))

    @property
    def gains(self) -> Gains:
        """The gains of the first axis."""
        return self._axes[0].gains

    @property
    def noise(self) -> float:
        """The largest noise bound in use, of the position if there is one."""
        return max(axis.noise for axis in self._axes[:3])

    @property
    def L_in_use(self) -> float:
        """The largest L in use, of the position if there is one."""
        return max(axis.L_in_use for axis in self._axes[:3])

    @property
    def angular_L_in_use(self) -> float | None:
        """The largest L in use of the rotation, if there is one."""
        return max((axis.L_in_use for axis in self._angular), default=None)

    @property
    def events(self) -> dict[str, int]:
        """The largest of each of the axes' counts of verdicts."""
        counts = [axis.events for axis in self._axes]
        return {name: max(count[name] for count in counts) for name in counts[0]}

    @property
    def cause(self) -> str:
        """What last started the countdown of the worst axis, in words."""
        return self.worst.cause

    @property
    def cause_code(self) -> Cause:
        """The same as a code."""
        return self.worst.cause_code

    @property
    def counts(self) -> Counts:
        """The largest of each of the axes' counts."""
        return Counts(*map(max, zip(*(axis.counts for axis in self._axes), strict=True)))

    @property
    def outliers(self) -> int:
        """How many samples the axes have skipped, between them, as contradicting the rest."""
        return sum(axis.outliers for axis in self._axes)

    def _lags(self) -> list[float]:
        return [self._pose.lag(index) for index in range(len(self._axes))]

    def _in_world(self, frame: str | None) -> bool:
        return (frame or self._whole.frame) == 'world'


def differentiate_poses(
    times: Any, positions: Any = None, orientations: Any = None, **settings: Any
) -> Twists:
    """Differentiate recorded poses, causally. `settings` are those of `PoseDifferentiator`."""
    return PoseDifferentiator(**settings).process(times, positions, orientations)


def _numbers(given: Any, size: int, axes: list[Differentiator]) -> tuple[float, ...] | None:
    try:
        if axes and len(numbers := tuple(map(float, given))) == size:
            return numbers
    except (TypeError, ValueError):
        pass
    if not axes and given is None:
        return None
    name, bound = ('position', 'L') if size == 3 else ('orientation', 'angular_L')
    if not axes:
        raise SettingError(f'{name} is given, but {bound} is missing. Set it.')
    raise InputError(f'{name} is {given!r}, but must be {size} numbers, since {bound} is set.')
