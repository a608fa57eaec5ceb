"""What is checked once per message, for all the signals in it."""

from dataclasses import dataclass
import math
from typing import NamedTuple

from dgf_differentiator.live.delay import Delay


class Delivery(NamedTuple):
    """How and when one message came."""

    header: int | None  # its header's stamp, ns
    time: int  # message time, ns: when it was sent, on sim time if that is in use
    arrival: float  # on the receiver's steady clock, s
    lag: float  # arrival less the sender's clock at sending: delay plus an unknown offset
    sequence: int | None = None  # the publisher's count of its messages
    simulated: bool = False
    publishers: int = 1  # on the topic, by the graph


@dataclass(slots=True)
class Passage:
    """A message that has gone through its lane.

    Attributes
    ----------
    usual : bool
        It is fresh, follows the last one without a pause, and shows no sign of a rival.
    """

    delivery: Delivery
    lane: 'Lane'
    delay: float
    usual: bool


class Lane:
    """The messages of one topic that hold the same signals, and so come from the same driver."""

    def __init__(self) -> None:
        """Start with no message seen."""
        self._delay = Delay()
        self._arrival = -math.inf
        self._sequence = 0

    def admit(self, delivery: Delivery, timeouts: tuple[float, float]) -> Passage:
        """Take a message, for signals whose shortest and longest `timeout` are `timeouts`."""
        _, _, arrival, lag, sequence, _, publishers = delivery
        delay = self._delay.measure(arrival, lag, timeouts[1])
        alone = sequence > self._sequence if sequence else publishers < 2
        prompt = delay <= timeouts[0] and arrival - self._arrival <= timeouts[0]
        self._arrival, self._sequence = arrival - delay, sequence or 0
        return Passage(delivery, self, delay, alone and prompt)
