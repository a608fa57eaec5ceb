"""A stand-in for controller_manager and its forward controllers, by the real ones' rules."""

from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers, SwitchController
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.task import Future
from std_msgs.msg import Float64MultiArray

from support.switch_rules import FORWARD, GROUP_VELOCITY, Controller, Rules


def robot(active=(), **changes):
    """Two controllers and a fallback for their joints. None in `changes` unloads one."""
    controllers = {
        'arm': Controller(['j1/position']),
        'hand': Controller(['j2/position']),
        'hold': Controller(['j1/position', 'j2/position']),
        **changes,
    }
    for name in active:
        controllers[name].state = 'active'
    return {name: entry for name, entry in controllers.items() if entry}


class Manager:
    def __init__(self, rig, controllers=None, distro='jazzy', lists=True, prefix=''):
        self.rules = Rules(controllers or robot(), distro)
        self.requests = []
        self.refusals = 0
        self.held = None
        self._rig = rig
        self._hold_next = False
        rig.spinning = True
        offers = [(SwitchController, 'switch_controller', self._switch)]
        offers += [(ListControllers, 'list_controllers', self._list)] * lists
        self._services = [
            rig.node.create_service(
                kind,
                f'{prefix}controller_manager/{name}',
                serve,
                callback_group=ReentrantCallbackGroup(),
            )
            for kind, name, serve in offers
        ]
        for name, entry in self.rules.controllers.items():
            if entry.type in (FORWARD, GROUP_VELOCITY):
                rig.node.create_subscription(
                    Float64MultiArray,
                    f'{prefix}{name}/commands',
                    lambda message, name=name: self.command(name, *message.data),
                    QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
                )

    @property
    def active(self):
        return self.rules.active

    def load(self, name, controller):
        self.rules.controllers[name] = controller

    def set_fail(self, name, fail):
        self.rules.controllers[name].fail = fail

    def switch(self, start=(), stop=()):
        """Switch as someone other than the gate."""
        assert self.rules.switch(start, stop, strict=True, asap=True)

    def command(self, name, *values):
        """Give a forward controller a command, and run a cycle."""
        self.rules.controllers[name].command = values
        self.rules.update()

    def hold_next(self):
        """Keep the next switch in flight until `held` is resolved."""
        self._hold_next = True

    def shut_down(self):
        """As on Ctrl-C: it answers no more, stops its controllers, and leaves the graph."""
        for controller in self.rules.controllers.values():
            controller.state = 'finalized'
        for service in self._services:
            self._rig.node.destroy_service(service)

    def _list(self, request, response):
        for name, entry in self.rules.controllers.items():
            state = ControllerState(name=name, state=entry.state, type=entry.type)
            if entry.state in ('active', 'inactive'):
                state.required_command_interfaces = list(entry.claims)
                state.required_state_interfaces = list(entry.reads)
                state.reference_interfaces = ['in']
                if self.rules.jazzy:
                    state.exported_state_interfaces = ['out']
            response.controller.append(state)
        return response

    async def _switch(self, request, response):
        self.requests.append(request)
        if self._hold_next:
            self._hold_next, self.held = False, Future(executor=self._rig.executor)
            await self.held
        assert request.strictness in (request.STRICT, request.BEST_EFFORT)
        if self.refusals:  # as when the hardware rejects the change of mode
            self.refusals -= 1
            return response
        response.ok = self.rules.switch(
            request.activate_controllers,
            request.deactivate_controllers,
            request.strictness == request.STRICT,
            request.activate_asap,
        )
        return response
