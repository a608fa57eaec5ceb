"""The paper's baseline, which has no deadline."""

import math
from typing import Any

from dgf_differentiator.errors import SettingError
from dgf_differentiator.estimator.differentiator import Differentiator, Pair
from dgf_differentiator.kernel.solvers import solve_sqrt
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.spec import build
from dgf_differentiator.theory.bounds import checked_gains


class SuperTwisting(Differentiator):
    """The plain super-twisting differentiator (Φ = √x) from explicit gains: the paper's baseline.

    Its convergence time grows with the initial error, so it claims no deadline: `ready` is
    always false. It has the same implicit step, and takes `wrap` and `timeout`.
    """

    def __init__(
        self,
        k1: float,
        k2: float,
        *,
        initial: Pair | None = None,
        wrap: float | None = None,
        timeout: float | None = None,
    ) -> None:
        """Check the gains."""
        gains = checked_gains((k1, k2, 1.0))
        settings = build(Settings, {'L': 0, 'T': 1, 'gamma': k2, 'wrap': wrap, 'timeout': timeout})
        self._begin(settings, gains, solve_sqrt, initial)
        config = self._pipeline.config
        config.T = self._pipeline.monitor.wait = math.inf
        config.screened = config.learns_noise = False

    def retune(self, **changes: Any) -> bool:
        """Refuse: there is no L or T to tune from."""
        raise SettingError('SuperTwisting has fixed gains. Make a new one to change them.')
