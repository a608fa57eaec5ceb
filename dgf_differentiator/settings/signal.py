"""Every setting, with its default, range and description."""

from dataclasses import dataclass
import math
import re
from typing import Any

from dgf_differentiator.errors import SettingError
from dgf_differentiator.messages.fields import ANGLES, Field
from dgf_differentiator.messages.stamps import NANOSECONDS, Stamper
from dgf_differentiator.messages.validity import parse_condition
from dgf_differentiator.settings.spec import check_all, setting

MAX_SIGNALS = 1000
MAX_VALUE = 1e30  # keeps every product in the kernel far from overflow
GAMMA_PER_L = 4.5
AUTO_OUTLIERS = 3
SQRT8 = math.sqrt(8.0)


@dataclass(frozen=True)
class Settings:
    """The settings of one signal's estimator."""

    L: float = setting('Bound on the second derivative, in units/s^2.', limits=(0.0, 1e12))
    T: float = setting('Convergence deadline, in seconds.', limits=(1e-6, 1e6))
    dgf: Any = setting("Generating function: 'ured', 'exp' or your own module:attribute.", 'ured')
    gamma: float | None = setting(
        f'Trade-off parameter, above L. Unset means {GAMMA_PER_L} L; required when L is 0.',
        None,
        limits=(1e-12, 1e15),
    )
    k1_normalized: float = setting(
        'First gain of the normalized triple. Below sqrt(8) it needs time_bound: exact.',
        SQRT8,
        limits=(0.5, 1000.0),
    )
    time_bound: str | float = setting(
        "Convergence time used in tuning: the paper's formula, or found numerically.",
        'analytic',
        choices=('analytic', 'exact'),
        limits=(1e-6, 1e9),
    )
    noise: float | str | None = setting(
        'Bound on the measurement error, or auto to learn it; 0.0 declares exact data. '
        'Enables the error bound.',
        None,
        choices=('auto',),
        limits=(0.0, 1e12),
    )
    max_error: float | None = setting(
        'Ready also needs the error bound to be at most this. With no noise, implies auto.',
        None,
        limits=(1e-15, 1e15),
    )
    smoothing: bool = setting(
        'Low-noise output, kept inside the error bound. With no noise, implies auto.',
        False,
        kind=bool,
    )
    wrap: float | None = setting(
        'Period of a signal that wraps. 2 pi by itself for roll, pitch and yaw; 0 for none.',
        None,
        limits=(0.0, 1e20),
        live=False,
    )
    timeout: float = setting(
        'Seconds without a usable sample before the signal counts as lost.',
        0.5,
        limits=(1e-6, 1e12),
    )
    max_outliers: int | None = setting(
        'This many samples in a row that contradict the rest are skipped; one more restarts. '
        f'Unset means {AUTO_OUTLIERS} with noise: auto, jumps: follow or repeats: rest; else 0.',
        None,
        limits=(0, 10000),
        kind=int,
    )
    repeats: str = setting(
        'A value that repeats: keep it, skip it as an old measurement, count it as a fault, or '
        'take it for rest however suddenly it began. omitted: rest, and silence is a repeat, even '
        'for 20 s after its publisher is killed, unless that offers a liveliness lease.',
        'keep',
        choices=('keep', 'skip', 'fault', 'rest', 'omitted'),
    )
    valid_min: float | None = setting(
        "Smaller values are skipped. In the field's unit.", None, limits=(-MAX_VALUE, MAX_VALUE)
    )
    valid_max: float | None = setting(
        "Larger values are skipped. In the field's unit.", None, limits=(-MAX_VALUE, MAX_VALUE)
    )
    scale: float = setting(
        "Multiplies the value. wrap and the valid range stay in the field's unit.",
        1.0,
        limits=(-1e12, 1e12),
        live=False,
    )
    jerk: float | None = setting(
        'Bound on the third derivative, in units/s^3. Enables the second derivative.',
        None,
        limits=(1e-12, 1e15),
    )
    keep_ready: bool = setting('A live retune leaves ready up.', False, kind=bool)
    jumps: str = setting(
        'A large step in the value: restart, or follow it as a correction and stay ready.',
        'restart',
        choices=('restart', 'follow'),
    )
    max_speed: float | None = setting(
        'The largest derivative that the signal can have, in units/s. Unset: learnt.',
        None,
        limits=(1e-15, 1e30),
    )

    @property
    def learns_bound(self) -> bool:
        """Whether noise is auto, as given or as smoothing or max_error imply."""
        implied = self.noise is None and (self.smoothing or self.max_error is not None)
        return implied or self.noise == 'auto'

    @property
    def has_bound(self) -> bool:
        """Whether there is an error bound."""
        return self.noise is not None or self.learns_bound

    @property
    def outliers_skipped(self) -> int:
        """`max_outliers`, or its default."""
        default = AUTO_OUTLIERS if self.learns_bound or self._needs_verdict else 0
        return default if self.max_outliers is None else self.max_outliers

    @property
    def _needs_verdict(self) -> str:
        """The setting, if any, that acts on what the samples after a surprise show."""
        if self.jumps == 'follow':
            return 'jumps: follow'
        return 'repeats: rest' if self.repeats == 'rest' else ''

    def __post_init__(self) -> None:
        check_all(self, skip=('dgf',) if callable(self.dgf) else ())
        if self.gamma is None and GAMMA_PER_L * self.L < 1e-12:
            raise SettingError(
                f'gamma is required when L is {self.L:g}: set it to a number from 1e-12 to 1e+15.'
            )
        if self.gamma is not None and self.gamma <= self.L:
            raise SettingError(
                f'gamma is {self.gamma:g}, but must be above L = {self.L:g}. '
                f'Raise it, or leave it unset for {GAMMA_PER_L} L.'
            )
        if self.time_bound == 'analytic' and self.k1_normalized < SQRT8 * (1.0 - 1e-12):
            raise SettingError(
                f'k1_normalized is {self.k1_normalized:g}, but the analytic bound needs at least '
                f'sqrt(8) = {SQRT8!r}. Raise it, or set time_bound to exact.'
            )
        if self._needs_verdict and self.outliers_skipped < 2:
            raise SettingError(
                f'max_outliers is {self.max_outliers}, but {self._needs_verdict} has to wait for '
                'the next samples. Raise it to 2 or more, or leave it unset.'
            )
        if self.wrap and self.wrap < 1e-12:
            raise SettingError(f'wrap is {self.wrap:g}, but must be 0 or at least 1e-12.')
        if abs(self.scale) < 1e-15:
            raise SettingError(f'scale is {self.scale:g}, but must be at least 1e-15 in size.')
        low, high = self.valid_min, self.valid_max
        if low is not None and high is not None and low >= high:
            raise SettingError(f'valid_min is {low:g}, but must be below valid_max = {high:g}.')


