"""The path of one sample: screen it, act on the verdict, estimate, and decide on ready."""

import math
import sys
from typing import Any, Final

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.classifier import course_slope
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.countdown import restart_countdown
from dgf_differentiator.kernel.estimate import estimate, report, report_second
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import Reading, newest, oldest, reading
from dgf_differentiator.kernel.interval import certain_speed, cut, narrow
from dgf_differentiator.kernel.learning import allow_for, learn
from dgf_differentiator.kernel.repeats import LIVELY, Rule
from dgf_differentiator.kernel.runs import end_run, freeze, rebase, restart, skip, start_estimate
from dgf_differentiator.kernel.screen import screen
from dgf_differentiator.kernel.smoother import shift
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.symptoms import note_jump, note_sample

_EXPECTED: Final = Event.EXPECTED  # an enum is slow to look into


def advance(state: State, t: Time, x: float) -> Event:
    """Take the sample `x` at time `t`, and return what the screen made of it."""
    event = screen(state, t, x)
    act(state, event)
    return event


def use_clock(state: State, per_second: float) -> None:
    """Switch between seconds and nanoseconds. Times in two units cannot share a run."""
    if state.sample.count:
        end_run(state, Cause.RESET)
    state.clock.origin = state.steady.origin = state.steady.samples = 0
    state.clock.per_second = per_second
    state.clock.epsilon = sys.float_info.epsilon


def take(state: State, t: Time, x: float) -> bool:
    """Take a sample at `t` nanoseconds, and return whether it was used."""
    if state.clock.per_second != 1e9:
        use_clock(state, 1e9)
    before = state.tally.accepted
    advance(state, t, x)
    return state.tally.accepted != before


def take_all(state: State, times: Any, values: Any) -> int:
    """Like `take` on each. Return the index of the last that was used, or -1."""
    used = -1
    for index in range(len(times)):
        if take(state, times[index], float(values[index])):
            used = index
    return used


def take_together(axes: list[State], t: Time, values: tuple[float, float, float]) -> list[bool]:
    """Like `take` on each axis, but with one verdict: all hold back, or step, if one does."""
    for axis in axes:
        if axis.clock.per_second != 1e9:
            use_clock(axis, 1e9)
    before = [axis.tally.accepted for axis in axes]
    events = [screen(axis, t, values[i]) for i, axis in enumerate(axes)]
    shared = min(max(events), Event.STEP)
    for i, own in enumerate(events):
        follows = own is not shared and shared in (Event.HELD, Event.STEP)
        act(axes[i], shared if follows and Event.UNUSED < own < shared else own)
    return [axis.tally.accepted != before[i] for i, axis in enumerate(axes)]


def act(state: State, event: Event) -> None:
    """Do with the held samples what the verdict calls for."""
    held, tally = state.held, state.tally
    last = newest(held)
    if event is _EXPECTED or event == Event.OUTLIER:
        if held.count > 1:
            tally.events[Event.OUTLIER.value] += 1
        held.count = 0
        accept(state, last)
        return
    if event == Event.UNUSED:
        return
    if event == Event.HELD:
        tally.outliers += last.raw != state.sample.raw
        skip(state, last.time - state.clock.now)
        return

    tally.events[event.value] += 1
    if event == Event.STUCK:
        tally.skipped += 1
        state.symptoms.jump = 0.0  # a wrap would have gone on moving
        freeze(state)
        return
    if event != Event.NOISE and event != Event.IMPACT and event != Event.REST:
        note_step(state, reading(held, oldest(held)))
    if event == Event.JUMP and state.acceleration.adaptive and state.sample.count > 2:
        tally.restarts += 1
        restart_countdown(state.countdown, Cause.JUMP)
        take_held(state, Event.STEP)
    elif event == Event.JUMP or event == Event.UNEXPLAINED:
        cause = Cause.JUMP if event == Event.JUMP or held.count == 1 else Cause.UNEXPLAINED
        restart(state, cause if state.noise.learning else Cause.CONTRADICTION)
    else:
        take_held(state, event)


