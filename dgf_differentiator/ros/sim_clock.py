"""Sim time as it stood when each message arrived."""

from bisect import bisect_right

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from dgf_differentiator.ros.internals import Mailbox

_KEPT = 4096


class SimClock:
    """The recent history of /clock.

    Messages wait in their queue until a tick, by when the node's clock has moved on. Looking
    their arrival up here gives each its own time.

    Attributes
    ----------
    moved_at : float or None
        When sim time last changed, on the steady clock.
    """

    def __init__(self, node: Node) -> None:
        """Subscribe to /clock."""
        qos = QoSProfile(depth=_KEPT, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._mailbox = Mailbox(node, Clock, '/clock', qos)
        self._received = [0]
        self._times = [0]
        self.moved_at: float | None = None
        self._step = 0

    @property
    def now(self) -> int:
        """The newest sim time, in nanoseconds."""
        return self._times[-1]

    def update(self) -> None:
        """Read what /clock has sent."""
        for message, arrival, _, received, _ in self._mailbox.drain():
            sim_time = message.clock.sec * 1_000_000_000 + message.clock.nanosec
            if sim_time != self.now:
                self.moved_at, self._step = arrival, sim_time - self.now
            self._received.append(max(received, self._received[-1]))
            self._times.append(sim_time)
            if received < self._received[-1] - 1_000_000_000:  # the system clock was set back
                self._received, self._times = [0], [sim_time]
        if len(self._times) > 2 * _KEPT:
            del self._received[:-_KEPT], self._times[:-_KEPT]

    def at(self, received: int) -> int:
        """Return the sim time at the system time `received`."""
        if received > self._received[-1]:
            self.update()
        return self._times[max(bisect_right(self._received, received) - 1, 0)]

    def describe(self, now: float) -> str:
        """Say how /clock behaves, for diagnostics."""
        if self.moved_at is None:
            return 'use_sim_time is set, but /clock has not started'
        if now - self.moved_at > 0.3:
            return 'sim time is paused: /clock is not advancing'
        return f'/clock advances in steps of {self._step * 1e-9:.3g} s'

    def close(self) -> None:
        """Unsubscribe."""
        self._mailbox.close()
