"""Whether a sample is valid: by `valid_if`, and by what the standard messages define."""

from collections.abc import Callable
import math
import operator
import re
from typing import NamedTuple

from dgf_differentiator.errors import SettingError

_OPERATORS: dict[str, Callable[[float, float], bool]] = {
    '<=': operator.le,
    '>=': operator.ge,
    '==': operator.eq,
    '!=': operator.ne,
    '<': operator.lt,
    '>': operator.gt,
}
_CONDITION = re.compile(rf'(.*[^\s<>=!])\s*({"|".join(_OPERATORS)})\s*([\w.+-]+)')
BOOLEANS = {'true': 1.0, 'false': 0.0}
_IMU_FIELDS = 'orientation', 'angular_velocity', 'linear_acceleration'
_FIX_FIELDS = 'latitude', 'longitude', 'altitude'


class Invalid(float):
    """A NaN that stands for a sample which is marked as invalid, and says why."""

    reason: str

    def __new__(cls, reason: str) -> 'Invalid':
        """Make the NaN."""
        invalid = super().__new__(cls, math.nan)
        invalid.reason = reason
        return invalid


OUT_OF_LIMITS = Invalid("the range is outside the sensor's own limits")


class Condition(NamedTuple):
    """``FIELD OP NUMBER``. A sample that fails it is replaced by `failure`."""

    field: str
    compare: Callable[[float, float], bool]
    number: float
    failure: Invalid

    def holds(self, value: float | None) -> bool:
        """Return whether the field's value passes. One that is missing or NaN does not."""
        return value is not None and value == value and self.compare(value, self.number)


def parse_condition(text: str, reason: str = '') -> Condition:
    """Parse one entry of `valid_if`, or raise `SettingError`."""
    match = _CONDITION.fullmatch(text.strip())
    try:
        number = float(BOOLEANS.get(match[3].lower(), match[3])) if match else math.nan
    except ValueError:
        number = math.nan
    if match is None or math.isnan(number) or re.search('[<>=]', re.sub(r'\[.*?\]', '', match[1])):
        raise SettingError(
            f'valid_if has {text!r}, but each entry must be FIELD OP NUMBER, with OP one of '
            f"{', '.join(_OPERATORS)}, as in 'pose.covariance[0] < 9999'. Give several as a list."
        )
    failure = Invalid(reason or f'valid_if {text.strip()!r} does not hold')
    return Condition(match[1], _OPERATORS[match[2]], number, failure)


def standard_conditions(path: str) -> list[Condition]:
    """Return what sensor_msgs asks of a field's neighbours. Each applies only where it exists."""
    steps, found = path.split('.'), []
    for index, step in enumerate(steps):
        owner = ''.join(f'{name}.' for name in steps[:index])
        if step in _IMU_FIELDS:
            flag, meaning = f'{owner}{step}_covariance[0]', f'the sensor has no {step}'
        elif step in _FIX_FIELDS:
            flag, meaning = f'{owner}status.status', 'the receiver has no fix'
        else:
            continue
        found.append(parse_condition(f'{flag} != -1', f'{flag} is -1, so {meaning}'))
    return found
