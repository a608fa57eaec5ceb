"""The services that set parameters, made to take what `ros2 param` really sends."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rcl_interfaces.srv import SetParameters, SetParametersAtomically
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.parameter import Parameter

from dgf_differentiator.errors import SettingError
from dgf_differentiator.ros.internals import answer_instead
from dgf_differentiator.settings import config


class ParameterServices:
    """Answers in place of rclpy, which would refuse the node's own dump.

    `ros2 param load` sends every parameter, read-only ones too, and a null as 'None'. Both it and
    `ros2 param set` send 1e-3 as text.
    """

    def __init__(
        self, node: Node, declare: Callable[[str], None], after_change: Callable[[], None]
    ) -> None:
        """Take over both services. `declare` adds a parameter, or raises `SettingError`."""
        self._declare = declare
        self._node = node
        self._after_change = after_change
        answer_instead(node, SetParameters, self._set_each)
        answer_instead(node, SetParametersAtomically, self._set_all)

    def _set_all(self, request: Any, response: Any) -> Any:
        response.result = self._set(request.parameters)
        return response

    def _set_each(self, request: Any, response: Any) -> Any:
        """Try them together first: one at a time, a valid whole can pass through invalid ones."""
        together = self._set(request.parameters)
        alone = (self._set([parameter]) for parameter in request.parameters)
        response.results = (
            [together] * len(request.parameters) if together.successful else [*alone]
        )
        return response

    def _set(self, messages: list[Any]) -> SetParametersResult:
        added = []
        try:
            meant = (self._as_meant(Parameter.from_parameter_msg(m)) for m in messages)
            changes = [parameter for parameter in meant if parameter is not None]
            if not changes:
                return SetParametersResult(successful=True)
            for parameter in changes:
                if not self._node.has_parameter(parameter.name):
                    self._declare(parameter.name)
                    added.append(parameter.name)
            result = self._node.set_parameters_atomically(changes)
        except (ParameterException, SettingError) as error:
            result = SetParametersResult(successful=False, reason=str(error))
        for name in () if result.successful else added:
            self._node.undeclare_parameter(name)
        self._after_change()
        return result

    def _as_meant(self, parameter: Parameter) -> Parameter | None:
        """Return the parameter as its sender meant it, or None if it changes nothing."""
        name, value = parameter.name, parameter.value
        declared = self._node.has_parameter(name)
        if not (declared or config.joint_key(name)):
            return parameter
        old = self._node.get_parameter(name).value if declared else None
        spec = config.SHARED_SPECS.get(name.rpartition('.')[2])
        if spec and isinstance(value, str) and value != old:
            value = None if value == 'None' else spec.number_in(value)
        old, new = config.given(old), config.given(value)
        if old == new and isinstance(old, bool) == isinstance(new, bool):
            return None
        return parameter if value is parameter.value else Parameter(name, value=value)
