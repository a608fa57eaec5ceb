"""The path of one sample: check it, step the differentiator, and decide on ready."""

from typing import Any

from dgf_differentiator.kernel.faults import (
    CLASH_DECAY,
    CLASH_TRIP,
    MIN_INTERVAL,
    contradict,
    end_run,
    is_jump,
    start_run,
    take_irregular,
    turns_in,
)
from dgf_differentiator.kernel.interval import narrow, rounding_of
from dgf_differentiator.kernel.layout import (
    ACCEPTED,
    AGE,
    BOUND,
    CLASH,
    COUNT,
    DERIVATIVE,
    HIGH,
    JUMP,
    K2,
    LOW,
    MAX_ERROR,
    NOISE,
    NOW,
    PER_SECOND,
    QUOTIENT,
    RAW,
    READY,
    ROUNDING,
    SETTLING,
    SINCE,
    SLID,
    SMOOTHING,
    TIMEOUT,
    TRUSTED_AT,
    TURNS,
    VALUE,
    WAIT,
    WRAP,
    Y1,
    Y2,
    H,
    L,
    Solver,
    T,
    U,
    Vector,
)
from dgf_differentiator.kernel.smoother import smooth
from dgf_differentiator.kernel.step import correct
from dgf_differentiator.settings import MAX_VALUE

# From an arbitrary state the sampled scheme can converge a few samples after T. Noisy data may
# never slide, so after this many the wait for sliding ends.
_MOST_LATE_SAMPLES = 32.0


def advance(s: Vector, origin: list[Any], t: Any, x: float, solve: Solver) -> None:
    """Take the sample `x` at time `t`, in float seconds or integer nanoseconds.

    `origin` holds the time of the run's first sample in the type of `t`, so that integer
    times are subtracted before they become floats.
    """
    now = (t - origin[0]) / s[PER_SECOND]
    h = now - s[NOW]
    count = s[COUNT]
    s[AGE] = 0.0
    if not (MIN_INTERVAL < h <= s[TIMEOUT] and abs(x) <= MAX_VALUE and count > 0.0):
        take_irregular(s, origin, t, x, h)
        return

    u = x
    if s[WRAP] > 0.0:
        s[TURNS] -= turns_in(x - s[RAW], s[WRAP])
        u += s[TURNS] * s[WRAP]

    bounded = s[NOISE] >= 0.0
    if bounded:
        rounding = rounding_of(s, x, u)
        if not narrow(s, now, h, u, rounding):
            contradict(s, h)
            start_run(s, origin, t, x)
            return
        s[ROUNDING] = rounding

    quotient = (u - s[U]) / h
    if count == 1.0 and s[SETTLING] == 0.0:
        # From the first difference, exact data are within L h / 2 at once and stay there.
        s[Y1] = u
        s[Y2] = quotient
    else:
        g = 0.5 * (h + s[H]) if count > 1.0 else h
        b = u - s[Y1] - h * s[Y2]
        slides = abs(b) <= h * g * s[K2]
        if slides:
            s[Y1] = u
            s[Y2] += b / h
        elif not bounded and is_jump(s, x, u, b, h, g):
            end_run(s, JUMP)
            start_run(s, origin, t, x)
            return
        else:
            correct(s, u, b, h, g, solve)
        if s[SETTLING] > 0.0:
            settle(s, now, slides)

    value = s[Y1]
    derivative = s[Y2]
    if s[SMOOTHING] > 0.0:
        value, derivative = smooth(s, now, h, u)
    s[NOW] = now
    s[H] = h
    s[RAW] = x
    s[U] = u
    s[QUOTIENT] = quotient
    s[COUNT] = count + 1.0
    s[ACCEPTED] += 1.0
    s[VALUE] = value - (u - x)

    trusted = count + 1.0 >= s[TRUSTED_AT]
    if trusted:
        s[DERIVATIVE] = derivative
        if bounded:
            below = derivative - s[LOW]
            above = s[HIGH] - derivative
            s[BOUND] = below if below > above else above

    if s[CLASH] > 0.0:
        s[CLASH] -= CLASH_DECAY
    if s[SINCE] < 0.0 and s[CLASH] < CLASH_TRIP:
        s[SINCE] = now
    ready = trusted and s[SINCE] >= 0.0 and now - s[SINCE] >= s[WAIT] and s[SETTLING] == 0.0
    s[READY] = 1.0 if ready else 0.0


def settle(s: Vector, now: float, slides: bool) -> None:
    """End a start from `initial` after two sliding steps: y2 is then the first difference."""
    if now >= s[T]:
        s[SETTLING] += 1.0
    if (slides and s[SLID] > 0.0) or s[SETTLING] > _MOST_LATE_SAMPLES:
        s[SETTLING] = 0.0
    s[SLID] = 1.0 if slides else 0.0


def verdict(s: Vector, age: float) -> tuple[bool, float]:
    """Return ready and the error bound, `age` seconds after the newest accepted sample."""
    bound = s[BOUND] + s[L] * age
    return s[READY] > 0.0 and bound <= s[MAX_ERROR], bound


def advance_all(
    s: Vector, origin: Any, times: Any, values: Any, out: tuple[Any, ...], solve: Solver
) -> None:
    """Take many samples, and write value, derivative, ready and error bound into `out`."""
    value, derivative, ready, bound = out
    for i in range(len(times)):
        advance(s, origin, times[i], values[i], solve)
        value[i] = s[VALUE]
        derivative[i] = s[DERIVATIVE]
        ready[i], bound[i] = verdict(s, s[AGE])
