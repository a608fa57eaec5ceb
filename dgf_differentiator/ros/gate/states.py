"""One answer of list_controllers: what runs, and what is chained to what."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Any


class Reach(IntEnum):
    """Which controllers count as chained on top of another. Each includes those before it."""

    WRITERS = 0  # they command it
    READERS = 1  # they read its state, and command something
    # One that asks for all state interfaces lists its state too, without holding it.
    BROADCASTERS = 2


class States:
    """The loaded controllers."""

    def __init__(self, entries: Iterable[Any]) -> None:
        """Take ControllerState messages."""
        self._entries = {entry.name: entry for entry in entries}

    def of(self, name: str) -> str:
        """Return a controller's lifecycle state, or 'not loaded'."""
        return self._entries[name].state if name in self._entries else 'not loaded'

    def active(self, names: Iterable[str]) -> list[str]:
        """Return those of `names` that run."""
        return [name for name in names if self.of(name) == 'active']

    def stopped(self, names: Iterable[str]) -> list[str]:
        """Return those of `names` that do not run."""
        return [name for name in names if self.of(name) != 'active']

    def unusable(self, names: Iterable[str]) -> list[str]:
        """Return those of `names` that no switch can activate."""
        return [name for name in names if self.of(name) not in ('active', 'inactive')]

    def describe(self, names: Iterable[str]) -> str:
        """Return text such as 'arm is active, hold is not loaded'."""
        return ', '.join(f'{name} is {self.of(name)}' for name in names)

    def package(self, name: str) -> str:
        """Return the package that a controller's type comes from."""
        return self._entries[name].type.partition('/')[0] if name in self._entries else ''

    def commands(self, name: str) -> list[str]:
        """Return the interfaces that a controller writes, known once it is configured."""
        entry = self._entries.get(name)
        return list(entry.required_command_interfaces) if entry else []

    def hardware(self, names: Iterable[str]) -> list[str]:
        """Return the interfaces that `names` write, less the references of other controllers."""
        references = {f'{n}/{r}' for n, e in self._entries.items() for r in e.reference_interfaces}
        written = (interface for name in names for interface in self.commands(name))
        return [interface for interface in dict.fromkeys(written) if interface not in references]

    def driven_by(self, names: Iterable[str]) -> list[str]:
        """Return `names`, and the controllers that they command through a chain."""
        names = list(names)
        return [*names, *self.below(names, Reach.WRITERS)]

    def on_joints_of(self, names: list[str]) -> list[str]:
        """Return the other controllers that would move a joint which `names` move."""
        joints, own = self._joints(names), self.driven_by(names)
        return [
            name for name in self._entries if name not in own and joints & self._joints([name])
        ]

    def above(self, names: Iterable[str], reach: Reach) -> list[str]:
        """Return the other active controllers that are chained on top of `names`, top first."""
        chain, running = list(names), self.active(self._entries)
        given = len(chain)
        for lower in chain:  # which grows meanwhile
            chain += [n for n in running if n not in chain and self._uses(n, lower, reach)]
        return chain[given:][::-1]

    def below(self, names: Iterable[str], reach: Reach = Reach.BROADCASTERS) -> list[str]:
        """Return the other controllers that `names` are chained on top of."""
        chain = list(names)
        given = len(chain)
        for upper in chain:
            chain += [n for n in self._entries if n not in chain and self._uses(upper, n, reach)]
        return chain[given:]

    def _joints(self, names: list[str]) -> set[str]:
        return {interface.rpartition('/')[0] for interface in self.hardware(self.driven_by(names))}

    def _uses(self, upper: str, lower: str, reach: Reach) -> bool:
        """Compare whole interface names, since a joint may have the name of a controller."""
        if upper not in self._entries or lower not in self._entries:
            return False
        user, used = self._entries[upper], self._entries[lower]
        commands = user.required_command_interfaces
        if any(f'{lower}/{name}' in commands for name in used.reference_interfaces):
            return True
        exported = getattr(used, 'exported_state_interfaces', ())  # Humble has none
        reads = any(f'{lower}/{name}' in user.required_state_interfaces for name in exported)
        return reads and reach >= (Reach.READERS if commands else Reach.BROADCASTERS)
