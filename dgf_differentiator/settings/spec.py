"""How a setting is declared: its type, range and description in one place."""

from dataclasses import MISSING, dataclass, field, fields
import math
from numbers import Real
from typing import Any

from dgf_differentiator.errors import SettingError, suggestion

_KINDS = {bool: 'true or false', str: 'text', tuple: 'a list of names'}


@dataclass(frozen=True)
class Spec:
    """What one setting accepts. The library, the ROS parameters and the CLI all read this.

    A setting takes a number if it has `limits` (a whole one if `kind` is int), a word if it has
    `choices`, and otherwise a value of type `kind`, where `tuple` stands for a list of names.
    """

    description: str
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    kind: type = str
    live: bool = True

    @property
    def accepts(self) -> str:
        """The range, in words."""
        options = [f"'{choice}'" for choice in self.choices]
        if self.limits:
            number = 'a whole number' if self.kind is int else 'a number'
            options.append(f'{number} from {self.limits[0]:g} to {self.limits[1]:g}')
        return ' or '.join(options) or _KINDS[self.kind]

    def check(self, name: str, value: Any) -> Any:
        """Return `value` in its proper type, or raise `SettingError`."""
        if getattr(value, 'shape', None) == ():  # a NumPy scalar
            value = value.item()
        if self.limits and isinstance(value, Real) and not isinstance(value, bool):
            number: Any = value
            if self.limits[0] <= number <= self.limits[1]:
                if self.kind is not int:
                    return float(value)
                if number == int(number):
                    return int(number)
        elif self.limits or self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
        elif self.kind is tuple:
            names = value if isinstance(value, list | tuple) else [value]
            if all(isinstance(name, str) for name in names):
                return tuple(dict.fromkeys(filter(None, names)))  # ROS YAML has no empty list
        elif isinstance(value, self.kind) and value != '':
            return value
        raise SettingError(f'{name} is {value!r}, but must be {self.accepts}.{self._hint(value)}')

    def number_in(self, text: str) -> float | str:
        """Return `text` as a number if it reads as one and the setting takes one."""
        return float(text) if self.limits and _reads_as_number(text) else text

    def _hint(self, value: Any) -> str:
        if isinstance(value, bool) and not self.limits:
            return ' YAML reads y, n, yes, no, on and off as booleans: put the text in quotes.'
        if isinstance(value, str) and self.limits and _reads_as_number(value.replace(',', '.')):
            return ' Write it without quotes and with a decimal point.'
        return suggestion(value, self.choices) if isinstance(value, str) else ''


def _reads_as_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def setting(description: str, default: Any = MISSING, **rules: Any) -> Any:
    """Declare a dataclass field as a setting; `rules` are those of `Spec`."""
    return field(default=default, metadata={'spec': Spec(description, **rules)})


def specs(group: type) -> dict[str, Spec]:
    """Return the settings that a dataclass declares, by name."""
    return {entry.name: entry.metadata['spec'] for entry in fields(group)}


def defaults(group: type) -> dict[str, Any]:
    """Return the defaults of a dataclass's settings; required ones have no entry."""
    return {entry.name: entry.default for entry in fields(group) if entry.default is not MISSING}


def build(group: type, values: dict[str, Any]) -> Any:
    """Make a settings dataclass, naming any unknown or missing setting. None means unset."""
    known = specs(group)
    for name in values:
        if name not in known:
            raise SettingError(
                f"'{name}' is not a setting.{suggestion(name, known)} "
                f'The settings are: {", ".join(known)}.'
            )
    given = {**defaults(group), **{k: v for k, v in values.items() if v is not None}}
    for name, spec in known.items():
        if name not in given:
            raise SettingError(f'{name} is missing: set it to {spec.accepts}. {spec.description}')
    return group(**given)


def check_all(settings: Any, skip: tuple[str, ...] = ()) -> None:
    """Check each field of a frozen settings dataclass, and store it in its proper type."""
    for entry in fields(settings):
        value = getattr(settings, entry.name)
        if entry.name not in skip and not (value is None and entry.default is None):
            checked = entry.metadata['spec'].check(entry.name, value)
            object.__setattr__(settings, entry.name, checked)
