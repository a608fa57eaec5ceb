"""Sim time as it stood when each message was sent."""

from bisect import bisect_right
from collections import deque
from statistics import median

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from dgf_differentiator.ros.internals import Mailbox, set_clock, stop_following_clock

_KEPT = 4096
_PAUSE = 0.3  # s without a step, unless the clock usually steps that rarely


class SimClock:
    """The recent history of /clock. It stands in for rclpy's own subscription.

    Messages wait in their queue until a tick, by when the node's clock has moved on. Looking
    up when they were sent gives each its own time.

    Attributes
    ----------
    moved_at : float or None
        When sim time last changed, on the steady clock.
    """

    def __init__(self, node: Node) -> None:
        """Subscribe to /clock."""
        qos = QoSProfile(depth=_KEPT, reliability=ReliabilityPolicy.BEST_EFFORT)
        stop_following_clock(node)
        self._node = node
        self._mailbox = Mailbox(node, Clock, '/clock', qos)
        self._sent = [0]
        self._times = [0]
        self.moved_at: float | None = None
        self._step = 0
        self._waits: deque[int] = deque([0], maxlen=3)  # the wall time that the last steps took

    @property
    def now(self) -> int:
        """The newest sim time, in nanoseconds."""
        return self._times[-1]

    @property
    def step(self) -> tuple[float, float]:
        """A usual step of the clock: its seconds of sim time, and of wall time."""
        return self._step * 1e-9, median(self._waits) * 1e-9

    def update(self) -> None:
        """Read what /clock has sent."""
        before = self.now
        for message, arrival, _, sent, _ in self._mailbox.drain():
            clock, last = message.clock, self._sent[-1]
            sim_time = clock.sec * 1_000_000_000 + clock.nanosec
            if sim_time == self._times[-1]:
                continue
            if self.moved_at is not None:
                self._waits.append(sent - last)
            self.moved_at, self._step = arrival, sim_time - self._times[-1]
            if sent < last - 1_000_000_000:  # the system clock was set back
                self._sent, self._times = [0], [sim_time]
            else:
                self._sent.append(sent if sent > last else last)
                self._times.append(sim_time)
        if len(self._times) > 2 * _KEPT:
            del self._sent[:-_KEPT], self._times[:-_KEPT]
        if self.now != before:
            set_clock(self._node, self.now)

    def at(self, received: int) -> int:
        """Return the sim time at the system time `received`."""
        if received > self._sent[-1]:
            self.update()
        return self._times[max(bisect_right(self._sent, received) - 1, 0)]

    def is_paused(self, now: float) -> bool:
        """Return whether sim time stands still, or has not started."""
        return self.moved_at is None or now - self.moved_at > max(_PAUSE, 2.5 * self.step[1])

    def describe(self, now: float) -> str:
        """Say how /clock behaves, for diagnostics."""
        if self.moved_at is None:
            return 'use_sim_time is set, but /clock has not started'
        if self.is_paused(now):
            return 'sim time is paused: /clock is not advancing'
        return f'/clock advances in steps of {self._step * 1e-9:.3g} s'

    def close(self) -> None:
        """Unsubscribe."""
        self._mailbox.close()
