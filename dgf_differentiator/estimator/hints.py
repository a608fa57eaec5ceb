"""The kernel's symptoms, in words that name the setting which would help."""

from collections.abc import Iterator
import math

from dgf_differentiator.kernel.repeats import Rule
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import Settings


def hints(state: State, settings: Settings) -> Iterator[str]:
    """Yield one sentence for each symptom."""
    symptoms, tally, sample = state.symptoms, state.tally, state.sample
    if state.repeats.frozen:
        yield (
            f"the value is stuck at {sample.raw:g}: if that is the sensor's limit, "
            'set valid_min or valid_max just inside it'
        )
    elif _stopped_dithering(state):
        yield 'the value has stopped dithering: if that means a frozen sensor, set repeats: fault'
    bunched = symptoms.bunched > 10 + 0.3 * tally.accepted
    if bunched and not state.steady.on:
        yield 'stamps come in bursts: if the sensor samples evenly, set time_source: steady'
    stale = symptoms.leaps > 10 + 0.3 * tally.accepted * (1.0 - _repeated_share(state))
    if stale and state.repeats.rule == Rule.KEEP:
        yield 'each value is sent several times: set repeats: skip'
    if symptoms.glitches and not settings.outliers_skipped:
        yield 'single samples are far off, and each restarts the signal: set max_outliers'
    if period := _period(state):
        yield f'the value jumped across its range: if it wraps, set wrap to about {period:.4g}'
    if not (bunched or stale) and state.noise.learning:
        yield from _growing_noise(state)


def _stopped_dithering(state: State) -> bool:
    repeats = state.repeats
    lasting = repeats.held and state.clock.now > repeats.benefit_until + state.countdown.T
    return lasting and repeats.rule != Rule.FAULT


def _repeated_share(state: State) -> float:
    return state.symptoms.repeated / max(state.tally.accepted, 1)


def _period(state: State) -> float:
    """Return the size of the last jump, if it was against the motion and across zero or to it."""
    symptoms, scale = state.symptoms, state.sample.scale
    start, jump = symptoms.jump_from, symptoms.jump
    onward = symptoms.jump_step / scale
    across = jump * start < 0.0 and abs(jump) > 0.9 * abs(start)
    from_zero = abs(start) < 0.1 * abs(jump)
    wrapped = jump * onward < 0.0 and (across or from_zero) and not state.repeats.frozen
    return abs(jump - onward) if wrapped else 0.0


def _growing_noise(state: State) -> Iterator[str]:
    symptoms, interval = state.symptoms, state.interval
    noise_error = 2.0 * math.sqrt(interval.noise * interval.L)
    matters = noise_error > interval.L * state.clock.h
    if not (matters and symptoms.top_speed > 0.5 * noise_error):
        return
    grows = 'the learnt noise grows with the motion'
    if symptoms.strain > 0.7 * state.noise.usual:
        yield f'{grows}: L is too small, unless the sensor drifts'
    elif (
        min(symptoms.fast_blocks, symptoms.slow_blocks) >= 3
        and symptoms.fast_need > 3.0 * symptoms.slow_need
    ):
        cure = '' if state.steady.on else ' (if stamped on arrival, set time_source: steady)'
        yield f'{grows}: the stamps are bad{cure}, L is too small, or the sensor is worse at speed'
