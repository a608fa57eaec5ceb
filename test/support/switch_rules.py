"""What switch_controller does, after controller_manager.cpp of Humble and of Jazzy (4.46)."""

from dataclasses import dataclass

FORWARD = 'forward_command_controller/ForwardCommandController'
PID = 'pid_controller/PidController'
TRAJECTORY = 'joint_trajectory_controller/JointTrajectoryController'
GROUP_VELOCITY = 'velocity_controllers/JointGroupVelocityController'


@dataclass
class Controller:
    """A chainable controller. NAME/in is its reference, and on Jazzy NAME/out its state.

    `fail` is 'failure' or 'error' for what on_activate returns, or 'stuck' if on_deactivate fails.
    `type` says what it writes: see `Rules.update`.
    """

    claims: tuple = ()
    reads: tuple = ()
    state: str = 'inactive'
    fail: str = ''
    type: str = 'custom/Controller'
    command: tuple = ()


class Refused(Exception):
    pass


class Rules:
    def __init__(self, controllers, distro):
        self.controllers, self.jazzy = controllers, distro == 'jazzy'
        self.commands = {}  # an interface keeps its value when its controller is deactivated
        self.skipped_cycles = 0

    @property
    def active(self):
        return {name for name, entry in self.controllers.items() if entry.state == 'active'}

    def update(self):
        """One cycle. A forward controller writes its command, if it has had one while active."""
        for name in self.active:
            entry = self.controllers[name]
            if len(entry.command) == len(entry.claims):
                self.commands.update(zip(entry.claims, entry.command, strict=True))
            elif entry.command:  # its update fails, and the manager deactivates it
                self._deactivate(name)

    def switch(self, start, stop, strict, asap=False):
        """Return `ok`."""
        try:
            start, stop = self._plan(start, stop, strict)
        except Refused:
            return False
        self.skipped_cycles += self.jazzy and not asap and bool(start or stop)
        for name in stop:
            self._deactivate(name)
        for name in start:
            self._activate(name)
        if self.jazzy and strict and not self.active >= set(start):
            for name in start:  # but what the request has stopped stays stopped
                self._deactivate(name)
        return self.active >= set(start) and not self.active & (set(stop) - set(start))

    def _plan(self, start, stop, strict):
        start, stop = self._loaded(start, strict), self._loaded(stop, strict)
        for names, allowed in ((start, self._may_start), (stop, self._may_stop)):
            for name in list(names):
                if not allowed(name, start, stop):
                    if strict:
                        raise Refused
                    names.remove(name)  # and the answer is still ok
        # One that enters or leaves a chain is restarted.
        after = (self.active - set(stop)) | set(start)
        for name in self.controllers:
            changes = self._is_chained(name, self.active) != self._is_chained(name, after)
            if changes and name in self.active and name not in stop:
                start, stop = [*start, name], [*stop, name]
        wanted = self._claims(set(start) - set(stop))
        taken = self._claims(self.active - set(stop))
        if self.jazzy and (len(set(wanted)) < len(wanted) or set(wanted) & set(taken)):
            raise Refused  # under best effort too
        return start, stop

    def _loaded(self, names, strict):
        found = [name for name in names if name in self.controllers]
        if len(found) < len(names) and (strict or (self.jazzy and not found)):
            raise Refused
        return found

    def _below(self, name):
        entry = self.controllers[name]
        interfaces = [*entry.claims, *(entry.reads if self.jazzy else ())]
        return {interface.split('/')[0] for interface in interfaces} & set(self.controllers)

    def _may_start(self, name, start, stop):
        state = self.controllers[name].state
        restart = self.jazzy and state == 'active' and name in stop
        return restart or (state == 'inactive' and self._is_supported(name, start, stop))

    def _is_supported(self, name, start, stop):
        return all(
            (lower not in stop if lower in self.active else lower in start)
            and self._is_supported(lower, start, stop)
            for lower in self._below(name)
        )

    def _may_stop(self, name, start, stop):
        above = [upper for upper in self.controllers if name in self._below(upper)]
        held = any(
            upper not in stop if upper in self.active else upper in start for upper in above
        )
        return name in self.active and not held

    def _claims(self, names):
        return [interface for name in names for interface in self.controllers[name].claims]

    def _is_chained(self, name, running):
        return f'{name}/in' in self._claims(running)

    def _deactivate(self, name):
        entry = self.controllers[name]
        if entry.state == 'active' and entry.fail != 'stuck':
            entry.state = 'inactive'
            if entry.type in (TRAJECTORY, GROUP_VELOCITY):
                self.commands.update({i: 0.0 for i in entry.claims if 'position' not in i})

    def _activate(self, name):
        entry = self.controllers[name]
        if entry.state == 'inactive' and not set(entry.claims) & set(self._claims(self.active)):
            entry.command = ()
            entry.state = {'failure': 'inactive', 'error': 'unconfigured'}.get(
                entry.fail, 'active'
            )
