"""Each filter's own tuning. It is tuned right when its innovations are uncorrelated."""

from typing import Final

from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import Kalman
from dgf_differentiator.kernel.smoother.level import Level

_FIRST_STEPS: Final = 10.0  # until then the noise, and so the bandwidth to start from, is a guess
_YOUNG: Final = 30.0  # steps, during which the covariance still comes from the start
_CEILING: Final = 4.0  # times Ω, over the order. Any lower, and a stiff control loop can oscillate
_SLOWEST: Final = 1e-3  # of the ceiling
_RINGING: Final = (
    0.25  # the correlation of neighbouring innovations from which they may be an oscillation
)
_MOST_DRIFT: Final = 3.0
_MOST_RATIO: Final = 3.0


class Member(Kalman):
    """One filter of the bank, and how it has fared."""

    def __init__(self, order: int = 2, fixed: bool = False) -> None:
        super().__init__()
        self.order = order
        self.fixed = fixed  # it is not tuned, and stays as fast as L calls for
        self.bandwidth = 0.0  # rad/s
        self.intensity = 0.0  # of the white noise that gives that bandwidth
        self.drift = 0.0  # the variance that the sensor's zero gains in 1 / Ω, over a block's
        self.wander = 0.0  # that which it gains per second, over a sample's
        self.reuses = 0.0  # further steps for which its gains will do, if the interval stays
        self.innovation = 0.0
        self.bias = 0.0  # the fading sum of its innovations
        self.bias_kept = 0.0
        # Sums since the last review, over the usual square innovation.
        self.squares = 0.0
        self.correlation = 0.0  # of each innovation times the bias before it
        self.lag_1 = 0.0  # of each innovation times the one before
        # Negative log-likelihoods, of its recent innovations and of many.
        self.recent_cost = 0.0
        self.lasting_cost = 0.0
        self.prior = 0.0  # its odds, the recent cost aside
        self.weight = 0.0

    def forget_scores(self) -> None:
        """Forget every innovation."""
        self.drift = self.wander = self.innovation = self.bias = self.squares = (
            self.correlation
        ) = self.lag_1 = 0.0
        self.recent_cost = self.lasting_cost = self.reuses = 0.0
        self.weight = 1.0

    def tune(self, c: Constants, level: Level, samples: float, steps: float) -> None:
        """Set the process noise from the last `samples` innovations of all `steps`."""
        unit, w = level.bandwidth, self.bandwidth
        ceiling = _CEILING * unit / self.order
        if self.fixed:
            w = c.fixed_bandwidth * unit
        elif steps < _FIRST_STEPS:
            w = c.initial_share * ceiling
        elif samples > 0.0:
            scale = 1.0 / (
                samples + 0.1 * self.squares
            )  # so that one large innovation shows little
            step, correlation, lag_1 = (
                w * level.step_h,
                scale * self.correlation,
                scale * self.lag_1,
            )
            # Innovations on one side mean that it lags, and alternating ones that it overreacts.
            change = correlation - c.tolerance / (1.0 + step * step)
            if self.order == 2 and lag_1 > _RINGING and level.beyond_counts:
                # A ringing loop passes for noise, yet one filter must follow it to damp it.
                change += 4.0 * (lag_1 - _RINGING)
            change *= c.adaptation_rate * samples * step / (1.0 + step)
            change = -1.0 if change < -1.0 else change if change < 1.0 else 1.0
            w *= (2.0 + change) / (2.0 - change)
            floor = 0.5 * unit if self.order == 2 else _SLOWEST * ceiling
            w = floor if w < floor else w if w < ceiling else ceiling
            if self.order == 3:
                # If only neighbouring innovations agree, it is the noise that is correlated.
                excess = lag_1 - (1.0 - self.bias_kept) * correlation - c.lag_1_tolerance
                drift = self.drift + c.drift_rate * samples * excess
                self.drift = 0.0 if drift < 0.0 else drift if drift < _MOST_DRIFT else _MOST_DRIFT
                self.wander = self.drift * unit / level.block
        if steps > _YOUNG:
            self._apply_bandwidth(w / self.bandwidth, w * level.step_h)
        self.bandwidth, self.bias_kept = w, 1.0 / (1.0 + c.correlation_fading * w * level.step_h)
        self.intensity = level.mean_h * w ** (2.0 * self.order)
        self.squares = self.correlation = self.lag_1 = 0.0

    def _apply_bandwidth(self, ratio: float, step: float) -> None:
        """Change the bandwidth by `ratio` at once. Left to settle, the tuning would overshoot.

        A filter whose `step` is a time constant or more settles at once by itself.
        """
        if ratio > 1.0:
            self.bias /= ratio * ratio * ratio
            ratio = ratio if ratio < _MOST_RATIO else _MOST_RATIO
        self.rescale(1.0 + (ratio - 1.0) / (1.0 + step))
        if not 0.9 < ratio < 1.1:
            self.reuses = 0.0
