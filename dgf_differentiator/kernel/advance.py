"""The path of one sample: screen it, step, bound, smooth and judge."""

from typing import Any

from dgf_differentiator.kernel.bracket import farthest
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.countdown import count_down
from dgf_differentiator.kernel.interval import clip, narrow
from dgf_differentiator.kernel.learning import watch_bends
from dgf_differentiator.kernel.paper import settle, step
from dgf_differentiator.kernel.repeats import is_standing
from dgf_differentiator.kernel.screen import screen
from dgf_differentiator.kernel.second import within
from dgf_differentiator.kernel.smoother import acceleration, smooth
from dgf_differentiator.kernel.solvers import Solver
from dgf_differentiator.kernel.state import State


def advance(state: State, t: Time, x: float, solve: Solver) -> None:
    """Take the sample `x` at time `t`."""
    clock, sample, paper, interval = state.clock, state.sample, state.paper, state.interval
    last_h, state.output.age = clock.h, 0.0
    if not screen(state, t, x):
        return

    h, u = clock.h, sample.u
    g = 0.5 * (h + last_h) if sample.count > 2 else h
    if paper.settling:
        settle(paper, step(paper, u, h, g, solve), clock.now >= state.countdown.T)
    elif sample.count == 2:
        # From the first difference, exact data are within L h / 2 at once and stay there.
        paper.y1, paper.y2 = u, sample.quotient
    elif not (state.smoothing and state.smoother.samples > 0):
        step(paper, u, h, g, solve)
    value, derivative = paper.y1, paper.y2

    narrow(interval, clock.now, sample)
    if state.noise.learning:
        watch_bends(state)

    if state.smoothing:
        value, derivative = smoothed(state)
        if not paper.settling:  # so that the paper's step can take over at any time
            paper.y1, paper.y2 = value, derivative

    judge(state, value, derivative, g)


def smoothed(state: State) -> tuple[float, float]:
    """Return the smoother's value and derivative at the sample's stamp, within the guarantee."""
    clock, sample, interval = state.clock, state.sample, state.interval
    value, derivative = smooth(state.smoother, clock, sample, interval, state.paper.y2)
    low, high = sample.u - interval.noise, sample.u + interval.noise
    value = low if value < low else high if value > high else value
    if is_standing(state.repeats, clock.now, state.interval.span):
        return sample.u, clip(interval, clock.h, 0.0)
    derivative = clip(interval, clock.h, derivative)
    if clock.lag != 0.0:
        change = clock.lag * min(max(acceleration(state.smoother), -interval.L), interval.L)
        value += clock.lag * (derivative + 0.5 * change)
        derivative += change
    return value, derivative


def judge(state: State, value: float, derivative: float, g: float) -> None:
    """Report an accepted sample's estimate, and decide on ready."""
    output, countdown, sample = state.output, state.countdown, state.sample
    state.tally.accepted += 1
    output.value = value - (sample.u - sample.raw * sample.scale)
    trusted = sample.count >= countdown.trusted_at
    if trusted:
        output.acceleration = (derivative - output.derivative) / g
        output.derivative = derivative
        if state.bounded:
            output.bound = farthest(state.interval, derivative)
            if state.clock.lag != 0.0:
                output.bound += state.interval.L * abs(state.clock.lag)
        if state.interval.second.jerk > 0.0:
            trusted = judge_second(state)
    if countdown.clash > 0.0 or not countdown.ready or state.noise.unproven > 0.0:
        waited = count_down(countdown, state.clock.now)
        settled = not state.paper.settling and state.noise.unproven == 0.0
        countdown.ready = waited and trusted and settled


def judge_second(state: State) -> bool:
    """Report the second derivative. Return whether the run is long enough for its best bound."""
    output, clock, second = state.output, state.clock, state.interval.second
    estimate = acceleration(state.smoother) if state.smoothing else second.curvature
    if is_standing(state.repeats, clock.now, state.interval.span):
        estimate = 0.0
    output.second, bound = within(second, state.interval.L, estimate)
    output.second_bound = bound + second.jerk * abs(clock.lag)
    return state.sample.count > state.countdown.trusted_at and clock.now >= 2.0 * second.span


def report_second(state: State, age: float) -> tuple[float, float]:
    """Return the second derivative, and its bound `age` seconds after the newest sample."""
    return state.output.second, state.output.second_bound + state.interval.second.jerk * age


def report(state: State, age: float) -> tuple[float, float, bool, float | None]:
    """Return value, derivative, ready and bound, `age` seconds after the newest sample."""
    output = state.output
    bound = output.bound + state.interval.L * age
    ready = state.countdown.ready and bound <= output.max_error
    return output.value, output.derivative, ready, bound if state.bounded else None


def advance_all(
    state: State, times: Any, values: Any, out: tuple[Any, ...], solve: Solver
) -> None:
    """Take many samples, and write what `report` and `report_second` give into `out`."""
    value, derivative, ready, bound, second, second_bound = out
    for i in range(len(times)):
        advance(state, times[i], values[i], solve)
        value[i], derivative[i], ready[i], known = report(state, state.output.age)
        if known is not None:
            bound[i] = known
        if state.interval.second.jerk > 0.0:
            second[i], second_bound[i] = report_second(state, state.output.age)
