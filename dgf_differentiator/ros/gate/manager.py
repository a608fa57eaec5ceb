"""Calls to controller_manager that never block. Each `yield` waits for the gate's next check."""

from collections.abc import Callable, Generator, Sequence
import math
import time
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from dgf_differentiator.errors import InputError
from dgf_differentiator.ros.gate.override import Override
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.states import States
from dgf_differentiator.ros.names import resolve

BEST_EFFORT, STRICT = 1, 2
_DISCOVERY_SECONDS = 1.0
Steps = Generator[None, None, Any]
Condition = Callable[[], bool]


def never() -> bool:
    """Be the condition for a wait that nothing cuts short."""
    return False


def wait(seconds: float, until: Condition) -> Steps:
    """Wait so long, or until the condition holds."""
    end = time.monotonic() + seconds
    while time.monotonic() < end and not until():
        yield


class Manager:
    """The two services that the gate uses.

    Attributes
    ----------
    states : States or None
        The newest list of controllers.
    answer : str
        What the manager made of the last switch, in words.
    override : Override
        What the lists have shown of other people's switches.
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
        name = settings.controller_manager.rstrip('/')
        resolve(node, 'controller_manager', name)
        self.service = f'{name}/switch_controller'
        self._switch = node.create_client(srv.SwitchController, self.service)
        self._list = None
        if hasattr(srv, 'ListControllers'):
            self._list = node.create_client(srv.ListControllers, f'{name}/list_controllers')
        self._timeout = settings.switch_timeout
        self._unanswered: list[Any] = []
        self._listless_since: float | None = None
        self.states: States | None = None
        self.answer = ''
        self.override = Override(settings)

    def is_present(self) -> bool:
        """Return whether anyone offers switch_controller."""
        return self._switch.service_is_ready()

    def is_blind(self) -> bool:
        """Return whether there is a manager with no list_controllers, and not just a new one."""
        if self._can_list() or not self.is_present():
            self._listless_since = None
            return False
        self._listless_since = self._listless_since or time.monotonic()
        return time.monotonic() - self._listless_since > _DISCOVERY_SECONDS

    def look(self, until: Condition = never, seconds: float = math.inf) -> Steps:
        """Return the controllers' `States` as they are now, or None if no answer came."""
        if self._list is None or not self._can_list():
            yield
            return None
        call = self._list.call_async(self._list.srv_type.Request())
        yield
        seconds = min(seconds, self._timeout)
        yield from wait(seconds, lambda: call.done() or until() or not self.is_present())
        if not call.done():
            self._list.remove_pending_request(call)
            return None
        self.states = States(call.result().controller)
        self.override.observe(self.states)
        return self.states

    def switch(self, start: Sequence[str], stop: Sequence[str], strictness: int) -> Steps:
        """Return the manager's `ok`, which proves nothing, or None if no answer came."""
        call = yield from self._request(start, stop, strictness)
        if not call.done():
            self._switch.remove_pending_request(call)
        return self._outcome(call)

    def activate(self, start: Sequence[str], stop: Sequence[str], strictness: int) -> Steps:
        """Do as `switch`, but keep listening for an answer that comes too late."""
        call = yield from self._request(start, stop, strictness)
        if not call.done():
            self._unanswered.append(call)
        return self._outcome(call)

    def activated_late(self) -> bool:
        """Return whether an activation has been answered since it was given up."""
        before = len(self._unanswered)
        self._unanswered = [call for call in self._unanswered if not call.done()]
        return len(self._unanswered) < before

    def _can_list(self) -> bool:
        return self._list is not None and self._list.service_is_ready()

    def _request(self, start: Sequence[str], stop: Sequence[str], strictness: int) -> Steps:
        request = self._switch.srv_type.Request(
            activate_controllers=list(start),
            deactivate_controllers=list(stop),
            strictness=strictness,
            activate_asap=True,  # else, from Jazzy on, the controllers skip cycles meanwhile
            timeout=Duration(seconds=self._timeout).to_msg(),
        )
        call = self._switch.call_async(request)
        yield from wait(self._timeout, lambda: call.done() or not self.is_present())
        self.override.expect(start, stop, call.done())
        return call

    def _outcome(self, call: Any) -> bool | None:
        if not call.done():
            self.answer = 'switch_controller did not answer'
            return None
        result = call.result()
        reason = ' '.join(getattr(result, 'message', '').split())  # Humble gives none
        verb = 'answered ok' if result.ok else 'refused'
        self.answer = f'switch_controller {verb} ({reason or "see the log of the manager"})'
        return result.ok
