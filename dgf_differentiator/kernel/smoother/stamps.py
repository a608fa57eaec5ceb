"""Evening out the stamps of a sensor that samples evenly, but is stamped on arrival.

A phase-locked loop follows the stamps. If they only seem uneven, a long interval brings no more
motion than a short one; regressing one on the other shows how far to trust the loop.
"""

from typing import Final

from dgf_differentiator.kernel.smoother.level import MEMORY

_LOCK: Final = 60.0  # samples; the loop's time constant
_DAMPING: Final = 0.4
_LOST_ODDS: Final = 4.0  # a sample is rarely lost; twice the log odds against it
_STAMP_TRUST: Final = 0.2  # late stamps have a longer tail than their variance suggests


class Stamps:
    """The loop, and the evidence for it."""

    def __init__(self) -> None:
        self.period = 0.0
        self.shift = 0.0  # the newest tick, less the newest stamp
        self.jitter = 0.0  # the mean square of that
        self.excess = 0.0  # the newest interval, less its whole periods
        self.interval_jitter = 0.0  # the mean square of that
        self.missing = 0.0  # the regression's two sums
        self.implied = 0.0
        self.trust = 0.0  # the share of the shift that is applied

    def start(self, period: float) -> None:
        """Take the stamps as they are, until there is evidence against them."""
        self.period = period
        self.shift = self.jitter = self.excess = self.interval_jitter = 0.0
        self.missing = self.implied = self.trust = 0.0

    def count_ticks(self, h: float, speed: float, moved: float, noise: float) -> float:
        """Return the periods in `h`, during which the signal `moved` at about `speed`.

        A stamp may be late, or a sample lost. The motion tells which, if it exceeds the `noise`,
        a variance.
        """
        period, elapsed = self.period, h - self.shift
        ticks = max((elapsed / period + 0.5) // 1.0, 1.0)
        if not self.missing > 0.5 * self.implied:  # the stamps seem right
            return ticks
        # The cost of one tick fewer, less that of `ticks`; each is a difference of two squares.
        between = (ticks - 0.5) * period
        cost = 2.0 * speed * period * (moved - speed * between) / noise
        cost += 2.0 * _STAMP_TRUST * period * (elapsed - between) / (self.jitter + 1e-150)
        return ticks - 1.0 if cost < (_LOST_ODDS if ticks > 1.0 else -_LOST_ODDS) else ticks

    def follow(self, h: float, ticks: float, speed: float, change: float, samples: float) -> None:
        """Take an interval of `ticks` periods, over which the samples differ by `change`."""
        self.excess = excess = h - ticks * self.period
        shift = self.shift - excess
        if ticks > 4.0 or abs(shift) > 2.0 * self.period:
            self.shift = 0.0
            return
        gain = 1.0 / _LOCK if samples > 4.0 * _LOCK else 4.0 / (samples + 4.0)
        self.period -= _DAMPING * gain * gain * shift
        self.shift = shift - gain * shift
        self.jitter += gain * (shift * shift - self.jitter)
        self.interval_jitter += gain * (excess * excess - self.interval_jitter)
        if samples > 5.0:
            implied = speed * excess
            self.missing += (implied * (speed * h - change) - self.missing) / MEMORY
            self.implied += (implied * implied - self.implied) / MEMORY
            share = self.missing / (self.implied + 1e-300)
            # A shift that changes slowly is the loop's own wandering, which intervals do not show.
            if 3.0 * self.interval_jitter < self.jitter:
                share *= 3.0 * self.interval_jitter / self.jitter
            # None of the loop while under half the implied motion is missing, and all from 90%.
            trust = 2.5 * share - 1.25
            self.trust = 0.0 if trust < 0.0 else trust if trust < 1.0 else 1.0
