"""Noticing that someone else has switched controllers, from one list of them to the next."""

from collections.abc import Iterable

from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.states import States

_Change = tuple[str, bool]  # a controller, and whether it has become active


class Override:
    """A change that the gate did not ask for is a manual override, and lasts until `clear`.

    Attributes
    ----------
    reason : str
        What someone else did, or '' if there is no override.
    starting_up : bool
        While this is true, an activation is taken for a spawner's work, and is no override.
    """

    def __init__(self, settings: GateSettings) -> None:
        """Start with no override."""
        self._gated = settings.controllers
        self._own = [*settings.controllers, *settings.fallback_controllers]
        self.reason = ''
        self.starting_up = True
        self._before: States | None = None
        self._asked: set[_Change] = set()
        self._unanswered: set[_Change] = set()  # these can still happen at any time

    @property
    def needs_list(self) -> bool:
        """Whether there is no list to compare the next one with."""
        return self._before is None

    def clear(self) -> None:
        """End the override, and accept whatever the next list shows."""
        self.reason, self._before = '', None

    def restart(self) -> None:
        """Note that the manager has gone. The next one's controllers are spawned anew."""
        self.starting_up, self._before = True, None

    def expect(self, start: Iterable[str], stop: Iterable[str], answered: bool) -> None:
        """Note a request of the gate's own."""
        changes = self._asked if answered else self._unanswered
        changes.update((name, True) for name in start)
        changes.update((name, False) for name in stop)

    def observe(self, states: States) -> None:
        """Compare a new list with the one before."""
        before, self._before = self._before, states
        asked, self._asked = self._asked | self._unanswered, set()
        if before is None:
            return
        changes = [(name, False) for name in states.stopped(before.active(self._own))]
        # With the gated controllers stopped, whoever takes their joints must not be disturbed.
        others = [] if states.active(self._gated) else states.on_joints_of(self._own)
        changes += [(name, True) for name in states.active(before.stopped(self._own + others))]
        self._unanswered.difference_update(changes)
        foreign = [
            f'{"activated" if active else "deactivated"} {name}'
            for name, active in changes
            if (name, active) not in asked and not (active and self.starting_up)
        ]
        if foreign and not self.reason:
            self.reason = f'someone else {" and ".join(foreign)}'