@dataclass(frozen=True)
class Source:
    """Where one signal's samples, and their times, come from."""

    topic: str = setting('Topic that carries the signal.', live=False)
    type: str | None = setting(
        'Message type, such as sensor_msgs/msg/JointState. Unset: discovered.', None, live=False
    )
    field: str = setting(
        'A number (a.b, a[3], position[joint], orientation.yaw), all of an array (position[*]), '
        'or a pose.',
        'data',
        live=False,
    )
    time_source: str = setting(
        "A sample's time. auto takes the header stamp where it is not zero, else message time.",
        'auto',
        choices=('auto', 'header', 'message', 'period', 'steady', 'field'),
        live=False,
    )
    sample_period: float | None = setting(
        'Seconds between samples, for time_source: period.', None, limits=(1e-6, 1e6), live=False
    )
    time_field: str | None = setting(
        'Field that holds the time, for time_source: field.', None, live=False
    )
    time_unit: str = setting('Unit of time_field.', 's', choices=tuple(NANOSECONDS), live=False)
    valid_if: tuple[str, ...] = setting(
        "FIELD OP NUMBER, as in 'pose.covariance[0] < 9999'. Samples that fail it are skipped.",
        (),
        kind=tuple,
        live=False,
    )

    def __post_init__(self) -> None:
        check_all(self)
        Field(self.field)
        for condition in self.valid_if:
            parse_condition(condition)
        if self.type and not re.fullmatch(r'[A-Za-z]\w*/(msg/)?[A-Za-z]\w*', self.type):
            raise SettingError(f'type is {self.type!r}, but must look like std_msgs/msg/Float64.')
        if self.type and '/msg/' not in self.type:
            object.__setattr__(self, 'type', self.type.replace('/', '/msg/'))
        check_period(self.time_source, self.sample_period)
        check_time_field(self.time_source, self.time_field)

    def stamper(self) -> Stamper:
        """Return a new clock for the signal's messages."""
        return Stamper(
            self.time_source, self.sample_period, self.time_field, self.time_unit or 's'
        )


def default_wrap(field: str) -> float | None:
    """Return 2π for a field or column whose path ends in roll, pitch or yaw."""
    return math.tau if re.split(r'[./]', field)[-1].lower() in ANGLES else None


def check_period(time_source: str, sample_period: float | None) -> None:
    """Raise `SettingError` unless the two are set together or not at all."""
    if time_source == 'period' and sample_period is None:
        raise SettingError('time_source is period, so set sample_period, in seconds.')
    if time_source != 'period' and sample_period is not None:
        raise SettingError(
            f'sample_period is {sample_period:g}, but time_source is {time_source}. '
            'Set time_source to period, or remove sample_period.'
        )


def check_time_field(time_source: str, time_field: str | None) -> None:
    """Raise `SettingError` unless the two are set together or not at all."""
    if time_source == 'field' and time_field is None:
        raise SettingError('time_source is field, so set time_field, and its time_unit.')
    if time_field is not None:
        if time_source != 'field':
            raise SettingError(
                f'time_field is {time_field!r}, but time_source is {time_source}. '
                'Set time_source to field, or remove time_field.'
            )
        Field(time_field, 'time_field')


@dataclass(frozen=True)
class Timing:
    """The time for which one signal's outputs hold."""

    predict: float | None = setting(
        'Outputs hold for this many seconds past the tick. Unset: for the newest sample.',
        None,
        limits=(0.0, 10.0),
    )

    def __post_init__(self) -> None:
        check_all(self)


@dataclass(frozen=True)
class NodeSettings:
    """The settings of the node as a whole."""

    rate: float = setting('Timer rate, in Hz.', 100.0, limits=(0.01, 10000.0))
    fast: bool = setting('Warn if the kernel is not compiled.', False, kind=bool, live=False)

    def __post_init__(self) -> None:
        check_all(self)
