"""One estimator of a signal, made from its settings, and the rules that stand before it."""

from collections.abc import Mapping
from dataclasses import replace
import math
from typing import Any

from dgf_differentiator.errors import SettingError
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.estimator.pose import PoseDifferentiator
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.shapes import POSES, Shape
from dgf_differentiator.messages.validity import Invalid
from dgf_differentiator.settings import MAX_VALUE, Settings
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.signals.degrees import DEGREES, DegreesTest
from dgf_differentiator.signals.omissions import Omissions


class Component:
    """A number, a joint, an array's element or a pose.

    Attributes
    ----------
    estimator : Differentiator or PoseDifferentiator
    no_value
        A sample that the estimator skips.
    marked_invalid : int
        Samples that were marked as invalid.
    why_invalid : str
        The reason for the last of them.
    degrees_test : DegreesTest or None
        Set while an angle is presumed to be in radians.
    omissions : Omissions or None
        Set under `repeats: omitted`.
    """

    def __init__(self, config: SignalConfig, shape: Shape, label: str = '') -> None:
        """Tune the estimator."""
        self.label, self.shape = label, shape
        settings = vars(config.joints.get(label, config.settings))
        steady = 'steady' if config.source.time_source == 'steady' else None
        self.estimator: Any
        self.no_value: Any = ((math.nan,) * 3, (math.nan,) * 4) if shape in POSES else math.nan
        if shape in POSES:
            settings = {**settings, **_pose_bounds(config, shape), 'frame': config.whole.frame}
            self.estimator = PoseDifferentiator(**settings, time_source=steady)
        else:
            self.estimator = Differentiator(**settings, time_source=steady)
        self.marked_invalid = self.invalid_in_a_row = 0
        self.why_invalid = ''
        self.omissions = _omissions(self.estimator.settings, None)
        presumed = config.wrap_implied and shape is Shape.NUMBER
        self.degrees_test = DegreesTest() if presumed else None

    def inspect(self, value: Any) -> Cause | None:
        """Look at the next sample, and return what to `interrupt` the run with before it.

        A valid sample need not be shown unless it follows an invalid one, or there is a
        `degrees_test`.
        """
        settings = self.estimator.settings
        if type(value) is Invalid:
            self.marked_invalid += 1
            self.invalid_in_a_row += 1
            self.why_invalid = value.reason
            too_many = self.invalid_in_a_row == settings.outliers_skipped + 1
            return Cause.OUT_OF_RANGE if too_many else None
        self.invalid_in_a_row = 0
        test = self.degrees_test
        if test and in_range(value, vars(settings)) and test.passes_with(value):
            self.degrees_test = None
            return Cause.NOT_RADIANS
        return None

    def interrupt(self, cause: Cause) -> None:
        """End the run, or go over to degrees."""
        if cause is Cause.NOT_RADIANS:
            self.estimator.rewrap(DEGREES)
        else:
            self.estimator.reset(cause)

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings. The period stays, since it may have been learnt."""
        settings = config.joints.get(self.label, config.settings)
        changes = vars(replace(settings, wrap=self.estimator.settings.wrap))
        if self.shape in POSES:
            changes = {**changes, **_pose_bounds(config, self.shape), 'L': settings.L}
        self.estimator.retune(**changes)
        self.omissions = _omissions(settings, self.omissions)


def _omissions(settings: Settings, old: Omissions | None) -> Omissions | None:
    return old or Omissions() if settings.repeats == 'omitted' else None


def in_range(x: Any, settings: Mapping[str, Any]) -> Any:
    """Return whether a number, or each of an array, is within the valid range."""
    low, high = settings.get('valid_min'), settings.get('valid_max')
    return (x >= (-MAX_VALUE if low is None else low)) & (
        x <= (MAX_VALUE if high is None else high)
    )


def check_bounds(config: SignalConfig, shape: Shape) -> None:
    """Raise `SettingError` if a signal of this shape needs a bound that is not set."""
    missing = 'angular_L' if shape is Shape.POSE and config.whole.angular_L is None else ''
    if not (config.has_L or shape is Shape.ROTATION):
        missing = 'L'
    if shape is Shape.ROTATION and not (config.whole.angular_L or config.settings.L):
        missing = 'angular_L'
    if missing:
        raise SettingError(f'{config.source.field} is {shape.value}, so {missing} must be set.')


def _pose_bounds(config: SignalConfig, shape: Shape) -> dict[str, Any]:
    whole, settings = config.whole, config.settings
    L, angular_L, noise = settings.L, whole.angular_L, whole.angular_noise
    if shape is Shape.ROTATION:  # all that is said of the signal is said of its angles
        own = settings.noise if noise is None and angular_L is None else noise
        fastest = whole.angular_max_speed or (settings.max_speed if angular_L is None else None)
        return {
            'L': None,
            'angular_L': angular_L or L,
            'angular_noise': own,
            'angular_max_speed': fastest,
        }
    return {
        'L': L,
        'angular_L': angular_L if shape is Shape.POSE else None,
        'angular_noise': noise,
        'angular_max_speed': whole.angular_max_speed,
    }
