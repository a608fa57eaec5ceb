"""Which controllers should run, and seeing to it that they do."""

from enum import Enum

from rclpy.node import Node

from dgf_differentiator.ros.gate.checks import Checks
from dgf_differentiator.ros.gate.handover import RETRY_SECONDS, start_each, stop_all
from dgf_differentiator.ros.gate.manager import BEST_EFFORT, STRICT, Manager, Steps, never, wait
from dgf_differentiator.ros.gate.report import Report
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.states import States
from dgf_differentiator.ros.gate.zeros import Zeros

_WATCH_SECONDS = 0.5
_LAST_LOOK_SECONDS = 0.25  # the longest that a list may hold up a deactivation
_ZERO_SECONDS = 0.2  # a few cycles of even a slow manager


class Phase(Enum):
    """What the gate is doing. The value says it to the user."""

    WAITING = 'waiting for ready'
    ACTIVATING = 'activating the controllers'
    ACTIVE = 'ready, and the controllers were activated'
    DEACTIVATING = 'deactivating the controllers'
    LOST = 'ready was lost'
    FAILED = 'the activation failed'
    OVERRIDDEN = 'someone else has taken over'


class Switcher:
    """Follows ready with one service call at a time, and believes only `list_controllers`.

    Attributes
    ----------
    engaged : bool
        Whether controllers may be running that a loss would have to deactivate.
    stopping : bool
        Set by the gate when it is about to exit.
    """

    def __init__(self, node: Node, settings: GateSettings, report: Report | None = None) -> None:
        """Create the service clients."""
        self.manager = Manager(node, settings)
        self.phase = Phase.WAITING
        self.engaged = self.stopping = False
        self._settings = settings
        self._report = report or Report(node)
        self._zeros = Zeros(node, settings)
        self._checks = Checks(settings, self._report, self._zeros)
        self._override = self.manager.override
        self._log = node.get_logger()
        self._names = ', '.join(settings.controllers)
        service = f'{node.get_fully_qualified_name()}/rearm'
        self._advice = f'Restart the gate or call {service} to activate again.'
        self._armed = True
        self._ready = self._lost = self._may_have_moved = self._has_stood_down = False
        self._steps = self._run()

    @property
    def shown_phase(self) -> Phase:
        """The phase as the user is told it. During an override, the gate still follows ready."""
        overridden = self._override.reason and self.phase is not Phase.DEACTIVATING
        return Phase.OVERRIDDEN if overridden else self.phase

    def update(self, ready: bool, paused: bool = False) -> None:
        """Take the newest verdict, and do what can be done now. In a pause, nothing is lost."""
        self._ready = ready
        self._lost = self._lost or not (ready or paused)
        if not self.manager.is_present():
            self._override.restart()
        next(self._steps)
        if reason := self._override.reason:
            text = f'{reason}, so the gate activates nothing, not even a fallback. {self._advice}'
            self._report.warn('override', text)
        else:
            self._zeros.send(self.manager.states)

    def rearm(self) -> tuple[bool, str]:
        """Allow one more activation. Return whether that was granted, and what follows."""
        if self.phase in (Phase.ACTIVATING, Phase.DEACTIVATING):
            return False, f'The gate is still {self.phase.value}. See /diagnostics.'
        self._armed = True
        self._override.clear()
        self._report.clear('override')
        if self.phase is not Phase.ACTIVE:
            self.phase, self._may_have_moved = Phase.WAITING, False
            self._report.clear('start')
        return True, f'Activating {self._names} {"now" if self._ready else "when ready rises"}.'

    def _run(self) -> Steps:
        while True:
            if self.manager.activated_late() and self.phase is not Phase.ACTIVE:
                self.engaged, self._lost = self._settings.deactivate_on_loss, True
            if self._must_stand_down():
                yield from self._stand_down()
            elif self._may_activate():
                yield from self._activate()
            else:
                yield from self._watch()

    def _is_lost(self) -> bool:
        return self._lost

    def _must_stop(self) -> bool:
        return self._lost and self.engaged

    def _must_stand_down(self) -> bool:
        in_charge = self.phase in (Phase.ACTIVATING, Phase.ACTIVE, Phase.FAILED)
        return self._lost and (self.engaged or in_charge)

    def _may_activate(self) -> bool:
        return self._armed and self._ready and not self._override.reason

    def _is_needed(self) -> bool:
        return self._must_stand_down() or self._may_activate()

    def _activate(self) -> Steps:
        """Try until the controllers are active, ready is lost, or a switch has gone wrong."""
        self.phase, self._lost, self._armed = Phase.ACTIVATING, False, False
        self._report.clear('start', 'fallback', 'watch')
        while self.phase is Phase.ACTIVATING and not self._lost:
            if self._override.reason:
                self.phase = Phase.WAITING
                self._report.clear('start')
            elif not self.manager.is_present():
                self._report.warn('manager', f'waiting for the service {self.manager.service}')
                yield
            elif not self._ready:
                yield
            elif self.manager.is_blind():
                yield from self._switch_on_blindly()
            elif (states := (yield from self.manager.look(self._is_lost))) is not None:
                yield from self._switch_on(states)
        if self.phase is Phase.ACTIVE:
            self._override.starting_up = False
            self._check_commands()
            self._report.clear('start')
            self._log.info(f'ready: active are {self._names}')

    def _switch_on(self, before: States) -> Steps:
        gated, fallbacks = self._settings.controllers, self._settings.fallback_controllers
        self._report.clear('manager')
        if self._override.reason:
            return
        self.engaged = self._settings.deactivate_on_loss
        self._may_have_moved = had_moved = self._may_have_moved or bool(before.active(gated))
        self._checks.fallbacks(before)
        # Strict refuses a controller that is already in the wanted state.
        start, stop = before.stopped(gated), before.active(fallbacks)
        if self._lost or not self._ready:
            return
        if not start and not stop:
            self.phase = Phase.ACTIVE
            return
        if unusable := before.unusable(start):
            self._report.warn('start', f'waiting to activate: {before.describe(unusable)}')
            yield from wait(RETRY_SECONDS, self._is_lost)
            return
        self._may_have_moved = True  # even a refusal can leave some of them running
        ok = yield from self.manager.activate(start, stop, STRICT)
        after = None
        while after is None:
            if self._must_stop():
                return
            if not self.manager.is_present() or ok is None:
                self._report.error('start', f'cannot tell whether {self._names} is active')
            after = yield from self.manager.look(self._must_stop)
        wrong = [*after.stopped(gated), *after.active(fallbacks)]
        # Leaving or joining a chain restarts the controllers below, and that can fail too.
        touched = [*gated, *fallbacks, *before.below([*start, *stop])]
        started, dropped = after.active(start), after.stopped(before.active(touched))
        failure = f'{after.describe(wrong)}: {self.manager.answer}'
        if not wrong:
            self.phase = Phase.ACTIVE
        elif started or dropped:
            yield from self._undo(started, dropped, failure)
        else:
            self._may_have_moved = had_moved or ok is None
            self._report.error('start', f'could not activate, and will try again. {failure}')
            yield from wait(RETRY_SECONDS, self._is_lost)

    def _undo(self, started: list[str], dropped: list[str], failure: str) -> Steps:
        """Go back to the state before. Each further try would interrupt the fallback again."""
        manager, until = self.manager, self._must_stop
        self._report.error('start', f'the activation failed, and is undone. {failure}')
        self._zeros.begin(dropped)
        if started:
            yield from stop_all(manager, self._report, started, dropped, until)
        if (missing := (yield from start_each(manager, dropped, until))) and not until():
            self._report.error('fallback', f'could not restore what ran before: {missing}')
        yield from self._finish_zeros()
        self.phase = Phase.FAILED
        self._log.warning(self._advice)

    def _switch_on_blindly(self) -> Steps:
        """With no list, a refusal may only mean that one is in the wanted state already."""
        settings = self._settings
        self._report.warn('manager', 'there is no list_controllers, so no switch can be checked')
        self.engaged = settings.deactivate_on_loss
        for strictness in (STRICT, BEST_EFFORT):
            if self._lost or not self._ready:
                return
            self._may_have_moved = True
            ok = yield from self.manager.activate(
                settings.controllers, settings.fallback_controllers, strictness
            )
            if ok:
                self.phase = Phase.ACTIVE
                return
        self._report.error('start', f'could not activate {self._names}: {self.manager.answer}')
        yield from wait(RETRY_SECONDS, self._is_lost)

    def _stand_down(self) -> Steps:
        """Stop the controllers, whatever ready does meanwhile, and start the fallbacks."""
        if self.phase is not Phase.FAILED:
            self._report.clear('start')
        if self.engaged:
            self.phase = Phase.DEACTIVATING
            yield from self._hand_over()
        self._armed = self._settings.reactivate or not self._may_have_moved
        self.phase = Phase.WAITING if self._armed else Phase.LOST
        if not (self._armed or self.stopping):
            self._log.warning(f'ready was lost. {self._advice}')

    def _hand_over(self) -> Steps:
        manager, gated = self.manager, self._settings.controllers
        # Someone may have taken over since the last look, and no fallback must start on top.
        states = yield from manager.look(seconds=_LAST_LOOK_SECONDS)
        fallbacks = () if self._override.reason else self._settings.fallback_controllers
        if self._override.reason:
            self._check_commands()
        if not (self._override.reason and states and not states.active(gated)):
            self._zeros.begin(fallbacks)
            on_top = yield from stop_all(manager, self._report, gated, fallbacks, never)
            also = f', and {", ".join(on_top)} chained on top' if on_top else ''
            self._log.warning(f'not ready: deactivated {self._names}{also}')
        self.engaged, self._has_stood_down = False, True
        self._report.clear('watch', 'fallback')
        if missing := (yield from start_each(manager, fallbacks, never)):
            self._report.error('fallback', f'could not activate the fallback: {missing}')
        yield from self._finish_zeros()

    def _finish_zeros(self) -> Steps:
        """Wait until they have been written, or a reactivation could meet the old command."""
        if self._zeros.due:
            self._checks.zeros(self.manager.states, self._report.error)
            yield from wait(_ZERO_SECONDS, never)
            self._zeros.begin([])

    def _watch(self) -> Steps:
        """Look once at what others have done to the controllers."""
        states = yield from self.manager.look(self._is_needed)
        if self._is_needed():
            return
        if states is not None:
            self._report.clear('manager')
            self._compare(states)
        elif self.phase is not Phase.WAITING and not self.manager.is_blind():
            self._report.warn('manager', 'list_controllers does not answer')
        yield from wait(_WATCH_SECONDS, lambda: self._is_needed() or self._override.needs_list)

    def _compare(self, states: States) -> None:
        settings = self._settings
        running = states.active(settings.controllers)
        stopped = states.stopped(settings.controllers)
        if self.phase is Phase.ACTIVE:
            self._checks.fallbacks(states)
        elif self.phase is not Phase.FAILED and not states.stopped(settings.fallback_controllers):
            self._report.clear('fallback')
        unwanted = running and settings.deactivate_on_loss
        if self.phase is Phase.ACTIVE and stopped:
            self._report.error('watch', f'{states.describe(stopped)}, but not by the gate')
        elif self.phase in (Phase.ACTIVE, Phase.FAILED) or not unwanted:
            self._report.clear('watch')
        elif not (self._has_stood_down or self._override.reason):
            self._report.warn('watch', f'{states.describe(running)} before ready has risen')
        else:
            self._report.error('watch', f'{states.describe(running)}, but not by the gate')
            if self._ready:  # that may be an operator's choice, but the next loss ends it
                self.engaged, self._lost = True, False
        self._check_commands()

    def _check_commands(self) -> None:
        if self.engaged:
            self._checks.commands(self.manager.states, bool(self._override.reason))
