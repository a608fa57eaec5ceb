"""Each filter's own tuning. A Kalman filter is tuned right when its misses are uncorrelated."""

from dataclasses import dataclass

from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import Kalman, hasten
from dgf_differentiator.kernel.smoother.level import Level

_FIRST_STEPS = 10.0  # until then the noise, and so the bandwidth to start from, is a guess
_YOUNG = 30.0  # steps, during which the covariance still comes from the start
_CEILING = 4.0  # times Ω, over the order. Any lower, and a stiff control loop can oscillate
_SLOWEST = 1e-3  # of the ceiling
_RINGING = 0.25  # the correlation of neighbouring misses from which they may be an oscillation
_MOST_DRIFT = 3.0
_MOST_RATIO = 3.0


@dataclass(slots=True)
class Member(Kalman):
    """One filter of the bank, and how it has fared."""

    order: int = 2
    guard: bool = False  # it is not tuned, but stays as fast as L calls for
    bandwidth: float = 0.0  # rad/s
    intensity: float = 0.0  # of the white noise that gives that bandwidth
    drift: float = 0.0  # the variance that the sensor's zero gains in 1 / Ω, over a block's
    wander: float = 0.0  # that which it gains per second, over a sample's
    reuses: float = 0.0  # further steps for which its gains will do, if the interval stays
    miss: float = 0.0
    lag: float = 0.0  # the fading sum of its misses
    lag_kept: float = 0.0
    # Sums since the last review, over the usual square miss.
    squares: float = 0.0
    agreement: float = 0.0  # of each miss times the lag before it
    echo: float = 0.0  # of each miss times the one before
    # Log odds against it, from its recent misses and from many.
    form: float = 0.0
    record: float = 0.0
    prior: float = 0.0  # its odds, form aside
    weight: float = 0.0


def start_member(f: Member) -> None:
    """Forget every miss."""
    f.drift = f.wander = f.miss = f.lag = f.squares = f.agreement = f.echo = 0.0
    f.form = f.record = f.reuses = 0.0
    f.weight = 1.0


def tune(f: Member, c: Constants, level: Level, lessons: float, steps: float) -> None:
    """Set the process noise from the last `lessons` misses, of the `steps` that there were."""
    unit, w = level.bandwidth, f.bandwidth
    ceiling = _CEILING * unit / f.order
    if f.guard:
        w = c.guard * unit
    elif steps < _FIRST_STEPS:
        w = c.outset * ceiling
    elif lessons > 0.0:
        scale = 1.0 / (lessons + 0.1 * f.squares)  # so that one large miss shows little
        step, agreement, echo = w * level.stride, scale * f.agreement, scale * f.echo
        # Misses on one side mean that the filter lags, and alternating ones that it overreacts.
        change = agreement - c.tolerance / (1.0 + step * step)
        if f.order == 2 and echo > _RINGING and level.beyond_counts:
            # A ringing control loop passes for noise, yet one filter must follow it to damp it.
            change += 4.0 * (echo - _RINGING)
        change *= c.agility * lessons * step / (1.0 + step)
        change = -1.0 if change < -1.0 else change if change < 1.0 else 1.0
        w *= (2.0 + change) / (2.0 - change)
        floor = 0.5 * unit if f.order == 2 else _SLOWEST * ceiling
        w = floor if w < floor else w if w < ceiling else ceiling
        if f.order == 3:
            # If only neighbouring misses agree, it is the noise that is correlated.
            excess = echo - (1.0 - f.lag_kept) * agreement - c.echo_tolerance
            drift = f.drift + c.drift_rate * lessons * excess
            f.drift = 0.0 if drift < 0.0 else drift if drift < _MOST_DRIFT else _MOST_DRIFT
            f.wander = f.drift * unit / level.block
    if steps > _YOUNG:
        take_effect(f, w / f.bandwidth, w * level.stride)
    f.bandwidth, f.lag_kept = w, 1.0 / (1.0 + c.recall * w * level.stride)
    f.intensity = level.pace * w ** (2.0 * f.order)
    f.squares = f.agreement = f.echo = 0.0


def take_effect(f: Member, ratio: float, step: float) -> None:
    """Apply a change of bandwidth by `ratio` at once. Left to settle, the tuning would overshoot.

    A filter whose `step` is a time constant or more settles at once by itself.
    """
    if ratio > 1.0:
        f.lag /= ratio * ratio * ratio
        ratio = ratio if ratio < _MOST_RATIO else _MOST_RATIO
    hasten(f, 1.0 + (ratio - 1.0) / (1.0 + step))
    if not 0.9 < ratio < 1.1:
        f.reuses = 0.0
