"""Settings, written into the kernel's state."""

import math

from dgf_differentiator.kernel.bracket import carry, farthest, forget
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.faults import end_run
from dgf_differentiator.kernel.interval import clip, rebuild, set_noise
from dgf_differentiator.kernel.noise import MARGIN, PRIOR, Noise, level
from dgf_differentiator.kernel.repeats import Rule
from dgf_differentiator.kernel.scatter import Scatter, white_noise
from dgf_differentiator.kernel.second import within
from dgf_differentiator.kernel.smoother import Smoother, retune
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import GAMMA_PER_L, MAX_VALUE, Settings
from dgf_differentiator.theory.bounds import Gains


def configure(state: State, settings: Settings, gains: Gains) -> None:
    """Write `settings` into `state`, keeping the estimate."""
    paper, sample, countdown = state.paper, state.sample, state.countdown
    # Exact data have nothing to smooth, and only the paper's output keeps them within L h / 2.
    smoothing = settings.smoothing and settings.noise != 0.0
    if smoothing and not state.smoothing:
        state.smoother = Smoother()
    retune(state.smoother)
    state.bounded, state.smoothing = settings.has_bound, smoothing
    paper.k1, paper.k2, paper.k3 = gains
    countdown.T = countdown.wait = settings.T
    state.outliers.allowed = settings.outliers_skipped
    state.output.max_error = settings.max_error or math.inf
    state.clock.timeout = settings.timeout * (1.0 + 1e-6)  # an interval of exactly timeout is fine
    state.repeats.rule = Rule[settings.repeats.upper()]
    if state.repeats.rule != Rule.SKIP:
        state.repeats.period = math.inf
    sample.wrap, sample.scale = settings.wrap or 0.0, settings.scale
    largest = MAX_VALUE / max(abs(settings.scale), 1.0)
    sample.valid_min = max(
        -largest, -largest if settings.valid_min is None else settings.valid_min
    )
    sample.valid_max = min(largest, largest if settings.valid_max is None else settings.valid_max)
    for bends, steps in ((state.quick_bends, 128), (state.slow_bends, 32)):
        bends.spacing, bends.product = settings.T / steps, 0.0
    _assume(state, settings)
    if sample.count >= countdown.trusted_at:
        _judge_again(state)


def forget_noise(state: State) -> None:
    """Go back to what is assumed of the noise before any data."""
    old = state.noise
    state.noise = Noise(old.learning, old.size, old.most, peak=PRIOR * old.size)
    state.scatter = Scatter()
    if old.learning:
        set_noise(state.interval, level(state.noise))


def _assume(state: State, settings: Settings) -> None:
    """Set L and the noise, and leave in the interval only what holds under them."""
    interval, noise = state.interval, state.noise
    old_L, old_noise, was_learning = interval.L, interval.noise, noise.learning
    second, old_jerk = interval.second, interval.second.jerk
    second.jerk, second.span = settings.jerk or 0.0, 0.0
    interval.L, interval.span = settings.L, 100.0 * settings.T  # the span where L is 0
    noise.learning = not isinstance(settings.noise, float)
    noise.size = (settings.L or (settings.gamma or 0.0) / GAMMA_PER_L) * settings.T**2
    # With no bound to show it, ready must not rise on an output that noise has swamped.
    noise.most = math.inf if settings.has_bound else noise.size
    if isinstance(settings.noise, float):
        noise.unproven = 0.0
        set_noise(interval, settings.noise)
    elif was_learning:
        set_noise(interval, old_noise)
    else:
        forget_noise(state)
        state.noise.usual = old_noise / MARGIN
        set_noise(interval, level(state.noise))
    if second.jerk > old_jerk or interval.noise > old_noise:
        forget(second)
    if old_L < interval.L or interval.noise > old_noise:
        forget(interval)
        if state.sample.count > 1:
            rebuild(interval, state.clock, state.sample)
            _keep_trial(state)


def _keep_trial(state: State) -> None:
    interval, noise = state.interval, state.noise
    if interval.trial.excess > 0.0:
        if not noise.learning:
            end_run(state, Cause.CONTRADICTION)
            return
        noise.peak = interval.noise + interval.trial.excess
        set_noise(interval, level(noise))
    carry(interval.trial, interval, 0.0)


def _judge_again(state: State) -> None:
    """Make the newest estimate, and its bound, those of the new settings."""
    interval, output, paper, sample = state.interval, state.output, state.paper, state.sample
    h = state.clock.h
    noise = white_noise(state.scatter) if state.noise.learning else interval.noise
    if not paper.settling:  # under too small an L, the paper's state may have fallen behind
        if 4.0 * noise < interval.L * h * h:
            paper.y1, paper.y2 = sample.u, sample.quotient
        elif not interval.low <= paper.y2 <= interval.high and paper.y1 != sample.u:
            paper.y1, paper.y2 = sample.u, clip(interval, h, paper.y2)
    output.derivative = clip(interval, h, output.derivative) if state.smoothing else paper.y2
    if interval.second.jerk > 0.0:
        output.second, output.second_bound = within(interval.second, interval.L, output.second)
    output.bound = farthest(interval, output.derivative) + interval.L * abs(state.clock.lag)
