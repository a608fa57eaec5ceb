"""What was this surprise? The held samples decide, by the table in docs/ready.md.

They are judged by their offsets from the old course: the line from the newest accepted sample,
at the slope estimated there.
"""

from typing import Final

from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import newest, oldest, reading
from dgf_differentiator.kernel.interval import certain_speed
from dgf_differentiator.kernel.noise import LARGE
from dgf_differentiator.kernel.repeats import LIVELY, Rule, is_overdue
from dgf_differentiator.kernel.state import State

_STRAIGHT: Final = 0.15  # the most that a sample may lie off a line, over the rise of the line


def classify(state: State) -> Event:
    """Return what the held samples are, given that they have not returned to the old course."""
    repeats, size = state.repeats, state.held.count - oldest(state.held)
    large = is_large(state)
    constant = repeats.count >= max(min(size - 1, 2), 1)
    forbidden = repeats.rule == Rule.FAULT or is_overdue(repeats, state.acceleration.L, size)
    if constant and (forbidden or (large and repeats.lively)):
        if repeats.rule != Rule.REST:
            return Event.STUCK
        if meets_course(state, newest(state.held).offset, -course_slope(state)):
            return Event.REST
    span = newest(state.held).time - reading(state.held, oldest(state.held)).time
    if state.clock.now - state.sample.since < 0.5 * span:  # the old course is outvoted
        return Event.UNEXPLAINED
    if size > 1 and is_parallel(state):
        return Event.JUMP if large and not state.follows_jumps else Event.STEP
    if size > 2 and state.acceleration.adaptive and is_impact(state):
        return Event.IMPACT
    return Event.UNEXPLAINED if large else Event.NOISE


def course_slope(state: State) -> float:
    """Return the slope of the old course."""
    slope, low, high = state.output.derivative, state.interval.low, state.interval.high
    slope = low if low > slope else slope
    return high if high < slope else slope


def reach(state: State, start: float, end: float) -> float:
    """Return how far noise and L let the offset change between two times."""
    interval, slope = state.interval, course_slope(state)
    doubt = max(slope - interval.low, interval.high - slope)
    doubt += interval.L * (0.5 * (start + end) - state.clock.now)
    return 2.0 * (interval.noise + state.sample.rounding) + doubt * (end - start)


def is_large(state: State) -> bool:
    """Return whether the held samples are far beyond noise, L and the jitter of their stamps."""
    held, clock, interval = state.held, state.clock, state.interval
    if not state.noise.learning or state.countdown.contested:
        return True
    speed, prior = certain_speed(interval, state.sample), state.noise.prior
    # A driver that polls its sensor slips by a sample now and then, and catches up after repeats.
    slip = speed * clock.usual_h * (min(held.allowed, 1) + min(state.sample.still, LIVELY))
    time, jitter = clock.now, abs(clock.h - clock.usual_h)
    for number in range(oldest(held), held.count):
        sample = reading(held, number)
        jitter, time = max(jitter, abs(sample.time - time - clock.usual_h)), sample.time
        if sample.threshold > 0.0:
            excess = abs(sample.innovation) - LARGE * (sample.threshold + slip) - prior
        else:
            motion = interval.L * (time - clock.now) ** 2 + speed * jitter + slip
            # The way back from a glitch that passed for noise needs twice as much.
            noise = max(LARGE * state.noise.usual, 2.0 * interval.noise)
            excess = sample.required - noise - motion - 0.25 * prior
        if excess > 0.0:
            return True
    return False


def is_parallel(state: State) -> bool:
    """Return whether the held samples leave the old course at once, and then run beside it."""
    held = state.held
    first = reading(held, oldest(held))
    for number in range(oldest(held) + 1, held.count):
        sample = reading(held, number)
        change = abs(sample.offset - first.offset)
        if change > min(reach(state, first.time, sample.time), 0.5 * abs(first.offset)):
            return False
    return True


def is_impact(state: State) -> bool:
    """Return whether the held samples lie on a line that clearly leaves the old course."""
    held, interval = state.held, state.interval
    first, last = reading(held, oldest(held)), newest(held)
    span, rise = last.time - first.time, last.offset - first.offset
    bunched = span < 0.5 * (held.count - oldest(held) - 1) * state.clock.usual_h
    least = first.threshold if first.threshold > 0.0 else reach(state, first.time, last.time)
    if bunched or abs(rise) <= least:
        return False
    tolerance = 2.0 * (interval.noise + last.rounding) + interval.L * span * span / 8.0
    for number in range(oldest(held) + 1, held.count - 1):
        sample = reading(held, number)
        residual = sample.offset - first.offset - rise * (sample.time - first.time) / span
        if abs(residual) > min(tolerance, _STRAIGHT * abs(rise)):
            return False
    return meets_course(state, last.offset, rise / span)


def meets_course(state: State, offset: float, slope: float) -> bool:
    """Return whether a line to the newest held sample left the old course while it was held."""
    held, start = state.held, state.clock.now
    end = newest(held).time
    # A sudden change may take two intervals.
    turn = reading(held, min(oldest(held) + 1, held.count - 1)).time
    before, after = offset - slope * (end - start), offset - slope * (end - turn)
    return before * after <= 0.0 or min(abs(before), abs(after)) <= reach(state, start, turn)
