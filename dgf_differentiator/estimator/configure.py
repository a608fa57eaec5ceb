"""Settings, written into the kernel's state."""

import math

from dgf_differentiator.kernel.bracket import farthest, forget
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.interval import clip, set_noise
from dgf_differentiator.kernel.learning import widen
from dgf_differentiator.kernel.noise import FIRST_SAMPLES, FIRST_SPAN, Noise
from dgf_differentiator.kernel.quantisation import Quantisation
from dgf_differentiator.kernel.repeats import Rule
from dgf_differentiator.kernel.runs import end_run
from dgf_differentiator.kernel.second import within
from dgf_differentiator.kernel.smoother import Smoother, retune
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import GAMMA_PER_L, MAX_VALUE, Settings
from dgf_differentiator.theory.bounds import Gains

# Noise that takes more than this many T to average out is no signal. With no error bound to show
# how much it swamps the output, the limit is lower.
_SLOWEST, _SLOWEST_BARE = 10.0, 2.0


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
    state.follows_jumps = settings.jumps == 'follow'
    state.held.allowed = settings.outliers_skipped
    state.output.max_error = settings.max_error or math.inf
    state.clock.timeout = settings.timeout * (1.0 + 1e-6)  # an interval of exactly timeout is fine
    state.repeats.rule = Rule[settings.repeats.replace('omitted', 'rest').upper()]
    if state.repeats.rule != Rule.SKIP:
        state.repeats.period = math.inf
    sample.wrap, sample.scale = settings.wrap or 0.0, settings.scale
    largest = MAX_VALUE / max(abs(settings.scale), 1.0)
    sample.valid_min = max(
        -largest, -largest if settings.valid_min is None else settings.valid_min
    )
    sample.valid_max = min(largest, largest if settings.valid_max is None else settings.valid_max)
    _assume(state, settings)
    if sample.count >= countdown.trusted_at:
        _judge_again(state)


def forget_noise(state: State) -> None:
    """Go back to what is assumed of the noise, and of the acceleration, before any data."""
    old, rivals = state.noise, state.countdown.contested
    usual = 0.0 if rivals else old.prior  # scatter between publishers is disagreement
    # The first samples pass unscreened, which must not happen while the signal is ready.
    seen = FIRST_SAMPLES if rivals or state.countdown.ready else 0
    state.noise = new = Noise()
    new.learning, new.prior, new.most = old.learning, old.prior, old.most
    new.usual, new.samples = usual, seen
    state.quantisation = Quantisation()
    state.interval.L, state.acceleration.most = state.acceleration.L, 0.0
    if old.learning:
        set_noise(state.interval, usual)


def _assume(state: State, settings: Settings) -> None:
    """Set L and the noise, and leave in the interval only what holds under them."""
    interval, noise, acceleration = state.interval, state.noise, state.acceleration
    old_L, old_noise, was_learning = interval.L, interval.noise, noise.learning
    second, old_jerk = interval.second, interval.second.jerk
    second.jerk, second.span = settings.jerk or 0.0, 0.0
    noise.learning = not isinstance(settings.noise, float)
    acceleration.adaptive = noise.learning and state.smoothing
    if settings.L != acceleration.L or not acceleration.adaptive:
        interval.L = acceleration.L = settings.L
    interval.span = 100.0 * settings.T  # the span where L is 0
    # A difference over a span τ averages out a noise of L τ² / 4.
    per_span = 0.25 * (settings.L or (settings.gamma or 0.0) / GAMMA_PER_L)
    noise.prior = per_span * FIRST_SPAN**2
    noise.most = per_span * (settings.T * (_SLOWEST if settings.has_bound else _SLOWEST_BARE)) ** 2
    if isinstance(settings.noise, float):
        noise.unproven = 0.0
        set_noise(interval, settings.noise)
    elif was_learning:
        set_noise(interval, old_noise)
    else:
        forget_noise(state)
        state.noise.peak = old_noise
        set_noise(interval, max(interval.noise, old_noise))
    if second.jerk > old_jerk or interval.noise > old_noise:
        forget(second)
    if (old_L < interval.L or interval.noise > old_noise) and not widen(state):
        end_run(state, Cause.CONTRADICTION)


def _judge_again(state: State) -> None:
    """Make the newest estimate, and its bound, those of the new settings."""
    interval, output, paper, sample = state.interval, state.output, state.paper, state.sample
    h = state.clock.h
    noise = state.noise.usual if state.noise.learning else interval.noise
    if not paper.settling:  # under too small an L, the paper's state may have fallen behind
        if 4.0 * noise < interval.L * h * h:
            paper.y1, paper.y2 = sample.u, sample.quotient
        elif not interval.low <= paper.y2 <= interval.high and paper.y1 != sample.u:
            paper.y1, paper.y2 = sample.u, clip(interval, h, paper.y2, False)
    smoothed = clip(interval, h, output.derivative, False)
    output.derivative = smoothed if state.smoothing else paper.y2
    if interval.second.jerk > 0.0:
        output.second, output.second_bound = within(interval.second, interval.L, output.second)
    output.bound = farthest(interval, output.derivative) + interval.L * abs(state.clock.lag)
