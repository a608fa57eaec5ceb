"""`ready_gate`: waits for ready, and then exits or drives controllers. Silence is not ready."""

from collections.abc import Iterator
import math
import time
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from dgf_differentiator.ros.descriptors import descriptor
from dgf_differentiator.ros.gate.flag import Flag, Heard, Verdict
from dgf_differentiator.ros.gate.pauses import Pauses
from dgf_differentiator.ros.gate.report import Report
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.switcher import Phase, Switcher
from dgf_differentiator.ros.gate.transit import Transit
from dgf_differentiator.ros.internals import Mailbox, parameter_overrides
from dgf_differentiator.ros.names import resolve
from dgf_differentiator.ros.sim_clock import SimClock
from dgf_differentiator.settings.config import SHARED_SPECS, given, is_ros_parameter
from dgf_differentiator.settings.foreign import foreign_keys
from dgf_differentiator.settings.spec import build, specs

_PERIOD = 0.01
_CLOCK_LAG_NS = 20_000_000  # a sender hears of a step of /clock this much later, at most
_DIFFERENTIATOR = {*SHARED_SPECS, 'signals'}
# Volatile, because a latched "true" may have no one behind it.
_LIVE_ONLY = QoSProfile(depth=1000)
TIMED_OUT = 1


class ReadyGate(Node):
    """Watches ready topics. It runs on the steady clock, also when sim time stands still.

    Attributes
    ----------
    exit_code : int or None
        None until the gate has finished.
    """

    def __init__(self, **node_options: Any) -> None:
        """Read the parameters and subscribe. Raises `InputError` if they are wrong."""
        super().__init__('ready_gate', **node_options)
        self._settings = settings = self._read_settings()
        self._pauses = Pauses()
        self._sim_clock: SimClock | None = None
        topics = {resolve(self, 'topics', topic): topic for topic in settings.topics}
        self._mailboxes = {name: Mailbox(self, Bool, t, _LIVE_ONLY) for name, t in topics.items()}
        self._flags = {name: Flag(settings, self._pauses) for name in topics}
        self._transits = {name: Transit(settings.silence_timeout) for name in topics}
        self._waiting: list[str] = []
        self._report = Report(self)
        self._switcher = Switcher(self, settings, self._report) if settings.controllers else None
        if self._switcher:
            self.create_service(Trigger, '~/rearm', self._rearm)
        self.exit_code: int | None = None
        self._loss = ''
        self._stop: tuple[int, float] | None = None
        self._checked_at = time.monotonic()
        self._deadline = self._checked_at + (settings.wait_timeout or math.inf)
        self.create_timer(_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self.get_logger().info(f'waiting for {", ".join(topics)}')

    def stop(self, exit_code: int) -> None:
        """Finish with `exit_code`. Nobody watches ready afterwards, so this counts as a loss."""
        if self._stop is None:
            self._stop = exit_code, time.monotonic() + 2.0 * self._settings.switch_timeout
        if self._switcher:
            self._switcher.stopping = True

    def _read_settings(self) -> GateSettings:
        overrides = parameter_overrides(self).items()
        values = {name: given(value) for name, value in overrides if not is_ros_parameter(name)}
        if any(name.startswith('signals.') for name in values):  # a file shared with the node
            values = {k: v for k, v in values.items() if k.split('.')[0] not in _DIFFERENTIATOR}
        if foreign := foreign_keys(values, specs(GateSettings)):
            self.get_logger().warning(
                f'ignoring parameters that the gate does not have: {", ".join(foreign)}'
            )
        settings = build(GateSettings, {k: v for k, v in values.items() if k not in foreign})
        for name, spec in specs(GateSettings).items():
            value = getattr(settings, name)
            shown = (list(value) or None) if isinstance(value, tuple) else value
            self.declare_parameter(name, shown, descriptor(spec), ignore_override=True)
        return settings

    def _check(self) -> None:
        verdicts = self._judge()
        verdict = Verdict.NOT_READY if self._stop else min(verdicts.values())
        self._waiting = [name for name in verdicts if verdicts[name] is not Verdict.READY]
        if self._stop and self._has_finished(self._stop[1]):
            self.exit_code = self._stop[0]
            return
        if switcher := self._switcher:
            was_active = switcher.phase is Phase.ACTIVE
            switcher.update(verdict is Verdict.READY, verdict is Verdict.PAUSED)
            losses = [f'{name} {flag.loss}' for name, flag in self._flags.items() if flag.loss]
            if was_active and losses:  # only now, so that no slow log delays the switch
                self._loss = ', '.join(losses)
                self.get_logger().warning(self._loss)
        self._publish(verdict)
        if verdict is Verdict.READY:
            self._deadline = math.inf
            if self._switcher is None:
                self.get_logger().info('ready')
                self.exit_code = 0
        elif self._checked_at > self._deadline and not self._stop:
            self.get_logger().error(
                f'not ready after wait_timeout = {self._settings.wait_timeout:g} s: '
                f'{self._troubles()}. See /diagnostics for the reason.'
            )
            self.exit_code = TIMED_OUT

    def _judge(self) -> dict[str, Verdict]:
        heard = {name: list(self._read(name)) for name in self._flags}
        now = time.monotonic()
        stalled = now - self._checked_at > self._settings.silence_timeout
        self._checked_at = now
        self._follow_sim_time(now)  # second, so that no flag is newer than the clock
        return {name: flag.judge(heard[name], now, stalled) for name, flag in self._flags.items()}

    def _read(self, topic: str) -> Iterator[Heard]:
        for message, arrival, senders_ns, system_ns, *_ in self._mailboxes[topic].drain():
            now, now_ns = time.monotonic(), time.time_ns()
            sent = now - (now_ns - system_ns) * 1e-9
            age = self._transits[topic].age((now_ns - senders_ns) * 1e-9, now)
            sim_time = None
            if clock := self._sim_clock:
                clock.update()
                sim_time = clock.at(system_ns - _CLOCK_LAG_NS) * 1e-9
            yield Heard(message.data, arrival, sent, sim_time, age)

    def _follow_sim_time(self, now: float) -> None:
        if self.get_parameter('use_sim_time').value:
            self._sim_clock = clock = self._sim_clock or SimClock(self)
            clock.update()
            self._pauses.update(now, clock.moved_at, clock.now * 1e-9)
        elif self._sim_clock:
            self._sim_clock.close()
            self._sim_clock = None
            self._pauses.update(now, None, -math.inf)  # which ends every excuse

    def _has_finished(self, deadline: float) -> bool:
        switcher = self._switcher
        if not (switcher and (switcher.engaged or switcher.phase is Phase.DEACTIVATING)):
            return True
        if not switcher.manager.is_present():  # as when one Ctrl-C ends both
            self.get_logger().info('stopping: the controller manager has gone already')
            return True
        if self._checked_at <= deadline:
            return False
        left = 'controllers may still be active' if switcher.engaged else 'fallback may not be'
        self.get_logger().error(f'stopping, but the {left}')
        return True

    def _troubles(self) -> str:
        return ', '.join(f'{name} {self._flags[name].trouble}' for name in self._waiting)

    def _publish(self, verdict: Verdict) -> None:
        switcher, settings = self._switcher, self._settings
        phase = switcher.shown_phase if switcher else Phase.WAITING
        values = {'state': phase.name.lower(), 'ready': verdict is Verdict.READY}
        values.update(waiting_for=', '.join(self._waiting), last_loss=self._loss)
        if switcher and (states := switcher.manager.states):
            for name in (*settings.controllers, *settings.fallback_controllers):
                values[f'controller {name}'] = states.of(name)
        summary = phase.value
        if phase in (Phase.LOST, Phase.FAILED, Phase.OVERRIDDEN):
            summary += ': call ~/rearm to activate again'
        elif phase is Phase.WAITING and self._waiting:
            summary += f': {self._troubles()}'
        clock = self._sim_clock
        if clock and self._pauses.paused and clock.is_paused(self._checked_at):
            summary += '; sim time is paused, so no loss is counted'
        self._report.publish(phase is Phase.ACTIVE, summary, values)

    def _rearm(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if self._switcher is None or self._stop:
            response.message = 'The gate is stopping.'
            return response
        response.success, response.message = self._switcher.rearm()
        if response.success and self._waiting:
            response.message += f' Nothing starts yet: {self._troubles()}. {self._where_to_look()}'
        self.get_logger().info(f'rearm: {response.message}')
        return response

    def _where_to_look(self) -> str:
        found = [i for topic in self._waiting for i in self.get_publishers_info_by_topic(topic)]
        nodes = sorted({f'{i.node_namespace.rstrip("/")}/{i.node_name}' for i in found})
        if not nodes:
            return 'It has no publisher: check that the differentiator runs, and the topic name.'
        return (
            f'For the reason, see the log of {", ".join(nodes)} or its status in /diagnostics. '
            "If a sudden stop was taken for a frozen sensor, call that node's ~/reset, "
            'and set repeats: rest.'
        )
