"""The low-noise output: the filter bank's blend, clipped so that the guarantee still holds."""

from dgf_differentiator.kernel.bank import start_bank, step_bank
from dgf_differentiator.kernel.bank_tuning import JITTER_SHARE, SHIFT_DECAY
from dgf_differentiator.kernel.layout import (
    COUNT,
    DERIVATIVE,
    HIGH,
    LOW,
    NOISE,
    SPAN,
    Y2,
    L,
    U,
    Vector,
)
from dgf_differentiator.kernel.smoother_layout import (
    BANK_TIME,
    BLEND,
    BLOCK,
    FILLED,
    JITTER_POWER,
    JITTER_SEEN,
    PACE,
    SAMPLES,
    STAMP_SHIFT,
    STEPS,
    TIME_SUM,
    VALUE_SUM,
    VARIANCE,
)

_MEMORY = 300.0  # samples
_DIVERGED = 1e4


def smooth(s: Vector, now: float, h: float, u: float) -> tuple[float, float]:
    """Take the sample `u`, and return the value and the derivative."""
    low, high = s[LOW], s[HIGH]
    if s[COUNT] == 1.0 or s[STEPS] == 0.0:
        s[PACE] = now / s[COUNT]
        s[SAMPLES] = s[COUNT]
        s[STAMP_SHIFT] = s[JITTER_SEEN] = s[JITTER_POWER] = 0.0
        restart(s, now, u)
    else:
        now += stamp_shift(s, h, u)
        s[TIME_SUM] += now - s[BANK_TIME]
        s[VALUE_SUM] += u
        s[FILLED] = filled = s[FILLED] + 1.0
        if filled >= s[BLOCK]:
            step_bank(s, max(s[TIME_SUM] / filled, 1e-3 * h), s[VALUE_SUM] / filled)
            s[FILLED] = s[TIME_SUM] = s[VALUE_SUM] = 0.0
            # Fixed gains can diverge when the sampling changes abruptly.
            limit = _DIVERGED * (high - low)
            if not (abs(s[BLEND + 1] - low) < limit and s[VARIANCE] < 1e200):
                restart(s, now, u)

    age = now - s[BANK_TIME]
    x, v, a, j, q = s[BLEND : BLEND + 5]
    x += age * (v + 0.5 * age * a)
    v += age * (a + 0.5 * age * (j + age * q / 3.0))
    # Within `reach` of both ends, the error is at most twice 2 √(N L) + L h / 2.
    reach = s[L] * (2.0 * s[SPAN] + h)
    if reach < high - low < 2.0 * reach:
        low, high = high - reach, low + reach
    noise = s[NOISE]
    x = u - noise if x < u - noise else u + noise if x > u + noise else x
    return x, low if v < low else high if v > high else v


def restart(s: Vector, now: float, u: float) -> None:
    """Start the bank from the paper's estimate, which is worth a few spans of data."""
    s[FILLED] = s[TIME_SUM] = s[VALUE_SUM] = 0.0
    age = min(now, 3.0 * s[SPAN] + s[PACE])
    start_bank(s, now, age, u, min(max(s[Y2], s[LOW]), s[HIGH]))


def stamp_shift(s: Vector, h: float, u: float) -> float:
    """Return a correction to the newest stamp, if stamps jitter more than the sampling does.

    Many drivers sample evenly but stamp on arrival. A long interval then brings no more motion
    than a short one, and regressing one on the other shows to what degree that is so.
    """
    s[SAMPLES] += 1.0
    excess = h - s[PACE]
    s[PACE] += excess / (s[SAMPLES] if s[SAMPLES] < _MEMORY else _MEMORY)
    shift = s[STAMP_SHIFT]
    if abs(excess) < 0.5 * s[PACE]:
        expected = s[DERIVATIVE] * excess
        shortfall = s[DERIVATIVE] * h - (u - s[U])
        s[JITTER_SEEN] = seen = s[JITTER_SEEN] + (expected * shortfall - s[JITTER_SEEN]) / _MEMORY
        s[JITTER_POWER] = power = (
            s[JITTER_POWER] + (expected * expected - s[JITTER_POWER]) / _MEMORY
        )
        if seen > JITTER_SHARE * power and s[SAMPLES] > 30.0:
            shift -= excess if seen >= power else excess * seen / power
    s[STAMP_SHIFT] = shift = shift * SHIFT_DECAY
    return shift
