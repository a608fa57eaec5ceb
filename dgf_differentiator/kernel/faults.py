"""What ends an unbroken run of samples, and how the next run starts."""

import math
from typing import Any

from dgf_differentiator.kernel.interval import open_interval, rounding_of
from dgf_differentiator.kernel.layout import (
    ACCEPTED,
    AGE,
    BACKWARD,
    BOUND,
    CAUSE,
    CLASH,
    CLOCK_EPSILON,
    CONTESTED,
    CONTRADICTION,
    COUNT,
    DERIVATIVE,
    DROPPED,
    GAP,
    JUMP_CEILING,
    JUMP_LIMIT,
    K2,
    NOW,
    OUT_OF_RANGE,
    PEAK,
    PER_SECOND,
    QUOTIENT,
    RAW,
    READY,
    REPEATED_STAMPS,
    RESTARTS,
    ROUNDING,
    SETTLING,
    SILENCE,
    SINCE,
    SKIPPED,
    SLID,
    SPAN,
    STAMP_ERROR,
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
    T,
    U,
    Vector,
)
from dgf_differentiator.settings import MAX_VALUE

# A dropped sample that disagrees scores 1 and an accepted one takes CLASH_DECAY off, so four in
# a row trip, and so does a steady share above one in five.
CLASH_TRIP = 4.0
CLASH_DECAY = 0.25
MIN_INTERVAL = 1e-12  # stamps closer than this count as repeated


def restart_countdown(s: Vector, cause: int) -> None:
    """Drop ready and keep the estimate. The countdown starts again at the next sample."""
    s[READY] = 0.0
    s[SINCE] = -1.0
    s[CAUSE] = cause


def end_run(s: Vector, cause: int) -> None:
    """Drop ready and the estimate. The next sample starts a new run."""
    if s[COUNT] > 0.0:
        s[RESTARTS] += 1.0
        s[SETTLING] = 0.0
    restart_countdown(s, cause)
    s[COUNT] = 0.0
    s[BOUND] = math.inf
    s[WAIT] = s[T]
    # After bad data two samples prove nothing: the third must agree with them.
    s[TRUSTED_AT] = 2.0 if cause in (SILENCE, GAP) else 3.0


def start_run(s: Vector, origin: list[Any], t: Any, x: float) -> None:
    """Begin a run at the sample (t, x)."""
    origin[0] = t
    s[STAMP_ERROR] = 1.0 / s[PER_SECOND] if s[PER_SECOND] > 1.0 else s[CLOCK_EPSILON] * abs(t)
    s[NOW] = s[H] = s[TURNS] = s[SLID] = s[QUOTIENT] = 0.0
    s[COUNT] = 1.0
    s[ACCEPTED] += 1.0
    s[RAW] = s[U] = x
    # A value near zero may be a difference of larger ones, and carry their rounding.
    s[PEAK] = s[WRAP] + 250.0 * s[L] * min(s[T], 1.0) * min(s[T], 1.0)
    s[ROUNDING] = rounding_of(s, x, x)
    open_interval(s)
    s[SINCE] = 0.0 if s[CLASH] < CLASH_TRIP else -1.0
    if s[SETTLING] > 0.0:
        s[DERIVATIVE] = s[Y2]
    else:
        s[Y1] = x
    s[VALUE] = s[Y1]


def take_irregular(s: Vector, origin: list[Any], t: Any, x: float, h: float) -> None:
    """Handle a sample that cannot simply extend the run; `h` is its time after the last one."""
    running = s[COUNT] > 0.0
    if not (math.isfinite(x) and math.isfinite(h)):
        s[SKIPPED] += 1.0
        if running and s[TIMEOUT] < h < math.inf:
            end_run(s, SILENCE)
        elif 0.0 < h < math.inf:
            s[AGE] = h
        return
    if abs(x) > MAX_VALUE:
        s[SKIPPED] += 1.0
        end_run(s, OUT_OF_RANGE)
        return
    if running and h > s[TIMEOUT]:
        change = x - s[RAW]
        if s[WRAP] > 0.0:
            change -= s[WRAP] * turns_in(change, s[WRAP])
        s[DERIVATIVE] = change / h
        end_run(s, GAP)
    elif running:
        if h >= -s[TIMEOUT] and drop(s, x, h):
            return
        end_run(s, BACKWARD)
    start_run(s, origin, t, x)


def drop(s: Vector, x: float, h: float) -> bool:
    """Drop a sample that is no newer than the last. Return False if time has really gone back."""
    repeated = h >= -MIN_INTERVAL
    if not (repeated and x == s[RAW]):
        s[CLASH] = min(s[CLASH] + (CLASH_TRIP if s[CONTESTED] > 0.0 else 1.0), CLASH_TRIP + 1.0)
        if s[CLASH] >= CLASH_TRIP:
            if not repeated:
                return False
            restart_countdown(s, REPEATED_STAMPS)
    s[DROPPED] += 1.0
    return True


def turns_in(change: float, period: float) -> float:
    """Return the whole number of periods nearest to `change`."""
    return (change / period + 0.5) // 1.0


def contradict(s: Vector, h: float) -> None:
    """End the run because the data disprove L or the noise bound."""
    # Too small an L takes up to four spans to show. If it has just shown twice, wait that
    # long, or ready would flicker between the alarms whenever T is shorter.
    detection = 4.0 * s[SPAN] + 3.0 * h
    wait = s[T]
    if s[CAUSE] == CONTRADICTION and s[L] > 0.0 and s[NOW] <= detection:
        wait = max(wait, detection) if s[COUNT] > 2.0 else s[WAIT]
    end_run(s, CONTRADICTION)
    s[WAIT] = wait


def is_jump(s: Vector, x: float, u: float, b: float, h: float, g: float) -> bool:
    """Judge a residual `b` when no noise bound is given, and learn the noise from the sample.

    Noise is learnt from second differences, so that the slow drift which too small an L
    causes teaches nothing. The limit at most doubles per sample, up to its ceiling.
    """
    leverage = 1.0 + h / s[H] if s[H] > 0.0 else 1.0
    stamp_error = s[STAMP_ERROR] + s[CLOCK_EPSILON] * s[NOW]
    explained = h * g * s[K2] + 4.0 * leverage * (rounding_of(s, x, u) + abs(s[Y2]) * stamp_error)
    if s[CONTESTED] > 0.0:  # scatter between publishers is disagreement, not noise
        return s[SETTLING] == 0.0 and abs(b) > explained
    limit = s[JUMP_LIMIT]
    jumped = s[SETTLING] == 0.0 and abs(b) > explained + limit
    if s[COUNT] >= 2.0 and not (jumped and s[READY] > 0.0):
        scatter = (abs(u - s[U] - h * s[QUOTIENT]) - s[L] * h * g) / leverage
        s[JUMP_LIMIT] = max(limit, min(4.0 * scatter, 2.0 * limit, s[JUMP_CEILING]))
    return jumped
