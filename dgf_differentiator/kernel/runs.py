"""What ends an unbroken run of samples, and how the next run starts."""

import math

from dgf_differentiator.kernel.acceleration import start_spans
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import Time, start_clock
from dgf_differentiator.kernel.countdown import restart_countdown, start_countdown
from dgf_differentiator.kernel.held import Reading, newest
from dgf_differentiator.kernel.interval import certain_speed, open_interval
from dgf_differentiator.kernel.repeats import note_value
from dgf_differentiator.kernel.sample import start_sample
from dgf_differentiator.kernel.state import State


def end_run(state: State, cause: Cause) -> None:
    """Drop ready and the estimate. The next sample starts a new run."""
    countdown, interval = state.countdown, state.interval
    outage = cause == Cause.SILENCE or cause == Cause.GAP
    if state.sample.count > 0:
        state.tally.restarts += 1
        state.paper.settling = False
    # Too fast to have stopped there, so if it comes back with this value for good, it is stuck.
    too_fast = certain_speed(interval, state.sample) > interval.L * (interval.span + state.clock.h)
    if outage and too_fast and state.noise.learning and state.held.count == 0:
        state.repeats.suspect = state.sample.raw
    restart_countdown(countdown, cause)
    state.sample.count = state.held.count = 0
    state.output.bound = state.output.second_bound = math.inf
    countdown.wait = countdown.T
    # After bad data two samples prove nothing: the third must agree with them.
    countdown.trusted_at = 2 if outage else 3


def start_run(state: State, t: Time, x: float) -> None:
    """Begin a run, and its clock, at the sample (t, x)."""
    repeats, first = state.repeats, state.held.ring[0]
    start_clock(state.clock, t)
    start_spans(state.acceleration)
    start_countdown(state.countdown, 0.0)
    first.time = first.turns = 0.0
    first.raw, first.u = x, x * state.sample.scale
    state.learnt_at, state.learnt_u = 0.0, first.u
    state.noise.h = state.noise.h_before = 0.0
    repeats.stuck, repeats.changes = False, -1
    note_value(repeats, 0.0, x)
    start_estimate(state, first)


def start_estimate(state: State, first: Reading) -> None:
    """Forget the course, and estimate anew from the sample `first`."""
    paper = state.paper
    rebase(state, first, math.inf)
    state.smoother.samples = 0.0
    if paper.settling:
        state.output.derivative = paper.y2
    else:
        paper.y1, paper.fresh = first.u, True
    state.output.value = paper.y1 - (first.u - first.raw * state.sample.scale)


def rebase(state: State, first: Reading, growth: float) -> None:
    """Accept `first` without comparing it with earlier values. The interval grows by `growth`."""
    sample = state.sample
    state.tally.accepted += 1
    state.clock.now = first.time
    start_sample(sample, first, state.acceleration.L)
    open_interval(state.interval, first.time, sample, growth)


def restart(state: State, cause: Cause) -> None:
    """Drop ready, and start again at the newest held sample."""
    last = newest(state.held)
    contradict(state, cause)
    start_countdown(state.countdown, last.time)
    start_estimate(state, last)


def freeze(state: State) -> None:
    """End the run, and start no other until the value changes."""
    contradict(state, Cause.FROZEN)
    state.repeats.stuck, state.repeats.suspect = True, state.repeats.value


def contradict(state: State, cause: Cause) -> None:
    """End the run for its values, and set how long the next one must wait.

    Too small an L takes up to four spans to show. If it has just shown twice, the wait is that
    long, or ready would flicker between the alarms whenever T is shorter.
    """
    countdown, interval, now = state.countdown, state.interval, state.clock.now
    detection = 4.0 * max(interval.span, interval.second.span)
    detection += 3.0 * (newest(state.held).time - now)
    before = countdown.cause
    again = before == cause or before == Cause.FROZEN or before == Cause.CONTRADICTION
    wait = countdown.T
    if (
        again
        and cause != Cause.JUMP
        and now - state.sample.since <= detection
        and interval.L > 0.0
    ):
        wait = max(wait, detection) if state.sample.count > 2 else countdown.wait
    end_run(state, cause)
    countdown.wait = wait


def skip(state: State, h: float) -> None:
    """Leave out a sample that came `h` after the newest accepted one."""
    state.tally.skipped += 1
    if state.sample.count > 0 and state.clock.timeout < h < math.inf:
        end_run(state, Cause.SILENCE)
    elif 0.0 < h < math.inf:
        state.output.age = h + max(state.clock.lag, 0.0)