def note_step(state: State, first: Reading) -> None:
    """Remember a step in the value, for the hints."""
    last = state.sample
    moving = certain_speed(state.interval, last) > 0.0
    travel = (first.time - state.clock.now) * course_slope(state) if moving else 0.0
    note_jump(state.symptoms, last.raw, first.raw - last.raw, travel / last.scale, last.count)


def take_held(state: State, event: Event) -> None:
    """Accept the held samples after all: as they are, past a step, or as a new course."""
    held, interval, tally = state.held, state.interval, state.tally
    start, end = oldest(held), held.count
    for number in range(start, end - 1):
        tally.skipped -= 1
        tally.outliers -= reading(held, number).raw != state.sample.raw
    first = reading(held, start)
    if event == Event.STEP:
        state.paper.y1 += first.u - state.sample.u
        shift(state.smoother, first.innovation, first.u)
        rebase(state, first, interval.L * (first.time - state.clock.now + state.clock.stamp_error))
    elif event == Event.IMPACT:
        start_estimate(state, first)
    elif event == Event.REST:
        start = max(start, end - 1 - state.repeats.count)
        start_estimate(state, reading(held, start))
        state.countdown.trusted_at, state.output.derivative, state.repeats.speed = 2, 0.0, 0.0
    for number in range(start if event == Event.NOISE else start + 1, end):
        sample = reading(held, number)
        cut(interval, state.clock, state.sample, sample.time, sample.u, sample.rounding)
        if interval.trial.excess > 0.0 and not state.noise.learning:
            restart(state, Cause.CONTRADICTION)
            return
        accept(state, sample)
    held.count = 0


def accept(state: State, new: Reading) -> None:
    """Make the sample on trial the run's newest, and move the estimate."""
    clock, sample, interval, repeats = state.clock, state.sample, state.interval, state.repeats
    h, change = new.time - clock.now, new.u - sample.u
    g = 0.5 * (h + clock.h) if not state.paper.fresh and clock.h > 0.0 else h
    if state.noise.learning and interval.trial.excess > -0.5 * interval.noise:
        allow_for(state)
    note_sample(state.symptoms, h < 0.2 * clock.usual_h, change, sample.still)
    if change != 0.0 and sample.count > 1:
        if sample.still >= LIVELY and sample.count > LIVELY:
            repeats.rested = True
        if new.raw != repeats.suspect:
            repeats.suspect = math.nan
    if sample.count == 2 and repeats.rule == Rule.SKIP and h < 0.25 * clock.h:
        state.smoother.samples = 0.0  # the first interval was a wait, and not the sensor's period
    intervals = state.tally.accepted
    state.tally.accepted = intervals + 1
    clock.now, clock.h, clock.lag = new.time, h, new.lag
    clock.usual_h += (h - clock.usual_h) / (intervals if intervals < 32 else 32)
    sample.raw, sample.turns = new.raw, new.turns
    sample.u, sample.rounding = new.u, new.rounding
    sample.quotient, sample.still = change / h, sample.still + 1 if change == 0.0 else 0
    if not -sample.peak <= new.u <= sample.peak:
        sample.peak = abs(new.u)
    sample.count += 1
    narrow(interval, new.time, sample)
    learn(state, new)
    estimate(state, g)


def advance_all(state: State, times: Any, values: Any, out: tuple[Any, ...]) -> None:
    """Take many samples, and write into `out` what `report` and `report_second` give."""
    value, derivative, ready, bound, second, second_bound, events = out
    for i in range(len(times)):
        events[i] = advance(state, times[i], values[i])
        value[i], derivative[i], ready[i], known = report(state, state.output.age)
        if known is not None:
            bound[i] = known
        if state.interval.second.jerk > 0.0:
            second[i], second_bound[i] = report_second(state, state.output.age)
