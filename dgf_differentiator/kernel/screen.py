"""The screen, which holds back a sample that noise and L do not explain."""

import math
from typing import Final

from dgf_differentiator.kernel.admission import admit
from dgf_differentiator.kernel.classifier import classify, course_slope
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import Reading, oldest, reading
from dgf_differentiator.kernel.interval import certain_speed, cut, least_slope
from dgf_differentiator.kernel.learning import learn, review
from dgf_differentiator.kernel.noise import FIRST_SAMPLES, LARGE
from dgf_differentiator.kernel.repeats import LIVELY, Rule, is_overdue
from dgf_differentiator.kernel.runs import skip
from dgf_differentiator.kernel.sample import rounding_of, turns_to
from dgf_differentiator.kernel.smoother import prediction
from dgf_differentiator.kernel.state import State

_EXPECTED: Final = Event.EXPECTED  # an enum is slow to look into
_DEVIATIONS: Final = 7.0  # of the innovations, beyond which a sample is a surprise


def screen(state: State, t: Time, x: float) -> Event:
    """Hold the sample `x` at time `t`, and return the verdict on all that are held."""
    state.output.age = state.output.lead = 0.0
    now = admit(state, t, x)
    if math.isnan(now):
        return Event.UNUSED
    held, repeats, noise = state.held, state.repeats, state.noise
    sample = hold(state, now, x)
    repeated = repeats.count > 0 and state.screened
    if repeated and x == repeats.suspect and state.sample.count == 1 and repeats.rule != Rule.REST:
        return Event.STUCK

    overdue = repeated and is_overdue(repeats, state.acceleration.L, held.count)
    held.surprising = overdue or (state.screened and is_surprising(state, sample))
    if held.surprising and noise.unproven == 0.0:
        note_surprise(state, x)
    if repeated and repeats.rule == Rule.FAULT and held.count == 1 and not held.surprising:
        held.count = 0
        skip(state, now - state.clock.now)
        return Event.UNUSED
    if noise.learning and noise.samples < FIRST_SAMPLES and not overdue:
        return take_on_trust(state, sample)
    if not held.surprising:
        return _EXPECTED if held.count == 1 else Event.OUTLIER
    if can_wait(state, now):
        return Event.HELD

    for number in range(oldest(held), held.count):
        learn(state, reading(held, number))
    if noise.learning:
        review(state)
    return classify(state)


def hold(state: State, now: float, x: float) -> Reading:
    """Add a sample to those held, and measure how far it is from what was expected."""
    last, held, interval, h = state.sample, state.held, state.interval, now - state.clock.now
    sample = reading(held, held.count)
    held.count += 1
    turns = 0.0
    if last.wrap > 0.0:
        repeated = state.repeats.count > 0 and held.count > 1
        travel = 0.0 if x == last.raw else h * least_slope(interval, last)
        turns = reading(held, held.count - 2).turns if repeated else turns_to(last, x, travel)
    u = (x + turns * last.wrap) * last.scale
    sample.time, sample.lag, sample.raw = now, state.clock.lag, x
    sample.turns, sample.u, sample.rounding = turns, u, rounding_of(last, x)
    cut(interval, state.clock, last, now, u, sample.rounding)
    sample.required = interval.noise + interval.trial.excess
    sample.innovation = sample.offset = u - last.u - h * course_slope(state)
    sample.threshold = 0.0
    if state.acceleration.adaptive and state.smoother.samples > FIRST_SAMPLES:
        value, deviation = prediction(state.smoother, h)
        sample.innovation = u - value
        sample.threshold = threshold(state, h, deviation) + sample.rounding
    return sample


def threshold(state: State, h: float, deviation: float) -> float:
    """Return the largest innovation that noise, L and an uneven stamp explain after `h`."""
    usual_h, explained = state.clock.usual_h, state.noise.usual + state.interval.L * h * h
    jitter = abs(h - state.held.count * usual_h)
    jitter = jitter if jitter < usual_h else usual_h
    # One wild sample inflates a mean square for long, but not the noise's quantile.
    deviation = 2.0 * explained if deviation > 2.0 * explained else deviation
    return _DEVIATIONS * deviation + explained + abs(state.output.derivative) * jitter


def is_surprising(state: State, sample: Reading) -> bool:
    """Return whether the newest held sample is further from the course than noise and L allow."""
    held, repeats = state.held, state.repeats
    if held.count > 1 and held.surprising:
        # The longer the wait, the more L lets through, and it would let a step through too.
        before = reading(held, held.count - 2).offset
        if abs(sample.offset - before) < abs(sample.offset):
            return True
    if sample.threshold == 0.0:
        return state.interval.trial.excess > (repeats.friction if repeats.count == 1 else 0.0)
    # Noise hardly gives the same bits three times, so only a count can hide the travel.
    stale = repeats.count > 1 and repeats.speed * state.clock.usual_h > state.quantisation.count
    return stale or abs(sample.innovation) > sample.threshold


def note_surprise(state: State, x: float) -> None:
    """If the signal was moving or dithering, suspect that it will stick at the value `x`."""
    repeats, last = state.repeats, state.sample
    if state.held.count == 1:
        moving = certain_speed(state.interval, last) > 0.0
        repeats.lively = moving or (last.still < LIVELY and last.count > 2)
    if repeats.lively:
        repeats.suspect = x


def can_wait(state: State, now: float) -> bool:
    """Return whether the verdict can wait for another sample. Two cannot outvote a third."""
    held, clock = state.held, state.clock
    spare = held.count <= held.allowed and now - clock.now + clock.usual_h <= clock.timeout
    return spare and state.sample.count > 2 and not state.countdown.contested


def take_on_trust(state: State, sample: Reading) -> Event:
    """Pass one of the very first samples, and with the last of them, judge them all."""
    noise = state.noise
    if sample.required > LARGE * noise.prior:
        noise.unproven = max(noise.unproven, sample.required)
    learn(state, sample)
    if noise.samples < FIRST_SAMPLES:
        return Event.EXPECTED
    required, noise.unproven = noise.unproven, 0.0
    if required <= LARGE * max(noise.usual, noise.prior):
        return Event.EXPECTED
    noise.peak = 0.0
    review(state)
    return Event.UNEXPLAINED
