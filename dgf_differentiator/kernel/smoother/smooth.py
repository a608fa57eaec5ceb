"""The low-noise output: the filter bank's blend."""

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.smoother.bank import start_bank, step_bank
from dgf_differentiator.kernel.smoother.state import Smoother
from dgf_differentiator.kernel.smoother.tuning import JITTER_SHARE, SHIFT_DECAY

_MEMORY = 300.0  # samples
_DIVERGED = 1e4


def smooth(
    s: Smoother, clock: Clock, sample: Sample, interval: Interval, slope: float, last: float
) -> tuple[float, float]:
    """Take the sample just accepted, and return the value and the derivative.

    `slope` is the paper's estimate, and `last` the derivative reported for the sample before.
    """
    now, h, u = clock.now, clock.h, sample.u
    if sample.count == 2 or s.steps == 0:
        s.samples = sample.count - 1
        s.pace = now / s.samples
        s.stamp_shift = s.jitter_seen = s.jitter_power = 0.0
        restart(s, now, u, slope, interval)
    else:
        now += stamp_shift(s, h, u, last)
        s.time_sum += now - s.time
        s.value_sum += u
        s.filled += 1
        if s.filled >= s.block:
            stride = max(s.time_sum / s.filled, 1e-3 * h)
            step_bank(s, stride, s.value_sum / s.filled, interval, sample.rounding)
            s.filled, s.time_sum, s.value_sum = 0, 0.0, 0.0
            # Fixed gains can diverge when the sampling changes abruptly.
            limit = _DIVERGED * (interval.high - interval.low)
            if not (abs(s.blend.v - interval.low) < limit and s.variance < 1e200):
                restart(s, now, u, slope, interval)
    s.last_u = u

    age, blend = now - s.time, s.blend
    value = blend.x + age * (blend.v + 0.5 * age * blend.a)
    return value, blend.v + age * (blend.a + 0.5 * age * (blend.j + age * blend.q / 3.0))


def acceleration(s: Smoother) -> float:
    """Return the second derivative."""
    return s.blend.a


def retune(s: Smoother) -> None:
    """Note that L or the noise bound has changed."""
    s.retune_at = 0.0


def restart(s: Smoother, now: float, u: float, slope: float, interval: Interval) -> None:
    """Start the bank from the paper's estimate, which is worth a few spans of data."""
    s.filled, s.time_sum, s.value_sum = 0, 0.0, 0.0
    age = min(now, 3.0 * interval.span + s.pace)
    start_bank(s, now, age, u, min(max(slope, interval.low), interval.high), interval.span)


def stamp_shift(s: Smoother, h: float, u: float, last: float) -> float:
    """Return a correction to the newest stamp, if stamps jitter more than the sampling does.

    Many drivers sample evenly but stamp on arrival. A long interval then brings no more motion
    than a short one, and regressing one on the other shows to what degree that is so.
    """
    s.samples += 1
    excess = h - s.pace
    s.pace += excess / (s.samples if s.samples < _MEMORY else _MEMORY)
    shift = s.stamp_shift
    if abs(excess) < 0.5 * s.pace:
        expected = last * excess
        shortfall = last * h - (u - s.last_u)
        s.jitter_seen = seen = s.jitter_seen + (expected * shortfall - s.jitter_seen) / _MEMORY
        s.jitter_power = power = s.jitter_power + (expected * expected - s.jitter_power) / _MEMORY
        if seen > JITTER_SHARE * power and s.samples > 30.0:
            shift -= excess if seen >= power else excess * seen / power
    s.stamp_shift = shift = shift * SHIFT_DECAY
    return shift
