"""How much of the estimated acceleration to trust when carrying the derivative on."""

from collections import deque
from dataclasses import dataclass, field
import math

_MEMORY = 100.0  # in horizons


@dataclass(slots=True)
class Shrinkage:
    """Regresses the derivative's change over past horizons on the acceleration at their start.

    The slope is near 1 for smooth motion, and near 0 where the acceleration is mostly noise or
    does not last for a horizon. Holding the estimate is the case of slope 0.
    """

    run: int = -1
    newest: float = -math.inf
    product: float = 0.0
    square: float = 0.0
    # Time, horizon, derivative and acceleration of each prediction whose time has not yet come.
    pending: deque[tuple[float, float, float, float]] = field(default_factory=deque)

    def factor(self, run: int, t: float, horizon: float, v: float, a: float) -> float:
        """Take the estimate at time `t` of the numbered `run`, and return a share from 0 to 1."""
        pending = self.pending
        if run != self.run:
            pending.clear()
            self.run, self.newest = run, -math.inf
        if t > self.newest and horizon > 0.0:
            while pending and t >= pending[0][0] + pending[0][1]:
                start, span, old_v, old_a = pending.popleft()
                # Forgetting goes by the predictions' own spacing, so a pause erases nothing.
                keep = math.exp(((start - pending[0][0]) if pending else -span) / (_MEMORY * span))
                self.product = keep * self.product + old_a * (v - old_v) / (t - start)
                self.square = keep * self.square + old_a * old_a
            pending.append((t, horizon, v, a))
            self.newest = t
        return min(max(self.product / self.square, 0.0), 1.0) if self.square > 0.0 else 0.0
