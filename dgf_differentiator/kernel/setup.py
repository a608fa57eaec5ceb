"""Settings, written into the kernel's vector."""

import math

from dgf_differentiator.kernel import layout
from dgf_differentiator.kernel.faults import end_run
from dgf_differentiator.kernel.interval import SINGLE_ROUNDING, open_interval
from dgf_differentiator.kernel.smoother_layout import RETUNE_AT, SIZE, STEPS
from dgf_differentiator.settings import Settings
from dgf_differentiator.theory.bounds import Gains

# Residuals that count as a jump when `noise` is unset, in units of 1/k3²: the size at which the
# differentiator enters its large-error regime.
_JUMP_FLOOR = 0.05
_JUMP_CEILING = 2.0


def new_vector(settings: Settings, gains: Gains) -> layout.Vector:
    """Return the vector of an estimator that has seen no sample."""
    s = [0.0] * layout.BANK
    s[layout.PER_SECOND] = 1.0
    configure(s, settings, gains)
    end_run(s, layout.STARTED)
    s[layout.TRUSTED_AT] = 2.0
    return s


def configure(s: layout.Vector, settings: Settings, gains: Gains) -> None:
    """Write `settings` into `s`, keeping the estimate."""
    L, noise = settings.L, settings.noise
    if noise is not None and s[layout.NOISE] < 0.0:  # no history was kept while it was unset
        s[layout.ROUNDING] = SINGLE_ROUNDING * max(s[layout.PEAK], abs(s[layout.U]))
        open_interval(s)
    # Exact data have nothing to smooth, and only the paper's output keeps them within L h / 2.
    smoothing = settings.smoothing and bool(noise)
    if smoothing and not s[layout.SMOOTHING]:
        s.extend([0.0] * (SIZE - len(s)))
        s[STEPS] = 0.0
    if smoothing:
        s[RETUNE_AT] = 0.0
    s[layout.K1], s[layout.K2], s[layout.K3] = gains
    s[layout.L] = L
    s[layout.T] = s[layout.WAIT] = settings.T
    s[layout.NOISE] = -1.0 if noise is None else noise
    s[layout.MAX_ERROR] = settings.max_error or math.inf
    s[layout.SMOOTHING] = float(smoothing)
    s[layout.WRAP] = settings.wrap or 0.0
    s[layout.TIMEOUT] = settings.timeout * (1.0 + 1e-6)  # an interval of exactly timeout is fine
    s[layout.SPAN] = 2.0 * math.sqrt((noise or 0.0) / L) if L > 0.0 else 100.0 * settings.T
    s[layout.JUMP_LIMIT] = _JUMP_FLOOR / gains.k3**2
    s[layout.JUMP_CEILING] = _JUMP_CEILING / gains.k3**2
    # What was known under other assumptions may be wrong under these.
    s[layout.LOW], s[layout.HIGH], s[layout.BOUND] = -math.inf, math.inf, math.inf
