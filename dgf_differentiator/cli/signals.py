"""One signal that a command is asked for, and its settings."""

from dataclasses import dataclass, field, replace
from typing import Any

from dgf_differentiator.errors import SettingError
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Selection
from dgf_differentiator.settings import Settings, Source
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.settings.spec import build
from dgf_differentiator.settings.whole import Whole
from dgf_differentiator.signals.component import check_bounds


@dataclass(frozen=True)
class Signal:
    """One signal to read, and the settings given for it.

    Attributes
    ----------
    joints : dict
        For some joints, the settings in which they differ.
    wrap_given : bool
        False if `wrap` is unset, or follows from the signal's name.
    """

    selection: Selection
    given: dict[str, Any]
    whole: Whole = field(default_factory=Whole)
    joints: dict[str, dict[str, Any]] = field(default_factory=dict)
    wrap_given: bool = True

    def settings(self, joint: str = '') -> Settings:
        """Return the checked settings, of the signal or of one of its joints."""
        given = self.given_for(joint)
        return build(Settings, {**given, 'L': _either(given.get('L'), self.whole.angular_L)})

    def given_for(self, joint: str) -> dict[str, Any]:
        """Return what is given for a joint, unchecked."""
        return {**self.given, **self.joints.get(joint, {})}

    def config(self, shape: Shape) -> SignalConfig:
        """Return the signal as the node would have it, if it has the bounds that `shape` needs."""
        name, steady = self.selection.name, self.selection.time_source == 'steady'
        config = SignalConfig(
            name,
            Source(name, field='field', time_source='steady' if steady else 'auto'),
            self.settings(),
            self.whole,
            {joint: self.settings(joint) for joint in self.joints},
            has_L=self.given.get('L') is not None,
        )
        try:
            check_bounds(config, shape)
        except SettingError as error:  # a column's name is no path, so a Source cannot hold it
            raise SettingError(str(error).replace('field', self.selection.field, 1)) from None
        return config

    def with_wrap(self, wrap: float | None) -> 'Signal':
        """Return the signal with another period."""
        return replace(self, given={**self.given, 'wrap': wrap})


def _either(value: float | None, default: float | None) -> Any:
    return default if value is None else value
