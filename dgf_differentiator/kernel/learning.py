"""Screening a sample against the learnt noise, and learning from it."""

import math

from dgf_differentiator.kernel.bends import exceeds
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.countdown import restart_countdown
from dgf_differentiator.kernel.faults import can_skip, contradict, reject, suspect
from dgf_differentiator.kernel.interval import set_noise
from dgf_differentiator.kernel.noise import (
    PRIOR,
    ceiling,
    end_block,
    expect_echo,
    learn,
    level,
    look_at_scatter,
    note_stair,
    take_on_trust,
    tolerance,
)
from dgf_differentiator.kernel.repeats import Rule
from dgf_differentiator.kernel.scatter import ENOUGH_STEPS
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.symptoms import note_bend, note_block


def fits_learnt_noise(state: State, t: Time, x: float, h: float, change: float) -> bool:
    """Learn from the sample on trial, or reject it."""
    noise, interval, countdown = state.noise, state.interval, state.countdown
    need = interval.noise + interval.trial.excess
    if countdown.contested:  # scatter between publishers is disagreement, not noise
        if need > interval.L * h * h:
            reject(state, t, x, h, Cause.JUMP, True)
            return False
        set_noise(interval, max(need, 0.0))
        return True
    from_rest = state.repeats.held and state.sample.quotient == 0.0  # not after an old value
    if from_rest and change != 0.0 and state.repeats.rule == Rule.KEEP:
        note_stair(noise, state.sample.raw, change)
    if need > 0.5 * noise.usual or noise.unproven > 0.0:
        note_bend(state.symptoms, need, interval.trial.rising, state.sample.count)
        if need > noise.usual or noise.unproven > 0.0:
            need = teachable(state, t, x, h, need)
            if math.isnan(need):
                return False
    if learn(noise, need, h, change != 0.0):
        block, speed = min(noise.block, 2.0 * noise.usual), 0.5 * abs(interval.low + interval.high)
        kept = end_block(noise, state.scatter)
        note_block(state.symptoms, block, speed if speed < math.inf else 0.0, kept)
        set_noise(interval, level(noise))
    elif noise.peak > 0.5 * interval.noise or noise.usual > 0.5 * interval.noise:
        set_noise(interval, level(noise))
    noise.moved = noise.moved or change != 0.0
    return True


def teachable(state: State, t: Time, x: float, h: float, need: float) -> float:
    """Return how much of an unusual need may be learnt, or NaN after rejecting its sample."""
    noise, scatter, interval = state.noise, state.scatter, state.interval
    bend = 0.5 * interval.L * h * (h + state.clock.h)
    skippable, rising = can_skip(state), interval.trial.rising
    unit = abs(state.sample.scale) if x % 1.0 == 0.0 and state.sample.quotient != 0.0 else 0.0
    if noise.unproven > 0.0 and scatter.count >= ENOUGH_STEPS:
        unproven = noise.unproven
        look_at_scatter(noise, scatter, unproven, unit)
        limit = tolerance(noise, bend, False)
        disproved = unproven > min(limit, ceiling(noise, bend))
        if disproved:
            noise.peak = noise.block = min(PRIOR * noise.size, noise.peak)
            contradict(state, t, x, h, Cause.JUMP if unproven > limit else Cause.UNEXPLAINED)
            set_noise(interval, level(noise))
        noise.unproven = 0.0
        if disproved:
            return math.nan
    if need <= min(tolerance(noise, bend, skippable), ceiling(noise, bend)):
        expect_echo(noise, scatter, need, rising)
        return need
    if scatter.count <= noise.echo_until and need <= noise.echo and rising == noise.echo_rising:
        noise.peak = max(noise.peak, need)
        return min(need, noise.usual)
    if scatter.count < ENOUGH_STEPS:
        if x != state.sample.raw:
            suspect(state, x)
        take_on_trust(noise, need)
        return need
    look_at_scatter(noise, scatter, need, unit)
    limit = tolerance(noise, bend, skippable)
    allowed = min(limit, ceiling(noise, bend))
    if need <= allowed or (need <= interval.noise and not skippable):
        expect_echo(noise, scatter, need, rising)
        return min(need, allowed)
    gross = need > max(tolerance(noise, bend, False), interval.noise)
    reject(state, t, x, h, Cause.JUMP if need > limit else Cause.UNEXPLAINED, gross)
    return math.nan


def watch_bends(state: State) -> None:
    """Hold ready down while the motion is far above L, which learnt noise could hide."""
    now, u, L = state.clock.now, state.sample.u, state.interval.L
    for bends in (state.quick_bends, state.slow_bends):
        if now - bends.time >= bends.spacing and exceeds(bends, now, u, L) and L > 0.0:
            restart_countdown(state.countdown, Cause.UNEXPLAINED)
