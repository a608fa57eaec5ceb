"""The kernel's symptoms, in words that name the setting which would help."""

from collections.abc import Iterator
import math
import struct

from dgf_differentiator.kernel.coordinator import Coordinator
from dgf_differentiator.kernel.noise import FIRST_SAMPLES
from dgf_differentiator.settings import Settings

USUAL_PERIODS = [math.tau, 360.0, *(2.0**bits for bits in range(8, 33))]


def hints(coordinator: Coordinator, settings: Settings, angular: bool) -> Iterator[str]:
    """Yield one sentence for each symptom. A sum of rotations has no wrap and no float32."""
    symptoms, tally, repeats = coordinator.symptoms, coordinator.tally, coordinator.screen.repeats
    if repeats.stuck:
        yield (
            f'the value is stuck at {repeats.value:g}: if it has really stopped, as at an end '
            'stop, set repeats: rest, or call ~/reset this once'
        )
    elif _stopped_dithering(coordinator, settings):
        yield 'the value has stopped dithering: if that means a frozen sensor, set repeats: fault'
    bunched = symptoms.bunched > 10 + 0.3 * tally.accepted
    if bunched and not coordinator.config.steady:
        yield 'stamps come in bursts: if the sensor samples evenly, set time_source: steady'
    stale = symptoms.leaps > 10 + 0.3 * (tally.accepted - symptoms.repeated)
    if stale and settings.repeats == 'keep':
        yield 'each value is sent several times: set repeats: skip'
    if symptoms.glitches and not settings.outliers_skipped:
        yield 'single samples are far off, and each restarts the signal: set max_outliers'
    if not angular and (period := _period(coordinator)):
        setting = f'wrap: {period:.7g}' if period in USUAL_PERIODS else f'wrap to about {period:g}'
        yield f'the value jumped across its range: if it wraps, set {setting}'
    if (seen := coordinator.learner.most_seen) > settings.L > 0.0:
        name = 'angular_L' if angular else 'L'
        yield f'an acceleration of {seen:.2g} was seen: raise {name} above that'
    if not angular and (step := _float32_step(coordinator)):
        yield (
            f'the values are rounded to steps of {step:g}, as a float32 is this far from 0: '
            'publish a float64, or move the origin nearer'
        )
    elif not (bunched or stale):
        yield from _noise(coordinator, settings)


def _stopped_dithering(coordinator: Coordinator, settings: Settings) -> bool:
    repeats, learner = coordinator.screen.repeats, coordinator.learner
    L, h = coordinator.estimator.interval.L, coordinator.estimator.clock.usual_h
    uncounted = learner.residuals.recorded >= FIRST_SAMPLES and learner.quantisation.count == 0.0
    dithered = uncounted and learner.usual > L * h**2
    lasting = repeats.count > FIRST_SAMPLES and repeats.time - repeats.since > settings.T
    return dithered and lasting and settings.repeats == 'keep'


def _period(coordinator: Coordinator) -> float:
    """Return the size of the last jump, if it went from one end of a range to the other."""
    symptoms = coordinator.symptoms
    start, jump, travel = symptoms.jump_from, symptoms.jump, symptoms.jump_travel
    across = jump * start < 0.0 and abs(jump) > 0.9 * abs(start)
    if coordinator.config.wrap or not (across or abs(start) < 0.1 * abs(jump)):
        return 0.0
    size = abs(jump - travel)
    usual = next((period for period in USUAL_PERIODS if abs(size - period) < 0.02 * period), 0.0)
    if travel == 0.0:  # with no motion to go against, only a usual period is telling
        return usual
    return (usual or float(f'{size:.4g}')) if jump * travel < 0.0 else 0.0


def _float32_step(coordinator: Coordinator) -> float:
    """Return the spacing of float32 numbers at the value, if that is what limits the estimate."""
    raw, scale = coordinator.estimator.run.raw, abs(coordinator.config.scale)
    step = math.ulp(raw) * 2.0**29
    single = struct.unpack('f', struct.pack('f', raw))[0] == raw
    matters = step * scale > 100.0 * coordinator.config.L * coordinator.estimator.clock.usual_h**2
    counted = abs(coordinator.learner.quantisation.count / scale - step) < 0.1 * step
    return step if single and matters and counted else 0.0


def _noise(coordinator: Coordinator, settings: Settings) -> Iterator[str]:
    config, symptoms, learner = coordinator.config, coordinator.symptoms, coordinator.learner
    interval = coordinator.estimator.interval
    L, bound = interval.L, learner.usual if config.learns_noise else interval.noise
    if L == 0.0 or (config.learns_noise and bound == learner.assumed):
        return
    span = 2.0 * math.sqrt(bound / L)
    if span > settings.T:
        digit = 10.0 ** math.floor(math.log10(span))
        yield (
            'the noise takes longer than T to average out, so the first estimates are rough: '
            f'set T to {math.ceil(span / digit) * digit:g}'
        )
    matters = span > coordinator.estimator.clock.usual_h and symptoms.top_speed > 0.5 * L * span
    enough = min(symptoms.fast_reviews, symptoms.slow_reviews) >= 3
    if matters and enough and symptoms.fast_noise > 2.5 * symptoms.slow_noise:
        cure = '' if config.steady else ' (if stamped on arrival, set time_source: steady)'
        yield (
            f'the learnt noise grows with the motion: the stamps are bad{cure}, '
            'or the sensor is worse at speed'
        )
