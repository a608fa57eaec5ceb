"""Commands of zero for fallbacks that write nothing until they are sent a command."""

from collections.abc import Iterable

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.states import States
from dgf_differentiator.ros.internals import quiet_publisher
from dgf_differentiator.ros.names import resolve


class Zeros:
    """Repeats the command through a handover, since an inactive controller discards it.

    Attributes
    ----------
    due : list of str
        The controllers that are being started now.
    """

    def __init__(self, node: Node, settings: GateSettings) -> None:
        """Advertise now, so that discovery is over before a loss."""
        self._publishers = {}
        namespace = ''.join(settings.controller_manager.rstrip('/').rpartition('/')[:2])
        for name in settings.zero_fallbacks:
            resolve(node, 'zero_fallbacks', topic := f'{namespace}{name}/commands')
            self._publishers[name] = quiet_publisher(node, Float64MultiArray, topic, 1)
        self.due: list[str] = []

    def begin(self, names: Iterable[str]) -> None:
        """Send zeros from now on to those of `names` that are to get them, and to no others."""
        self.due = [name for name in names if name in self._publishers]

    def send(self, states: States | None) -> None:
        """Publish once to each controller that is due."""
        for name in self.due:
            interfaces = states.commands(name) if states else []
            if interfaces and not _has_position(interfaces):
                self._publishers[name].publish(Float64MultiArray(data=[0.0] * len(interfaces)))

    def obstacles(self, states: States | None) -> dict[str, str]:
        """Return the fallbacks that zeros cannot reach, each with the reason."""
        found = {}
        for name, publisher in self._publishers.items():
            if states is None:
                found[name] = 'without list_controllers, the length of its command is unknown'
            elif _has_position(states.commands(name)):
                found[name] = 'it would move to position 0. Remove it from zero_fallbacks'
            elif states.commands(name) and not publisher.get_subscription_count():
                found[name] = (
                    f'nothing takes a Float64MultiArray on {publisher.topic_name}. '
                    'Use a forward controller'
                )
        return found


def _has_position(interfaces: list[str]) -> bool:
    return any('position' in interface.rpartition('/')[2] for interface in interfaces)
