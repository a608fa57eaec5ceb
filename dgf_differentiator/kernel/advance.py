"""The path of one sample: screen it, step, bound, smooth and judge."""

from typing import Any

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time
from dgf_differentiator.kernel.countdown import count_down
from dgf_differentiator.kernel.faults import (
    contradict,
    end_run,
    is_jump,
    start_run,
    take_irregular,
)
from dgf_differentiator.kernel.interval import clip, cut, narrow
from dgf_differentiator.kernel.paper import settle, step
from dgf_differentiator.kernel.sample import rounding_of, unwrap
from dgf_differentiator.kernel.smoother import smooth
from dgf_differentiator.kernel.solvers import Solver
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import MAX_VALUE


def advance(state: State, t: Time, x: float, solve: Solver) -> None:
    """Take the sample `x` at time `t`."""
    clock, sample, paper, interval = state.clock, state.sample, state.paper, state.interval
    now = (t - clock.origin) / clock.per_second
    h = now - clock.now
    state.output.age = 0.0

    # Screen.
    if not (MIN_INTERVAL < h <= clock.timeout and abs(x) <= MAX_VALUE and sample.count > 0):
        return take_irregular(state, t, x, h)
    u = unwrap(sample, x) if sample.wrap > 0.0 else x
    g = 0.5 * (h + clock.h) if sample.count > 1 else h
    low = high = 0.0
    if state.bounded:
        rounding = rounding_of(sample, x, u)
        low, high = cut(interval, clock, sample, now, u, rounding)
        if not low <= high:
            return contradict(state, t, x, h)
        sample.rounding = rounding
    elif abs(u - paper.y1 - h * paper.y2) > h * g * paper.k2 and is_jump(state, x, u, h, g):
        end_run(state, Cause.JUMP)
        return start_run(state, t, x)
    clock.now, clock.h = now, h
    sample.raw, sample.u, sample.quotient = x, u, (u - sample.u) / h
    sample.count += 1

    # Step. From the first difference, exact data are within L h / 2 at once and stay there.
    if paper.settling:
        settle(paper, step(paper, u, h, g, solve), now >= state.countdown.T)
    elif sample.count == 2:
        paper.y1, paper.y2 = u, sample.quotient
    else:
        step(paper, u, h, g, solve)
    value, derivative = paper.y1, paper.y2

    # Bound, smooth, judge.
    if state.bounded:
        narrow(interval, low, high, now, sample)
    if state.smoothing:
        last = state.output.derivative
        value, derivative = smooth(state.smoother, clock, sample, interval, derivative, last)
        noise = interval.noise
        value = u - noise if value < u - noise else u + noise if value > u + noise else value
        derivative = clip(interval, h, derivative)
    return judge(state, value - (u - x), derivative)


def judge(state: State, value: float, derivative: float) -> None:
    """Report an accepted sample's estimate, and decide on ready."""
    output, countdown = state.output, state.countdown
    state.tally.accepted += 1
    output.value = value
    trusted = state.sample.count >= countdown.trusted_at
    if trusted:
        output.derivative = derivative
        if state.bounded:
            below = derivative - state.interval.low
            above = state.interval.high - derivative
            output.bound = below if below > above else above
    if countdown.clash > 0.0 or not countdown.ready:
        waited = count_down(countdown, state.clock.now)
        countdown.ready = waited and trusted and not state.paper.settling


def report(state: State, age: float) -> tuple[float, float, bool, float | None]:
    """Return value, derivative, ready and bound, `age` seconds after the newest sample."""
    output = state.output
    bound = output.bound + state.interval.L * age
    ready = state.countdown.ready and bound <= output.max_error
    return output.value, output.derivative, ready, bound if state.bounded else None


def advance_all(
    state: State, times: Any, values: Any, out: tuple[Any, ...], solve: Solver
) -> None:
    """Take many samples, and write value, derivative, ready and error bound into `out`."""
    value, derivative, ready, bound = out
    for i in range(len(times)):
        advance(state, times[i], values[i], solve)
        value[i], derivative[i], ready[i], known = report(state, state.output.age)
        if known is not None:
            bound[i] = known
