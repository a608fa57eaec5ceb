"""An ordinary rclpy node that does no mathematics: it republishes the latest JointState."""

from collections.abc import Callable
import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from sensor_msgs.msg import JointState


class Relay(Node):
    """One callback per message keeps the latest, and a timer republishes it."""

    def __init__(self) -> None:
        """Take our node's name, topics and `rate`, so that one harness drives both."""
        super().__init__('dgf_differentiator')
        self._latest = JointState()
        self._publisher = self.create_publisher(JointState, '~/estimates', 10)
        self.create_subscription(JointState, 'joints', self._keep, 100)
        self.create_timer(1.0 / self.declare_parameter('rate', 100.0).value, self._republish)

    def _keep(self, message: JointState) -> None:
        self._latest = message

    def _republish(self) -> None:
        self._publisher.publish(self._latest)


def spin(make_node: Callable[[], Node]) -> None:
    """Run a node the usual way."""
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException, RuntimeError):
        rclpy.spin(make_node())


if __name__ == '__main__':
    spin(Relay)
