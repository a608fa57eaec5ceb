"""What ends an unbroken run of samples, and how the next run starts."""

import math

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time, start_clock
from dgf_differentiator.kernel.countdown import clashes, restart_countdown, start_countdown
from dgf_differentiator.kernel.interval import open_interval
from dgf_differentiator.kernel.jumps import learn
from dgf_differentiator.kernel.sample import rounding_of, start_sample, turns_in
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import MAX_VALUE


def end_run(state: State, cause: Cause) -> None:
    """Drop ready and the estimate. The next sample starts a new run."""
    countdown = state.countdown
    if state.sample.count > 0:
        state.tally.restarts += 1
        state.paper.settling = False
    restart_countdown(countdown, cause)
    state.sample.count = 0
    state.output.bound = math.inf
    countdown.wait = countdown.T
    # After bad data two samples prove nothing: the third must agree with them.
    countdown.trusted_at = 2 if cause == Cause.SILENCE or cause == Cause.GAP else 3


def start_run(state: State, t: Time, x: float) -> None:
    """Begin a run at the sample (t, x)."""
    paper, seconds = state.paper, min(state.countdown.T, 1.0)
    state.tally.accepted += 1
    start_clock(state.clock, t)
    start_sample(state.sample, x, 250.0 * state.interval.L * seconds * seconds)
    open_interval(state.interval, 0.0, state.sample)
    start_countdown(state.countdown, 0.0)
    if paper.settling:
        state.output.derivative = paper.y2
    else:
        paper.y1 = x
    state.output.value = paper.y1


def take_irregular(state: State, t: Time, x: float, h: float) -> None:
    """Handle a sample that cannot simply extend the run; `h` is its time after the last one."""
    sample, timeout = state.sample, state.clock.timeout
    running = sample.count > 0
    if not (math.isfinite(x) and math.isfinite(h)):
        state.tally.skipped += 1
        if running and timeout < h < math.inf:
            end_run(state, Cause.SILENCE)
        elif 0.0 < h < math.inf:
            state.output.age = h
        return
    if abs(x) > MAX_VALUE:
        state.tally.skipped += 1
        end_run(state, Cause.OUT_OF_RANGE)
        return
    if running and h > timeout:
        change = x - sample.raw
        if sample.wrap > 0.0:
            change -= sample.wrap * turns_in(change, sample.wrap)
        state.output.derivative = change / h
        end_run(state, Cause.GAP)
    elif running:
        if h >= -timeout and drop(state, x, h):
            return
        end_run(state, Cause.BACKWARD)
    start_run(state, t, x)


def drop(state: State, x: float, h: float) -> bool:
    """Drop a sample that is no newer than the last. Return False if time has really gone back."""
    repeated = h >= -MIN_INTERVAL
    if not (repeated and x == state.sample.raw) and clashes(state.countdown):
        if not repeated:
            return False
        restart_countdown(state.countdown, Cause.REPEATED_STAMPS)
    state.tally.dropped += 1
    return True


def contradict(state: State, t: Time, x: float, h: float) -> None:
    """Start again at (t, x), because that sample disproves L or the noise bound."""
    # Too small an L takes up to four spans to show. If it has just shown twice, wait that
    # long, or ready would flicker between the alarms whenever T is shorter.
    countdown, interval = state.countdown, state.interval
    detection = 4.0 * interval.span + 3.0 * h
    wait = countdown.T
    again = countdown.cause == Cause.CONTRADICTION and state.clock.now <= detection
    if again and interval.L > 0.0:
        wait = max(wait, detection) if state.sample.count > 2 else countdown.wait
    end_run(state, Cause.CONTRADICTION)
    countdown.wait = wait
    start_run(state, t, x)


def is_jump(state: State, x: float, u: float, h: float, g: float) -> bool:
    """Judge a sample that cannot slide when no noise bound is given, and learn the noise from it.

    Noise is learnt from second differences, so that the slow drift which too small an L
    causes teaches nothing.
    """
    paper, clock, last = state.paper, state.clock, state.sample
    miss, explained = abs(u - paper.y1 - h * paper.y2), h * g * paper.k2
    if last.count == 1 and not paper.settling:
        return False
    leverage = 1.0 + h / clock.h if clock.h > 0.0 else 1.0
    stamp_error = clock.stamp_error + clock.epsilon * clock.now
    explained += 4.0 * leverage * (rounding_of(last, x, u) + abs(paper.y2) * stamp_error)
    if state.countdown.contested:  # scatter between publishers is disagreement, not noise
        return not paper.settling and miss > explained
    jumped = not paper.settling and miss > explained + state.jumps.limit
    if last.count >= 2 and not (jumped and state.countdown.ready):
        bend = abs(u - last.u - h * last.quotient)
        learn(state.jumps, (bend - state.interval.L * h * g) / leverage)
    return jumped
