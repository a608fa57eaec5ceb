"""What the gate has to say, in the log and in /diagnostics (REP 107)."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from dgf_differentiator.ros.internals import quiet_publisher

_REMINDER_SECONDS = 5.0
_PUBLISH_SECONDS = 1.0


class Report:
    """Holds one problem per subject, until it is cleared.

    A problem is logged when it changes, and an error again every few seconds.
    """

    def __init__(self, node: Node) -> None:
        """Advertise /diagnostics."""
        self._node = node
        self._log = node.get_logger()
        self._publisher = quiet_publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._problems: dict[str, tuple[bytes, str]] = {}
        self._logged_at: dict[str, float] = {}
        self._published: tuple[bytes, str] | None = None
        self._published_at = 0.0

    def warn(self, subject: str, text: str) -> None:
        """Note something that the gate can wait out."""
        if self._is_news(subject, DiagnosticStatus.WARN, text):
            self._log.warning(text)

    def error(self, subject: str, text: str) -> None:
        """Note that a controller is not in the state that it should be in."""
        now = time.monotonic()
        news = self._is_news(subject, DiagnosticStatus.ERROR, text)
        if news or now - self._logged_at[subject] > _REMINDER_SECONDS:
            self._logged_at[subject] = now
            self._log.error(text)

    def clear(self, *subjects: str) -> None:
        """Forget these problems."""
        for subject in subjects:
            self._problems.pop(subject, None)

    def publish(self, well: bool, summary: str, values: dict[str, Any]) -> None:
        """Publish the state with its problems, the worst first: on a change, and once a second."""
        own = DiagnosticStatus.OK if well else DiagnosticStatus.WARN
        parts = sorted([*self._problems.values(), (own, summary)], key=lambda p: -ord(p[0]))
        level, text = parts[0][0], '; '.join(text.rstrip('.') for _, text in parts)
        now = time.monotonic()
        if (level, text) == self._published and now - self._published_at < _PUBLISH_SECONDS:
            return
        self._published, self._published_at = (level, text), now
        status = DiagnosticStatus(
            level=level,
            name=f'{self._node.get_fully_qualified_name().lstrip("/")}: gate',
            message=text,
            hardware_id=self._node.get_parameter('controller_manager').value,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _is_news(self, subject: str, level: bytes, text: str) -> bool:
        old, self._problems[subject] = self._problems.get(subject), (level, text)
        return old != (level, text)
