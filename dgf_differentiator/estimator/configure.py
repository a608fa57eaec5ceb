"""Settings, written into the kernel's state."""

import math

from dgf_differentiator.kernel.interval import open_interval
from dgf_differentiator.kernel.sample import SINGLE_ROUNDING
from dgf_differentiator.kernel.smoother import Smoother, retune
from dgf_differentiator.kernel.state import State
from dgf_differentiator.settings import Settings
from dgf_differentiator.theory.bounds import Gains

# Residuals that count as a jump when `noise` is unset, in units of 1/k3²: the size at which the
# differentiator enters its large-error regime.
_JUMP_FLOOR = 0.05
_JUMP_CEILING = 2.0


def configure(state: State, settings: Settings, gains: Gains) -> None:
    """Write `settings` into `state`, keeping the estimate."""
    L, noise = settings.L, settings.noise
    paper, sample, interval = state.paper, state.sample, state.interval
    if noise is not None and not state.bounded:  # no history was kept while it was unset
        sample.rounding = SINGLE_ROUNDING * max(sample.peak, abs(sample.u))
        open_interval(interval, state.clock.now, sample)
    # Exact data have nothing to smooth, and only the paper's output keeps them within L h / 2.
    smoothing = settings.smoothing and bool(noise)
    if smoothing and not state.smoothing:
        state.smoother = Smoother()
    retune(state.smoother)
    state.bounded, state.smoothing = noise is not None, smoothing
    paper.k1, paper.k2, paper.k3 = gains
    state.countdown.T = state.countdown.wait = settings.T
    state.output.max_error = settings.max_error or math.inf
    sample.wrap = settings.wrap or 0.0
    state.clock.timeout = settings.timeout * (1.0 + 1e-6)  # an interval of exactly timeout is fine
    interval.L, interval.noise = L, noise or 0.0
    interval.span = 2.0 * math.sqrt(interval.noise / L) if L > 0.0 else 100.0 * settings.T
    state.jumps.limit = _JUMP_FLOOR / gains.k3**2
    state.jumps.ceiling = _JUMP_CEILING / gains.k3**2
    # What was known under other assumptions may be wrong under these.
    interval.low, interval.high, state.output.bound = -math.inf, math.inf, math.inf
