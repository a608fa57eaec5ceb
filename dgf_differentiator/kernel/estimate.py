"""From an accepted sample to the output: the paper's step, the filters, the bound and ready."""

from dgf_differentiator.kernel.bracket import farthest
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.countdown import count_down
from dgf_differentiator.kernel.interval import clip
from dgf_differentiator.kernel.paper import settle, step
from dgf_differentiator.kernel.repeats import is_standing
from dgf_differentiator.kernel.second import within
from dgf_differentiator.kernel.smoother import acceleration, smooth
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.takeover import paper_weight

Report = tuple[float, float, bool, float | None]  # value, derivative, ready, error bound


def estimate(state: State, g: float) -> None:
    """Estimate at the newest sample. `g` is the mean of its interval and the one before."""
    clock, sample, paper, L = state.clock, state.sample, state.paper, state.acceleration.L
    boost = state.interval.L / L if L > 0.0 else 1.0
    if paper.settling:
        slides = step(paper, sample.u, clock.h, g, boost, state.solve)
        settle(paper, slides, clock.now >= state.countdown.T)
    elif paper.fresh:
        # From the first difference, exact data are within L h / 2 at once and stay there.
        paper.y1, paper.y2, paper.fresh = sample.u, sample.quotient, False
    else:
        step(paper, sample.u, clock.h, g, boost, state.solve)
    value, derivative = smoothed(state) if state.smoothing else (paper.y1, paper.y2)
    judge(state, value, derivative, g)


def smoothed(state: State) -> tuple[float, float]:
    """Return the low-noise value and derivative at the sample's stamp, within the guarantee."""
    clock, sample, interval, paper = state.clock, state.sample, state.interval, state.paper
    count, score = state.quantisation.count, state.takeover
    value, derivative = smooth(state.smoother, clock, sample, interval, paper.y2, count)
    if state.smoother.samples == 1.0:
        score.filters = score.paper = sample.quotient
    weight = paper_weight(score, derivative, paper.y2, sample.quotient, count / clock.usual_h)
    if weight > 0.0:
        value += weight * (paper.y1 - value)
        derivative += weight * (paper.y2 - derivative)
    low, high = sample.u - interval.noise, sample.u + interval.noise
    value = low if value < low else high if value > high else value
    if is_standing(state.repeats, interval.span):
        return sample.u, clip(interval, clock.h, 0.0, False)
    derivative = clip(interval, clock.h, derivative, state.acceleration.adaptive)
    if clock.lag != 0.0:
        change = clock.lag * min(max(acceleration(state.smoother), -interval.L), interval.L)
        value += clock.lag * (derivative + 0.5 * change)
        derivative += change
    return value, derivative


def judge(state: State, value: float, derivative: float, g: float) -> None:
    """Report an accepted sample's estimate, and decide on ready."""
    output, countdown, sample = state.output, state.countdown, state.sample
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
    if countdown.conflict > 0.0 or not countdown.ready or state.noise.unproven > 0.0:
        if countdown.cause == Cause.UNEXPLAINED and not countdown.ready:  # a gap proves nothing
            countdown.since += max(state.clock.h - 2.0 * state.clock.usual_h, 0.0)
        waited = count_down(countdown, state.clock.now)
        settled = not state.paper.settling and state.noise.unproven == 0.0
        countdown.ready = waited and trusted and settled


def judge_second(state: State) -> bool:
    """Report the second derivative. Return whether the run is long enough for its best bound."""
    output, clock, second = state.output, state.clock, state.interval.second
    estimate = acceleration(state.smoother) if state.smoothing else second.curvature
    if is_standing(state.repeats, state.interval.span):
        estimate = 0.0
    output.second, bound = within(second, state.interval.L, estimate)
    output.second_bound = bound + second.jerk * abs(clock.lag)
    long_enough = clock.now - state.sample.since >= 2.0 * second.span
    return long_enough and state.sample.count > state.countdown.trusted_at


def report_second(state: State, age: float) -> tuple[float, float]:
    """Return the second derivative, and its bound `age` seconds after the newest sample."""
    return state.output.second, state.output.second_bound + state.interval.second.jerk * age


def report(state: State, age: float) -> Report:
    """Return value, derivative, ready and bound, `age` seconds after the newest sample."""
    output = state.output
    bound = output.bound + state.interval.L * age + abs(output.lead)
    ready = state.countdown.ready and bound <= output.max_error
    return output.value, output.derivative + output.lead, ready, bound if state.bounded else None
