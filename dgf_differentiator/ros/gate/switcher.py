"""Activating and deactivating controllers through controller_manager, without ever blocking."""

from collections.abc import Generator, Sequence
import time
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from dgf_differentiator.errors import InputError
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.names import resolve

BEST_EFFORT, STRICT = 1, 2
_RETRY_SECONDS = 0.5
_Steps = Generator[None, None, Any]


class Switcher:
    """Follows ready with one service call at a time. Each `yield` waits for the next `update`.

    Attributes
    ----------
    engaged : bool
        Whether controllers may be running that a loss would have to deactivate.
    """

    def __init__(self, node: Node, settings: GateSettings) -> None:
        """Create the service clients."""
        try:
            from controller_manager_msgs import srv
        except ImportError:
            raise InputError(
                'controllers is set, which needs controller_manager_msgs. '
                'Install ros-$ROS_DISTRO-controller-manager-msgs, or remove controllers.'
            ) from None
        manager = settings.controller_manager.rstrip('/')
        resolve(node, 'controller_manager', manager)
        self._switch = node.create_client(srv.SwitchController, f'{manager}/switch_controller')
        self._list = None
        if hasattr(srv, 'ListControllers'):
            self._list = node.create_client(srv.ListControllers, f'{manager}/list_controllers')
        self._settings = settings
        self._log = node.get_logger()
        self.engaged = False
        self._ready = self._lost = self._may_have_moved = False
        self._unanswered: list[Any] = []
        self._steps = self._run()

    def update(self, ready: bool) -> None:
        """Take the newest verdict, and do what can be done now."""
        self._ready = ready
        self._lost = self._lost or not ready
        next(self._steps)

    def _run(self) -> _Steps:
        settings = self._settings
        while True:
            while not self._ready or (self._may_have_moved and not settings.reactivate):
                answered = [call for call in self._unanswered if call.done()]
                self._unanswered = [call for call in self._unanswered if call not in answered]
                if answered and settings.deactivate_on_loss:  # an activation took effect late
                    self.engaged = True
                    yield from self._deactivate()
                yield
            self._lost = False
            yield from self._activate()
            while not self._lost:
                yield
            if self.engaged:
                yield from self._deactivate()
            if self._may_have_moved and not settings.reactivate:
                self._log.warning('ready was lost. Restart the gate to activate again.')

    def _activate(self) -> _Steps:
        """Try until the controllers are active or ready is lost."""
        settings = self._settings
        refused = False
        while not self._lost:
            if not self._service_is_up():
                yield
                continue
            start, stop = list(settings.controllers), list(settings.fallback_controllers)
            # Strict is all or nothing, but refuses a controller already in the wanted state.
            active = yield from self._active_controllers()
            if active is not None:
                start = [name for name in start if name not in active]
                stop = [name for name in stop if name in active]
            if self._lost:
                return
            self.engaged = settings.deactivate_on_loss
            strictness = BEST_EFFORT if refused and active is None else STRICT
            ok = (yield from self._request(start, stop, strictness, True)) if start else True
            refused = ok is False
            self._may_have_moved = self._may_have_moved or not refused
            if ok:
                self._log.info(f'ready: active are {", ".join(settings.controllers)}')
                return
            yield from self._pause(until_lost=True)

    def _deactivate(self) -> _Steps:
        """Try until the controllers are stopped, whatever ready does meanwhile."""
        stop, fallback = self._settings.controllers, self._settings.fallback_controllers
        while True:
            if not self._service_is_up():
                yield
                continue
            if (yield from self._request(fallback, stop, BEST_EFFORT)):
                break
            # A fallback that is not loaded makes the manager refuse the whole request.
            if fallback and (yield from self._request([], stop, BEST_EFFORT)):
                if not (yield from self._request(fallback, [], BEST_EFFORT)):
                    self._log.error(f'could not activate the fallback {", ".join(fallback)}')
                break
            yield from self._pause(until_lost=False)
        self.engaged = False
        self._log.warning(f'not ready: deactivated {", ".join(stop)}')

    def _active_controllers(self) -> _Steps:
        """Return the names of the active controllers, or None if the manager does not say."""
        if self._list is None or not self._list.service_is_ready():
            return None
        call = self._list.call_async(self._list.srv_type.Request())
        if not (yield from self._answered(call, until_lost=True)):
            self._list.remove_pending_request(call)
            return None
        return {entry.name for entry in call.result().controller if entry.state == 'active'}

    def _request(
        self, start: Sequence[str], stop: Sequence[str], strictness: int, moves: bool = False
    ) -> _Steps:
        """Return whether the switch succeeded, or None if no answer came."""
        request = self._switch.srv_type.Request(
            activate_controllers=list(start),
            deactivate_controllers=list(stop),
            strictness=strictness,
            timeout=Duration(seconds=self._settings.switch_timeout).to_msg(),
        )
        call = self._switch.call_async(request)
        if not (yield from self._answered(call, until_lost=False)):
            if moves:
                self._unanswered.append(call)
            else:
                self._switch.remove_pending_request(call)
            self._log.error('switch_controller did not answer', throttle_duration_sec=5.0)
            return None
        if not call.result().ok:
            reason = getattr(call.result(), 'message', '') or "see the controller manager's log"
            self._log.error(
                f'switch_controller refused to activate {list(start)} and deactivate '
                f'{list(stop)}: {reason}',
                throttle_duration_sec=5.0,
            )
        return call.result().ok

    def _answered(self, call: Any, until_lost: bool) -> _Steps:
        deadline = time.monotonic() + self._settings.switch_timeout
        while not call.done() and time.monotonic() < deadline and not (until_lost and self._lost):
            yield
        return call.done()

    def _pause(self, until_lost: bool) -> _Steps:
        end = time.monotonic() + _RETRY_SECONDS
        while time.monotonic() < end and not (until_lost and self._lost):
            yield

    def _service_is_up(self) -> bool:
        if not (up := self._switch.service_is_ready()):
            self._log.warning(
                f'waiting for the service {self._switch.srv_name}', throttle_duration_sec=5.0
            )
        return up
