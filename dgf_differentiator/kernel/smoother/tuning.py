"""Each filter's own tuning. It is tuned right when its innovations are uncorrelated."""

from typing import Final

from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import Kalman, rescale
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


def start_member(f: Member) -> None:
    """Forget every innovation."""
    f.drift = f.wander = f.innovation = f.bias = f.squares = f.correlation = f.lag_1 = 0.0
    f.recent_cost = f.lasting_cost = f.reuses = 0.0
    f.weight = 1.0


def tune(f: Member, c: Constants, level: Level, samples: float, steps: float) -> None:
    """Set the process noise from the last `samples` innovations of all `steps`."""
    unit, w = level.bandwidth, f.bandwidth
    ceiling = _CEILING * unit / f.order
    if f.fixed:
        w = c.fixed_bandwidth * unit
    elif steps < _FIRST_STEPS:
        w = c.initial_share * ceiling
    elif samples > 0.0:
        scale = 1.0 / (samples + 0.1 * f.squares)  # so that one large innovation shows little
        step, correlation, lag_1 = w * level.step_h, scale * f.correlation, scale * f.lag_1
        # Innovations on one side mean that it lags, and alternating ones that it overreacts.
        change = correlation - c.tolerance / (1.0 + step * step)
        if f.order == 2 and lag_1 > _RINGING and level.beyond_counts:
            # A ringing control loop passes for noise, yet one filter must follow it to damp it.
            change += 4.0 * (lag_1 - _RINGING)
        change *= c.adaptation_rate * samples * step / (1.0 + step)
        change = -1.0 if change < -1.0 else change if change < 1.0 else 1.0
        w *= (2.0 + change) / (2.0 - change)
        floor = 0.5 * unit if f.order == 2 else _SLOWEST * ceiling
        w = floor if w < floor else w if w < ceiling else ceiling
        if f.order == 3:
            # If only neighbouring innovations agree, it is the noise that is correlated.
            excess = lag_1 - (1.0 - f.bias_kept) * correlation - c.lag_1_tolerance
            drift = f.drift + c.drift_rate * samples * excess
            f.drift = 0.0 if drift < 0.0 else drift if drift < _MOST_DRIFT else _MOST_DRIFT
            f.wander = f.drift * unit / level.block
    if steps > _YOUNG:
        take_effect(f, w / f.bandwidth, w * level.step_h)
    f.bandwidth, f.bias_kept = w, 1.0 / (1.0 + c.correlation_fading * w * level.step_h)
    f.intensity = level.mean_h * w ** (2.0 * f.order)
    f.squares = f.correlation = f.lag_1 = 0.0


def take_effect(f: Member, ratio: float, step: float) -> None:
    """Apply a change of bandwidth by `ratio` at once. Left to settle, the tuning would overshoot.

    A filter whose `step` is a time constant or more settles at once by itself.
    """
    if ratio > 1.0:
        f.bias /= ratio * ratio * ratio
        ratio = ratio if ratio < _MOST_RATIO else _MOST_RATIO
    rescale(f, 1.0 + (ratio - 1.0) / (1.0 + step))
    if not 0.9 < ratio < 1.1:
        f.reuses = 0.0
