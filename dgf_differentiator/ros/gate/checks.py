"""Warnings, given while there is still time, that a loss would not go as intended."""

from collections.abc import Callable

from dgf_differentiator.ros.gate.leftovers import leftovers
from dgf_differentiator.ros.gate.report import Report
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.states import States
from dgf_differentiator.ros.gate.zeros import Zeros

_ADVICE = '. Name a forward controller for it in fallback_controllers and zero_fallbacks'


class Checks:
    """Each check raises its problem in the report, or clears it."""

    def __init__(self, settings: GateSettings, report: Report, zeros: Zeros) -> None:
        """Take what the checks read and write."""
        self._settings, self._report, self._zeros = settings, report, zeros

    def fallbacks(self, states: States) -> None:
        """Check that the fallbacks can start."""
        if unusable := states.unusable(self._settings.fallback_controllers):
            self._report.warn('fallback', f'a fallback cannot start: {states.describe(unusable)}')
        else:
            self._report.clear('fallback')

    def zeros(self, states: States | None, say: Callable[[str, str], None]) -> set[str]:
        """Check that zeros reach their fallbacks, and return those that they do."""
        obstacles = self._zeros.obstacles(states)
        if obstacles:
            say('zeros', '; '.join(f'{n} gets no zeros: {why}' for n, why in obstacles.items()))
        else:
            self._report.clear('zeros')
        return set(self._settings.zero_fallbacks) - set(obstacles)

    def commands(self, states: States | None, overridden: bool) -> None:
        """Check that a loss would leave no joint moving."""
        zeroed = self.zeros(states, self._report.warn)
        if states is None:
            return
        fallbacks = () if overridden else self._settings.fallback_controllers
        if left := leftovers(states, states.active(self._settings.controllers), fallbacks, zeroed):
            text = f'the last command on {", ".join(left)} could outlive its controller'
            self._report.warn('leftovers', text if overridden else text + _ADVICE)
        else:
            self._report.clear('leftovers')
