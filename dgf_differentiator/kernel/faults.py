"""What ends an unbroken run of samples, and how the next run starts."""

import math

from dgf_differentiator.kernel.bends import start_bends
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time, start_clock
from dgf_differentiator.kernel.countdown import clashes, restart_countdown, start_countdown
from dgf_differentiator.kernel.interval import certain_speed, open_interval
from dgf_differentiator.kernel.noise import PRIOR, tolerance
from dgf_differentiator.kernel.repeats import Rule, is_lively
from dgf_differentiator.kernel.sample import start_sample, unwrapped
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.symptoms import note_jump
from dgf_differentiator.settings import MAX_VALUE


def end_run(state: State, cause: Cause) -> None:
    """Drop ready and the estimate. The next sample starts a new run."""
    countdown = state.countdown
    if state.sample.count > 0:
        state.tally.restarts += 1
        state.paper.settling = False
    if cause == Cause.SILENCE or cause == Cause.GAP:
        suspect_return(state)
    restart_countdown(countdown, cause)
    state.sample.count = 0
    state.output.bound = state.output.second_bound = math.inf
    countdown.wait = countdown.T
    # After bad data two samples prove nothing: the third must agree with them.
    countdown.trusted_at = 2 if cause == Cause.SILENCE or cause == Cause.GAP else 3


def start_run(state: State, t: Time, x: float) -> None:
    """Begin a run at the sample (t, x)."""
    paper, repeats, seconds = state.paper, state.repeats, min(state.countdown.T, 1.0)
    state.tally.accepted += 1
    state.outliers.count = 0
    state.scatter.skipped_h = state.scatter.skipped_change = 0.0
    repeats.held = repeats.frozen = False
    repeats.changes = 0
    start_clock(state.clock, t)
    start_sample(state.sample, x, 250.0 * state.interval.L * seconds * seconds)
    open_interval(state.interval, state.sample)
    start_bends(state.quick_bends, state.sample.u)
    start_bends(state.slow_bends, state.sample.u)
    start_countdown(state.countdown, 0.0)
    if paper.settling:
        state.output.derivative = paper.y2
    else:
        paper.y1 = state.sample.u
    state.output.value = paper.y1


def skip(state: State, h: float) -> None:
    """Leave out a sample that came `h` after the newest accepted one."""
    state.tally.skipped += 1
    if state.sample.count > 0 and state.clock.timeout < h < math.inf:
        end_run(state, Cause.SILENCE)
    elif 0.0 < h < math.inf:
        state.output.age = h + max(state.clock.lag, 0.0)


def take_irregular(state: State, t: Time, x: float, h: float) -> None:
    """Handle a sample that cannot simply extend the run; `h` is its time after the last one."""
    sample, repeats, timeout = state.sample, state.repeats, state.clock.timeout
    running = sample.count > 0
    if not (sample.valid_min <= x <= sample.valid_max and math.isfinite(h)):
        skip(state, h)
        if MAX_VALUE < abs(x) * max(abs(sample.scale), 1.0) and math.isfinite(x + 0.0 * h):
            end_run(state, Cause.OUT_OF_RANGE)
        return
    stuck = repeats.frozen or repeats.rule == Rule.FAULT
    if x == sample.raw and stuck and not (running and abs(h) <= MIN_INTERVAL):
        skip(state, h)
        return
    if running and h > timeout:
        state.output.derivative = (unwrapped(sample, x) - sample.u) / h
        end_run(state, Cause.GAP)
    elif running:
        if h >= -timeout and drop(state, x, h):
            return
        end_run(state, Cause.BACKWARD)
    start_run(state, t, x)


def suspect(state: State, x: float) -> None:
    """Note a value that contradicts the run. A moving or dithering signal cannot rest on it."""
    moving = certain_speed(state.interval, state.sample) > 0.0
    lively = moving or is_lively(state.repeats, state.clock.now, state.interval.L)
    if lively and state.noise.unproven == 0.0:  # or an earlier leap may be all the motion
        state.repeats.suspect = x


def suspect_return(state: State) -> None:
    """Note the last value before an outage, if the signal was too fast to have stopped there."""
    interval, speed = state.interval, certain_speed(state.interval, state.sample)
    too_fast = speed * speed > 4.0 * interval.L * (interval.noise + PRIOR * state.noise.size)
    if too_fast and state.noise.learning and state.outliers.count == 0:
        state.repeats.suspect = state.sample.raw


def drop(state: State, x: float, h: float) -> bool:
    """Drop a sample that is no newer than the last. Return False if time has really gone back."""
    repeated = h >= -MIN_INTERVAL
    if repeated and x == state.sample.raw:
        pass
    elif repeated and within_one_step(state, x):
        state.clock.extras += 1
    elif clashes(state.countdown):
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
    change = unwrapped(state.sample, x) - state.sample.u
    speed = interval.high if change > 0.0 else -interval.low
    noise = interval.noise
    if state.noise.learning:
        noise = max(noise, tolerance(state.noise, 0.0, False))
    return abs(change) <= (max(speed, 0.0) + 0.5 * interval.L * step) * step + 2.0 * noise


def contradict(state: State, t: Time, x: float, h: float, cause: Cause) -> None:
    """Start again at (t, x), because that sample cannot be squared with the run."""
    countdown, interval, sample = state.countdown, state.interval, state.sample
    # Too small an L takes up to four spans to show. If it has just shown twice, wait that
    # long, or ready would flicker between the alarms whenever T is shorter.
    detection = 4.0 * max(interval.span, interval.second.span) + 3.0 * h
    wait = countdown.T
    again = countdown.cause == cause or countdown.cause == Cause.FROZEN
    if again and cause != Cause.JUMP and state.clock.now <= detection and interval.L > 0.0:
        wait = max(wait, detection) if sample.count > 2 else countdown.wait
    moving = certain_speed(interval, sample) > 0.0
    step = 0.5 * h * (interval.low + interval.high) if moving else 0.0
    suspect(state, x)
    note_jump(state.symptoms, sample.raw, x - sample.raw, step, sample.count)
    end_run(state, cause)
    countdown.wait = wait
    start_run(state, t, x)


def freeze(state: State) -> None:
    """End the run, and start no other until the value changes."""
    state.tally.skipped += 1
    state.repeats.frozen = True
    wait = state.countdown.wait
    end_run(state, Cause.FROZEN)
    state.countdown.wait = wait


def can_skip(state: State) -> bool:
    """Return whether one more outlier may be skipped. Two samples cannot outvote a third."""
    outliers = state.outliers
    spare = outliers.count < outliers.allowed
    return spare and state.sample.count > 2 and not state.countdown.contested


def offset_of(state: State, x: float, h: float) -> float:
    """Return how far the sample `x`, `h` after the newest, lies from the run's course."""
    course = 0.5 * h * (state.interval.low + state.interval.high)
    return unwrapped(state.sample, x) - state.sample.u - course


def reject(state: State, t: Time, x: float, h: float, cause: Cause, gross: bool) -> None:
    """Skip a sample that contradicts the run, or start again if too many have."""
    scatter = state.scatter
    scatter.clean_from = scatter.count
    if not can_skip(state):
        contradict(state, t, x, h, cause)
        return
    state.outliers.count += 1
    suspect(state, x)
    state.outliers.offset = offset_of(state, x, h) if gross else 0.0
    state.tally.outliers += 1
    scatter.skipped_h, scatter.skipped_change = h, unwrapped(state.sample, x) - state.sample.u
    skip(state, h)
