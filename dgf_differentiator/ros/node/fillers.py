"""What the node's messages share."""

from collections.abc import Callable
import math
from typing import Any

from std_msgs.msg import Float64

from dgf_differentiator.live import LiveSignal

# Fills a message in, and returns whether there is anything to publish.
Filler = Callable[[Any, LiveSignal], bool]
Topics = dict[str, tuple[type, Filler]]
_LATEST_STAMP = 2**31 * 1_000_000_000 - 1


def set_stamp(message: Any, nanoseconds: int) -> None:
    """Write the header's stamp."""
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(min(max(nanoseconds, 0), _LATEST_STAMP), 1_000_000_000)


def number_topic(attribute: str) -> tuple[type, Filler]:
    """Return the topic of one attribute of a signal's estimate, published where it is finite."""

    def fill(message: Float64, signal: LiveSignal) -> bool:
        value = getattr(signal.channels[0].estimate, attribute, None)
        if value is None or value == math.inf:
            return False
        message.data = value
        return True

    return Float64, fill
