"""Whether a sample reaches the screen: by its stamp, its range, and the rule for repeats."""

import math

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time, allow_for_crowding
from dgf_differentiator.kernel.countdown import conflicts, restart_countdown
from dgf_differentiator.kernel.held import newest
from dgf_differentiator.kernel.interval import certain_speed
from dgf_differentiator.kernel.noise import LARGE
from dgf_differentiator.kernel.repeats import LIVELY, Rule, note_repeat, note_value
from dgf_differentiator.kernel.runs import end_run, skip, start_run
from dgf_differentiator.kernel.sample import unwrapped
from dgf_differentiator.kernel.smoother import acceleration
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.steady import even_out
from dgf_differentiator.settings import MAX_VALUE


def admit(state: State, t: Time, x: float) -> float:
    """Return when the sample was measured, on the run's clock, or NaN if it is dealt with."""
    clock, sample, held = state.clock, state.sample, state.held
    clock.lag = 0.0
    if state.steady.on and not recover_time(state, t, x):
        return math.nan
    now = (t - clock.origin) / clock.per_second - (clock.lag - clock.origin_lag)
    h = now - clock.now
    valid = sample.valid_min <= x <= sample.valid_max
    if not (MIN_INTERVAL < h <= clock.timeout and valid and sample.count > 0):
        take_irregular(state, t, x, h)
        return math.nan
    if held.count > 0 and now - newest(held).time <= MIN_INTERVAL:
        if now - newest(held).time >= -MIN_INTERVAL:
            state.tally.dropped += 1
            return math.nan
        held.count = 0  # it was their stamps that were wrong
    if clock.extras > 0 or clock.crowding > 0.0:
        allow_for_crowding(clock, h)
    if x != state.repeats.value:
        note_value(state.repeats, now, x)
        return now
    return time_of_repeat(state, now)


def time_of_repeat(state: State, now: float) -> float:
    """Return when a repeated value counts as measured, or NaN to leave it out."""
    clock, repeats, interval = state.clock, state.repeats, state.interval
    if repeats.count == 0:
        speed = certain_speed(interval, state.sample) if state.noise.unproven == 0.0 else 0.0
        repeats.speed = max(speed - interval.L * (repeats.since - clock.now), 0.0)
        repeats.hidden = 2.0 * (interval.noise + state.sample.rounding) + speed * clock.stamp_error
        repeats.friction = state.noise.prior if state.noise.learning else 0.0
    elif repeats.count == LIVELY and not (repeats.rested or state.quantisation.count > 0.0):
        repeats.friction = 0.0  # a sensor that has always dithered does not rest on one value
    if repeats.rule == Rule.SKIP:
        now = time_of_resent(state, now)
    if not math.isnan(now):
        note_repeat(repeats, now)
    return now


def time_of_resent(state: State, now: float) -> float:
    """Under `repeats: skip`, return when the value must have been measured again, or NaN."""
    clock, repeats, L = state.clock, state.repeats, state.interval.L
    measured = newest(state.held).time if state.held.count > 0 else clock.now
    pause, repeats.received = now - repeats.received, now
    leeway = max(clock.timeout - 1.5 * pause, 0.0)  # or the next message could come too late
    period = min(repeats.period, clock.timeout / 3.0)
    # Until the value first changes, the messages' own rate is the best guess at the sensor's.
    unknown = repeats.count > 0 and repeats.period > period and repeats.changes < 1
    if not unknown and now - measured < min(2.5 * period, leeway - (measured - clock.now)):
        skip(state, now - clock.now)
        if state.smoothing and state.held.count == repeats.count == 0 and state.sample.count > 2:
            rate = min(max(acceleration(state.smoother), -L), L)
            state.output.lead = rate * min(now - clock.now, period)
        return math.nan
    # Dating it back keeps it clear of the next value, which may be as much as a period old.
    period = min(period, leeway, max(0.5 * (now - measured), now - measured - pause))
    clock.lag += period
    return now - period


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
    seconds = (
        unwrapped(sample, x, sample.quotient * clock.h) - sample.u
    ) / state.output.derivative
    latest = (clock.origin - state.steady.origin) / clock.per_second - clock.origin_lag + clock.now
    drift = 0.25 * (interval.high - interval.low) + 0.5 * interval.L * abs(seconds)
    return latest + seconds, (interval.noise + drift * abs(seconds)) / speed


def take_irregular(state: State, t: Time, x: float, h: float) -> None:
    """Handle a sample that cannot simply extend the run; `h` is its time after the last one."""
    sample, repeats, timeout = state.sample, state.repeats, state.clock.timeout
    running = sample.count > 0
    if not (sample.valid_min <= x <= sample.valid_max and math.isfinite(h)):
        skip(state, h)
        if MAX_VALUE < abs(x) * max(abs(sample.scale), 1.0) and math.isfinite(x + 0.0 * h):
            end_run(state, Cause.OUT_OF_RANGE)
        return
    stuck = repeats.stuck or repeats.rule == Rule.FAULT
    if x == repeats.value and stuck and not (running and abs(h) <= MIN_INTERVAL):
        skip(state, h)
        return
    if running and h > timeout:
        state.output.derivative = (unwrapped(sample, x, 0.0) - sample.u) / h
        end_run(state, Cause.GAP)
    elif running:
        if h >= -timeout and drop(state, x, h):
            return
        end_run(state, Cause.BACKWARD)
    start_run(state, t, x)


def drop(state: State, x: float, h: float) -> bool:
    """Drop a sample that is no newer than the last. Return False if time has really gone back."""
    repeated = h >= -MIN_INTERVAL
    if repeated and x == state.sample.raw:
        pass
    elif repeated and within_one_step(state, x):
        state.clock.extras += 1
    elif conflicts(state.countdown):
        if not repeated:
            return False
        restart_countdown(state.countdown, Cause.REPEATED_STAMPS)
    state.tally.dropped += 1
    return True


def within_one_step(state: State, x: float) -> bool:
    """Return whether the signal could reach `x` before a coarse clock steps again."""
    interval, step = state.interval, state.clock.h
    if state.countdown.contested:
        return False
    if state.sample.count == 1:
        return True
    change = unwrapped(state.sample, x, 0.0) - state.sample.u
    speed = interval.high if change > 0.0 else -interval.low
    noise = LARGE * state.noise.usual if state.noise.learning else interval.noise
    return abs(change) <= (max(speed, 0.0) + 0.5 * interval.L * step) * step + 2.0 * noise
