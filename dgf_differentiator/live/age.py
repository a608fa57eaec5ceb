"""How old a sample is: the time since it arrived, plus how late it was by then.

Other machines' clocks may have any offset from ours. So lateness is measured against the quickest
message so far, on each leg of the way: from the stamp to the sending, and from there to us.
"""

import math
from typing import Any, Final, NamedTuple

_DRIFT: Final = 1e-3  # s/s by which two clocks may part; twice the most that NTP slews
_OTHER_CLOCK: Final = (
    60.0  # s; stamps that were never nearer than this are a replay's or a device's own
)
_NEVER: Final = 2**70  # ns; beyond any difference of two stamps
_SKEW_WINDOW: Final = 1_000_000_000


class Delivery(NamedTuple):
    """How and when one message came."""

    header: int | None  # its header's stamp, ns
    time: int  # message time, ns: when it was sent, on sim time if that is in use
    arrival: float  # on the receiver's steady clock, s
    lag: float  # arrival less the sender's clock at sending: delay plus an unknown offset
    sequence: int | None = None  # the publisher's count of its messages
    simulated: bool = False
    publishers: int = 1  # on the topic, by the graph


class Receipt:
    """A message, and what its sender's earlier ones say of it."""

    def __init__(self, delivery: Delivery, sender: 'Sender', delay: float, usual: bool) -> None:
        """`delay` is its lateness, s. If `usual`, it is fresh, prompt, and shows no rival."""
        self.delivery, self.sender, self.delay, self.usual = delivery, sender, delay, usual

    def __getnewargs__(self) -> tuple[Any, ...]:
        """Say how to make a copy, which a compiled class cannot do without arguments."""
        return self.delivery, self.sender, self.delay, self.usual

    def later(self, nanoseconds: int) -> 'Receipt':
        """Return the receipt that the same message would have had so much later."""
        old = self.delivery
        new = old._replace(time=old.time + nanoseconds, arrival=old.arrival + nanoseconds * 1e-9)
        return Receipt(new, self.sender, self.delay, self.usual)


class _Leg:
    """The lag between two clocks' readings of each message, and the least that it has been."""

    def __init__(self, floor: float = -math.inf) -> None:
        self.least, self._floor = math.inf, floor
        self._end = self._lag = self._delay = 0.0

    def delay(self, end: float, lag: float, timeout: float) -> float:
        pause = end - self._end
        least = self.least + _DRIFT * abs(pause)
        # A backlog grows no faster than time passes. Only a clock that was set back does.
        if lag - self._lag > pause + timeout:
            least = lag - self._delay
        if lag < least:
            least = lag
        self.least = least = least if least > self._floor else self._floor
        self._end, self._lag, self._delay = end, lag, lag - least if lag > least else 0.0
        return self._delay


class Sender:
    """One driver. On a topic, messages that hold the same signals are taken to come from one."""

    def __init__(self) -> None:
        """Start with no message seen."""
        self._transit = _Leg()
        self._driver = _Leg(0.0)  # a stamp ahead of the sending is no measure of promptness
        self._due = -math.inf
        self._sequence = 0

    def receive(
        self, delivery: Delivery, stamp: int | None, timeouts: tuple[float, float]
    ) -> Receipt:
        """Take a message, for signals whose shortest and longest `timeout` are `timeouts`.

        `stamp` is the time of measurement, if the message gives one that is to be believed.
        """
        _, time, arrival, lag, sequence, simulated, publishers = delivery
        shortest, longest = timeouts
        # On sim time, `Age` counts from the sending, so the transit is already in it.
        delay = 0.0 if simulated else self._transit.delay(arrival, lag, longest)
        if stamp:
            queued = self._driver.delay(time * 1e-9, (time - stamp) * 1e-9, longest)
            delay += queued if self._driver.least < _OTHER_CLOCK else 0.0
        now = time * 1e-9 if simulated else arrival
        alone = sequence > self._sequence if sequence else publishers < 2
        prompt = delay <= shortest and now - self._due <= shortest
        self._due, self._sequence = now - delay, sequence or 0
        return Receipt(delivery, self, delay, alone and prompt)


class Age:
    """The age of a channel's newest usable sample, by sim time if that is in use."""

    def __init__(self, newest: Receipt | None = None) -> None:
        """Start from the `newest` sample, which is None while the signal is lost."""
        self.newest = newest
        self.held: Receipt | None = None  # after a pause of sim time, ready needs a newer sample
        self.lost_at = -math.inf  # what arrived before this is a backlog

    def at(self, now: float, clock: int, simulated: bool) -> float:
        """Return the age when the steady clock reads `now`, and ROS time is `clock`."""
        if self.newest is None:
            return 0.0
        delivery = self.newest.delivery
        waited = (clock - delivery.time) * 1e-9 if simulated else now - delivery.arrival
        return max(waited + self.newest.delay, 0.0)


class Skew:
    """A sender's system clock against ours, for looking up the sim time of a sending.

    It is 0, as on one machine, unless the messages prove otherwise. Times are nanoseconds.
    """

    def __init__(self) -> None:
        """Start from agreeing clocks."""
        self._offset = self._since = 0
        self._low = self._high = _NEVER

    def local(self, sent: int, earliest: int, latest: int) -> int:
        """Return on our clock when a message was `sent` that came between the other two."""
        low, high = earliest - sent, latest - sent
        if high < self._offset:
            self._offset = high
        # The quickest message of a window had hardly any delay, so its limits are the offset's.
        if low < self._low:
            self._low = low
        if high < self._high:
            self._high = high
        if not 0 <= latest - self._since < _SKEW_WINDOW:
            guess = 0 if self._low <= 0 <= self._high else self._offset
            self._offset = min(max(guess, self._low), self._high)
            self._since, self._low, self._high = latest, _NEVER, _NEVER
        return sent + self._offset
