"""How noisy is the sensor? A high quantile of its recent residuals.

A residual is a sample's distance from the parabola through the three before it. Neither an
acceleration nor the estimator's own lag shows in that, and rare events cannot move the quantile.
"""

from typing import Final

FIRST_SAMPLES: Final = 12  # before these there is no telling noise from a jump
LARGE: Final = 4.0  # times what noise and L explain

_WINDOW: Final = 64
_PERIOD: Final = 16  # residuals between two readings of the quantile
_SPOILT: Final = 4  # residuals by one glitch
_QUANTILE_TO_BOUND: Final = 4.9  # 3.5 standard deviations, for Gaussian noise


def assumed_span(T: float, timeout: float) -> float:
    """Return the time in which a sensor's noise is taken to average out, until it has shown it.

    That lets an encoder's first count pass. T may be as short as the span itself, so `timeout`,
    which is several of the sensor's intervals, counts too.
    """
    return 0.08 * max(T, min(timeout, 10.0 * T))


class Residuals:
    """The last 64, in the signal's unit."""

    def __init__(self) -> None:
        self.recorded = 0
        self._sizes = [0.0] * _WINDOW
        # The parabola so far, as divided differences, and its two intervals; 0 for none yet.
        self._slope = 0.0
        self._curvature = 0.0
        self._h = 0.0
        self._h_before = 0.0

    def restart(self) -> None:
        """Start a new parabola, and keep the residuals."""
        self._h = self._h_before = 0.0

    def update(self, h: float, change: float) -> bool:
        """Take a sample that is `change` from the last. Return whether `bound` is due again."""
        a, b, slope = self._h_before, self._h, change / h
        curvature = (slope - self._slope) / (b + h)
        # Scaled to the least noise that would put the four samples on one parabola.
        size = 0.5 * abs(curvature - self._curvature) * a * b * h / (a + h)
        self._slope, self._curvature = slope, curvature
        self._h, self._h_before = h, b
        if change == 0.0 or a == 0.0:  # a sensor at rest shows nothing of its noise
            return False
        self._sizes[self.recorded % _WINDOW] = size
        self.recorded += 1
        return self.recorded < _PERIOD or self.recorded % _PERIOD == 0

    def ends_period(self) -> bool:
        """Return whether the residuals since the last reading are a full set."""
        return self.recorded % _PERIOD == 0

    def bound(self) -> float:
        """Return the noise bound that the 80th percentile gives."""
        rank = max(min(self.recorded, _WINDOW) // 5, _SPOILT)
        return _QUANTILE_TO_BOUND * sorted(self._sizes)[-1 - rank]  # those not yet recorded are 0


class Maxima:
    """The largest of some measure in each of the last four periods of 16 residuals."""

    def __init__(self) -> None:
        self.lasting = 0.0  # what was reached in every one of them
        self.highest = 0.0  # in any, or since
        self._newest = 0.0
        self._periods = [0.0] * (_WINDOW // _PERIOD)

    def note(self, size: float) -> None:
        """Take one measurement."""
        if size > self._newest:
            self._newest, self.highest = size, max(self.highest, size)

    def end_period(self) -> None:
        """Let the oldest period go."""
        self._periods, self._newest = [*self._periods[1:], self._newest], 0.0
        self.lasting, self.highest = min(self._periods), max(self._periods)
