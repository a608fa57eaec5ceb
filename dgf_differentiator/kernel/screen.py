"""Whether a sample may move the estimate: its time, its value, and its fit with the past."""

import math

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time, allow_for_crowding
from dgf_differentiator.kernel.faults import (
    can_skip,
    end_run,
    freeze,
    offset_of,
    reject,
    skip,
    take_irregular,
)
from dgf_differentiator.kernel.interval import certain_speed, cut
from dgf_differentiator.kernel.learning import fits_learnt_noise
from dgf_differentiator.kernel.noise import PRIOR
from dgf_differentiator.kernel.outliers import still_off
from dgf_differentiator.kernel.repeats import STILL, Rule, hold, is_old, release, stops_against
from dgf_differentiator.kernel.sample import rounding_of, turns_to, unwrapped
from dgf_differentiator.kernel.scatter import is_analogue, note_step
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.steady import even_out
from dgf_differentiator.kernel.symptoms import note_leap
from dgf_differentiator.settings import MAX_VALUE

_LONGEST_RESEND = 8.5  # intervals for which a driver may send an old value
_SHORTEST_REST = 3  # repeats; fewer come by chance
_NEVER_STILL = 0.01  # the stillness some seven changes after a repeat


def screen(state: State, t: Time, x: float) -> bool:
    """Return True, with the sample as the run's newest, if it extends the run."""
    clock, sample, repeats = state.clock, state.sample, state.repeats
    clock.lag = 0.0
    if state.steady.on and not recover_time(state, t, x):
        return False
    now = (t - clock.origin) / clock.per_second - (clock.lag - clock.origin_lag)
    h = now - clock.now
    valid = sample.valid_min <= x <= sample.valid_max
    if not (MIN_INTERVAL < h <= clock.timeout and valid and sample.count > 0):
        take_irregular(state, t, x, h)
        return False
    if clock.extras > 0 or clock.crowding > 0.0:
        allow_for_crowding(clock, h)
    changed = x != sample.raw
    if not changed:
        now = time_of_repeat(state, now)
        h = now - clock.now
        if h == 0.0:
            return False

    turns = turns_to(sample, x) if sample.wrap > 0.0 else 0.0
    u = (x + turns * sample.wrap) * sample.scale
    rounding = rounding_of(sample, x)
    cut(state.interval, clock, sample, now, u, rounding)
    if state.noise.learning:
        note_step(state.scatter, h, u - sample.u)
    if state.outliers.count > 0 and still_off(state.outliers, offset_of(state, x, h)):
        reject(state, t, x, h, Cause.JUMP if state.noise.learning else Cause.CONTRADICTION, True)
        return False
    if state.noise.learning:
        if not fits_learnt_noise(state, t, x, h, u - sample.u):
            return False
    elif state.interval.trial.excess > 0.0 and state.screened:
        reject(state, t, x, h, Cause.CONTRADICTION, True)
        return False

    if changed:
        if repeats.held and repeats.count >= _SHORTEST_REST and sample.quotient == 0.0:
            repeats.rests = True
        if repeats.rule == Rule.SKIP:
            release(repeats, now, h)
        elif repeats.held:
            note_leap(state.symptoms, abs(u - sample.u))
        repeats.held = False
        if x != repeats.suspect:
            repeats.suspect = math.nan
        repeats.stillness *= 0.5
    else:
        repeats.stillness = min(repeats.stillness + 1.0, STILL)
        state.symptoms.repeated += 1
    if 5.0 * h * sample.count < now:
        state.symptoms.bunched += 1
    if turns != 0.0 or not -sample.peak <= u <= sample.peak:
        sample.peak = max(sample.peak, abs(u))
    state.outliers.count = 0
    clock.now, clock.h = now, h
    sample.quotient = (u - sample.u) / h
    sample.raw, sample.turns, sample.u, sample.rounding = x, turns, u, rounding
    sample.count += 1
    return True


def recover_time(state: State, t: Time, x: float) -> bool:
    """Set the lag from the sensor's steady clock, or skip a sample whose time is unsure."""
    clock, steady = state.clock, state.steady
    h = (t - clock.origin) / clock.per_second + clock.origin_lag - clock.now
    travelled, doubt = time_by_value(state, x)
    if math.isfinite(h) and even_out(steady, t, clock.per_second, clock.timeout, travelled, doubt):
        clock.lag = steady.stamp - steady.time
        return True
    if steady.samples == 1 and state.sample.count > 0:
        end_run(state, Cause.GAP if abs(h) > clock.timeout else Cause.RATE_CHANGE)
    skip(state, h)
    return False


def time_by_value(state: State, x: float) -> tuple[float, float]:
    """Return when the signal reached `x`, on the sensor's steady clock, and how unsure that is."""
    interval, clock, sample = state.interval, state.clock, state.sample
    speed = certain_speed(interval, sample)
    if speed == 0.0 or state.output.derivative == 0.0 or not abs(x) <= MAX_VALUE:
        return math.nan, math.inf
    seconds = (unwrapped(sample, x) - sample.u) / state.output.derivative
    newest = (clock.origin - state.steady.origin) / clock.per_second - clock.origin_lag + clock.now
    drift = 0.25 * (interval.high - interval.low) + 0.5 * interval.L * abs(seconds)
    return newest + seconds, (interval.noise + drift * abs(seconds)) / speed


def begin_hold(state: State) -> None:
    """Note, at a value's first repeat, how fast the signal was and how far it may go unseen."""
    clock, repeats, interval = state.clock, state.repeats, state.interval
    speed = certain_speed(interval, state.sample) if state.noise.unproven == 0.0 else 0.0
    allowance = 2.0 * (interval.noise + state.sample.rounding) + speed * clock.blur
    hold(repeats, clock.now, speed, allowance)
    if state.noise.learning:
        repeats.allowance += interval.L * clock.h * clock.h
        repeats.benefit = 2.0 * PRIOR * state.noise.size
        if repeats.stillness < _NEVER_STILL and not repeats.rests and is_analogue(state.scatter):
            repeats.benefit_until = clock.now + _LONGEST_RESEND * clock.h


def time_of_repeat(state: State, now: float) -> float:
    """Return when a repeated value counts as measured, or the run's own time to leave it out."""
    clock, repeats, interval = state.clock, state.repeats, state.interval
    h = now - clock.now
    if not repeats.held:
        begin_hold(state)
    repeats.count += 1
    suspect = state.sample.count == 1 and state.sample.raw == repeats.suspect
    if suspect:  # a wrap would have gone on moving
        state.symptoms.jump = 0.0
    period = 0.0
    if repeats.rule != Rule.KEEP:
        period = min(repeats.period, clock.timeout / 3.0)
        # Beyond this, the next message could come after the timeout.
        leeway = max(clock.timeout - 1.5 * (now - repeats.since) / repeats.count, 0.0)
        if repeats.rule == Rule.FAULT or h < min(2.5 * period, leeway):
            skip(state, h)
            return clock.now
        # Measured again by now, with the same result. Dating it back keeps it clear of the next.
        period = min(period, leeway)
        now -= period
    spare = repeats.count <= state.outliers.allowed and can_skip(state)
    against = not spare and stops_against(repeats, now, interval.L)
    if state.screened and (suspect or against):
        freeze(state)
        return clock.now
    if state.outliers.allowed > 0 and is_old(repeats, now, interval.L):
        repeats.suspect = state.sample.raw
        skip(state, h)
        return clock.now
    clock.lag += period
    return now
