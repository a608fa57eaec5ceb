"""How late a message is, although the sender's clock may differ from ours."""

import math

# How fast the least known delay is forgotten; far above any clock's drift.
_DRIFT = 0.01


class Delay:
    """The quickest delivery so far stands for no delay, whatever the two clocks' offset."""

    def __init__(self) -> None:
        """Start with no delivery known."""
        self._arrival = -math.inf
        self._least_lag = math.inf
        self._stale_since = math.inf

    def measure(self, arrival: float, lag: float, timeout: float) -> float:
        """Return the delay of a message; `arrival` and `lag` are those of its `Delivery`."""
        pause = arrival - self._arrival
        delay = lag - self._least_lag - _DRIFT * pause
        if delay <= timeout or pause > timeout:
            self._stale_since = arrival
        # A backlog comes in a burst; a lag that lasts without a pause is a clock that was set.
        if delay < 0.0 or arrival - self._stale_since > timeout:
            delay = 0.0
        self._least_lag = lag - delay
        self._arrival = arrival
        return delay
