"""A stand-in for controller_manager: its two services, and its rules on strictness."""

from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers, SwitchController
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future


class Manager:
    def __init__(self, rig, loaded=('arm', 'hand', 'hold'), active=(), lists=True):
        self.loaded, self.active = set(loaded), set(active)
        self.requests = []
        self.refusals = 0
        self.held = None
        self._executor = rig.executor
        rig.spinning = True
        rig.node.create_service(
            SwitchController,
            'controller_manager/switch_controller',
            self._switch,
            callback_group=ReentrantCallbackGroup(),
        )
        if lists:
            rig.node.create_service(
                ListControllers, 'controller_manager/list_controllers', self._list
            )
        self._hold_next = False

    def hold_next(self):
        """Keep the next switch in flight until `held` is resolved."""
        self._hold_next = True

    def _list(self, request, response):
        response.controller = [
            ControllerState(name=name, state='active' if name in self.active else 'inactive')
            for name in self.loaded
        ]
        return response

    async def _switch(self, request, response):
        self.requests.append(request)
        if self._hold_next:
            self._hold_next, self.held = False, Future(executor=self._executor)
            await self.held
        start, stop = set(request.activate_controllers), set(request.deactivate_controllers)
        if request.strictness == request.STRICT:
            response.ok = start <= self.loaded - self.active and stop <= self.active
        else:
            assert request.strictness == request.BEST_EFFORT
            response.ok = all(not names or names & self.loaded for names in (start, stop))
        if self.refusals:
            self.refusals, response.ok = self.refusals - 1, False
        if response.ok:
            self.active = (self.active - stop) | (start & self.loaded)
        return response
