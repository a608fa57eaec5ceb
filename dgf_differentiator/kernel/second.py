"""An interval that holds the true second derivative, given |f'''| ≤ J and noise within N.

The parabola through three samples, a and b apart, has a second derivative within
4N/(a b) + J (a + 2b)/3 of the signal's at the last. That is least for a = b = ∛(8N/J).
"""

from typing import Final

from dgf_differentiator.kernel.anchors import ANCHORS, Anchors
from dgf_differentiator.kernel.bracket import Bracket
from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.sample import Run

_ANCHOR_SPACING: Final = 0.2  # of the span, so that two spans fit the ring


class Second(Bracket):
    """As `Interval`, one derivative higher."""

    def __init__(self) -> None:
        super().__init__()
        self.jerk = 0.0  # 0 when unset
        self.span = 0.0
        self.curvature = 0.0  # of the widest parabola in the trial
        self.rounding = 0.0  # of the sample before the newest
        self.trial = Bracket()
        self.anchors = Anchors()

    def cut(
        self,
        clock: Clock,
        run: Run,
        now: float,
        u: float,
        error: float,
        stamp_error: float,
    ) -> None:
        """Set `trial` to the interval with the sample `u`, which may be off by `error`."""
        h, anchors = now - clock.now, self.anchors
        self.carry(self.trial, self.jerk * (h + stamp_error))
        if run.count > 1:
            worst = error + max(run.rounding, self.rounding)
            self._meet_parabola(clock.h, h, run.quotient, (u - run.u) / h, worst, stamp_error)
        first = anchors.at(now, 2.0 * self.span)
        kept = (anchors.newest - anchors.oldest) % ANCHORS
        if kept > 0:
            middle = anchors.ring[(anchors.oldest + (kept + 1) // 2) % ANCHORS]
            a, b = middle.time - first.time, now - middle.time
            if a > 0.0 and b > 0.0:
                worst = error + max(first.rounding, middle.rounding)
                self._meet_parabola(
                    a, b, (middle.u - first.u) / a, (u - middle.u) / b, worst, stamp_error
                )

    def _meet_parabola(
        self,
        a: float,
        b: float,
        before: float,
        after: float,
        error: float,
        stamp_error: float,
    ) -> None:
        self.curvature = 2.0 * (after - before) / (a + b)
        sensitivity = 4.0 / (a * b)
        radius = sensitivity * error + self.jerk * ((a + 2.0 * b) / 3.0 + stamp_error)
        self.trial.meet(self.curvature, radius, sensitivity)

    def narrow(self, now: float, run: Run) -> None:
        """Keep the trial, whose sample has been accepted."""
        self.trial.carry(self, 0.0)
        if now - self.anchors.newest_time >= _ANCHOR_SPACING * self.span:
            self.anchors.add(now, run)

    def within(self, L: float, estimate: float) -> tuple[float, float]:
        """Return the nearest possible second derivative to `estimate`, and its largest error."""
        low, high = min(max(self.low, -L), L), max(min(self.high, L), -L)
        estimate = min(max(estimate, low), high)
        return estimate, max(estimate - low, high - estimate)
