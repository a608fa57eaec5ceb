"""Settings from a recording: L and noise with a margin, T, timeout, and what the stream needs."""

from dataclasses import dataclass
import math
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify.survey import Survey, survey
from dgf_differentiator.identify.triples import Progress, fit, is_even, least_noise
from dgf_differentiator.settings.signal import AUTO_OUTLIERS

MARGIN = 1.5
_FEWEST_SAMPLES = 30
_FEW_OUTLIERS = 3
_LEARNING_T = 0.5  # s. L T² is the scale of what may be learnt as noise.


class NeverChanges(InputError):
    """The signal is constant."""


@dataclass(frozen=True)
class Identified:
    """Proposed settings, and what was found on the way.

    Attributes
    ----------
    noise : float
        The bound that the recording shows, glitches aside.
    moves : bool
        False if the signal barely moved, so that L says nothing about the real motion.
    accelerates : bool
        False if its speed hardly changed, with the same result.
    even_noise : bool
        False if the noise comes in spells, which one number would blunt the estimate for, or
        with jumps or many glitches, of which the small ones would break any number.
    seen_L : float
        What the recording shows of L, with no margin, also where L was given.
    """

    L: float
    noise: float
    T: float
    timeout: float
    wrap: float | None
    moves: bool
    survey: Survey
    accelerates: bool = True
    even_noise: bool = True
    seen_L: float = 0.0

    def settings(self) -> dict[str, Any]:
        """Return the keywords for `Differentiator`, less those that stay unset."""
        found, stuck = self.survey, self.survey.stuck
        faulty = 'fault' if stuck.frozen and stuck.dithers else None
        settings = {
            'L': self.L,
            'T': self.T,
            'noise': self.noise if self.even_noise else 'auto',
            'smoothing': True,
            'timeout': self.timeout,
            'wrap': self.wrap,
            'max_outliers': max(found.longest_glitch, AUTO_OUTLIERS),
            'repeats': 'skip' if found.resent else faulty,
            'valid_min': stuck.valid_min,
            'valid_max': stuck.valid_max,
            'time_source': 'steady' if found.steady else None,
        }
        return {key: value for key, value in settings.items() if value is not None}


def identify(
    times: np.ndarray,
    values: np.ndarray,
    wrap: float | None = None,
    progress: Progress = lambda done: None,
    *,
    L: float | None = None,
    scale: float = 1.0,
    **known: Any,
) -> Identified:
    """Estimate settings from samples; `times` are seconds or timedelta64.

    `wrap` is detected if it is None, and 0 for none. `L` is taken as it is, if given. `known`
    are the keywords of `survey`.
    """
    found = survey(times, values, wrap, _FEWEST_SAMPLES, **known)
    samples = found.samples._replace(x=found.values * scale)
    quantum = found.quantum * abs(scale)
    if not np.diff(samples.x)[np.diff(samples.runs) == 0].any():
        raise NeverChanges('the signal never changes, so it shows nothing of L. Record it moving.')
    seen = fit(samples, quantum, progress)
    noise = round_up(MARGIN * (seen.noise if L is None else least_noise(samples, L, quantum)))
    L = round_up(MARGIN * seen.L) if L is None else L
    even = len(found.outliers) <= _FEW_OUTLIERS and not found.jumps and is_even(samples)
    T = deadline(L, noise, found, not even)
    moves = bool(np.ptp(samples.x) > 3.0 * seen.noise)  # noise alone spans 2
    return Identified(
        L,
        noise,
        T,
        round_up(found.timeout),
        found.wrap,
        moves,
        found,
        accelerates=seen.accelerates,
        even_noise=even,
        seen_L=seen.L,
    )


def deadline(L: float, noise: float, found: Survey, learnt: bool) -> float:
    """Propose T. Six best spans keep the noise out of the differentiator's large-error regime."""
    spans = 12.0 * math.sqrt(noise / L) if L else math.inf
    spans = max(spans, _LEARNING_T) if learnt else spans
    return round_up(max(min(spans, found.duration / 4), 10.0 * found.interval))


def round_up(number: float) -> float:
    """Round up to two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return float(f'{math.ceil(number / unit - 1e-9) * unit:.2g}')
