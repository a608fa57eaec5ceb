"""Settings, written into the kernel."""

import math

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.coordinator import Coordinator
from dgf_differentiator.kernel.noise import assumed_span
from dgf_differentiator.kernel.pipeline import Pipeline
from dgf_differentiator.kernel.smoother import Smoother
from dgf_differentiator.settings import GAMMA_PER_L, MAX_VALUE, Settings
from dgf_differentiator.theory.bounds import Gains

# Noise that takes more than this many T to average out is no signal. With no error bound to show
# how much it swamps the output, the limit is lower.
_SLOWEST, _SLOWEST_BARE = 10.0, 2.0
# In units of L, and of the shorter of T and timeout.
_GRACE, _MAGNITUDE = 0.04, 1000.0


def configure(pipeline: Pipeline, settings: Settings, gains: Gains) -> None:
    """Apply `settings`, keeping the estimate."""
    config, coordinator, estimator = pipeline.config, pipeline.coordinator, pipeline.estimator
    smoothed, was_learning, old_L = config.smoothing, config.learns_noise, config.L
    _fill_in(config, settings)
    if config.smoothing and not smoothed:
        estimator.smoother = Smoother()
    estimator.smoother.note_new_L()
    estimator.paper.k1, estimator.paper.k2, estimator.paper.k3 = gains
    pipeline.monitor.wait = settings.T
    if not config.skips_repeats:
        pipeline.admission.resends.period = coordinator.standing_after = math.inf
    if old_L != settings.L or not config.learns_L:
        coordinator.learner.L = settings.L
    _assume(coordinator, settings, was_learning)
    if estimator.run.count >= estimator.needed:
        estimator.follow_settings(
            coordinator.learner.usual if config.learns_noise else coordinator.learner.noise
        )


def forget_noise(coordinator: Coordinator) -> None:
    """Go back to what is assumed of the noise, and of the acceleration, before any data."""
    # The first samples pass unscreened, which must not happen while the signal is ready.
    coordinator.learner.forget(screened_at_once=coordinator.monitor.ready)
    coordinator.follow_learner()


def _fill_in(config: KernelConfig, settings: Settings) -> None:
    config.L, config.T = settings.L, settings.T
    config.timeout = settings.timeout * (1.0 + 1e-6)  # an interval of exactly timeout is fine
    # Exact data have nothing to smooth, and only the paper's output keeps them within L h / 2.
    config.smoothing = settings.smoothing and settings.noise != 0.0
    config.learns_noise = not isinstance(settings.noise, float)
    config.learns_L = config.learns_noise and config.smoothing
    config.bounded = settings.has_bound
    # A difference over a span τ averages out a noise of L τ² / 4.
    per_span = 0.25 * (settings.L or (settings.gamma or 0.0) / GAMMA_PER_L)
    config.assumed_noise = per_span * assumed_span(settings.T, settings.timeout) ** 2
    slowest = _SLOWEST if settings.has_bound else _SLOWEST_BARE
    config.most_noise = per_span * (slowest * settings.T) ** 2
    patience = min(settings.T, settings.timeout)
    config.grace = _GRACE * patience if config.learns_noise else 0.0
    config.magnitude = _MAGNITUDE * settings.L * patience**2
    config.max_outliers = settings.outliers_skipped
    config.max_error = settings.max_error or math.inf
    config.max_speed = settings.max_speed or math.inf
    config.follows_jumps = settings.jumps == 'follow'
    config.skips_repeats = settings.repeats == 'skip'
    config.repeats_are_faults = settings.repeats == 'fault'
    config.repeats_are_rest = settings.repeats in ('rest', 'omitted')
    config.wrap, config.scale = settings.wrap or 0.0, settings.scale
    config.largest = largest = MAX_VALUE / max(abs(settings.scale), 1.0)
    low, high = settings.valid_min, settings.valid_max
    config.valid_min = -largest if low is None else max(low, -largest)
    config.valid_max = largest if high is None else min(high, largest)


def _assume(coordinator: Coordinator, settings: Settings, was_learning: bool) -> None:
    """Set L and the noise, and leave in the interval only what holds under them."""
    interval, learner = coordinator.estimator.interval, coordinator.learner
    old_L, old_noise, old_jerk = interval.L, interval.noise, interval.second.jerk
    interval.second.jerk, interval.second.span = settings.jerk or 0.0, 0.0
    interval.span = 100.0 * settings.T  # the span where L is 0
    if isinstance(settings.noise, float):
        learner.noise, learner.early_excess = settings.noise, 0.0
    elif not was_learning:
        learner.forget(screened_at_once=coordinator.monitor.ready)
        learner.peak, learner.noise = old_noise, max(learner.noise, old_noise)
    interval.L = learner.L
    interval.set_noise(learner.noise)
    if interval.second.jerk > old_jerk or interval.noise > old_noise:
        interval.second.forget()
    if (old_L < interval.L or interval.noise > old_noise) and not coordinator.widen():
        coordinator.end_run(
            Cause.CONTRADICTION, interval.noise + interval.trial.excess, interval.noise
        )
