"""Settings from a recording: L and noise with a margin, T, timeout, and what the stream needs."""

from dataclasses import dataclass, replace
import math
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.identify.survey import Survey, seconds, survey
from dgf_differentiator.identify.triples import Progress, fit, is_even, least_noise
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.noise import FIRST_SAMPLES
from dgf_differentiator.settings.signal import AUTO_OUTLIERS

MARGIN = 1.5
_FEWEST_SAMPLES = 30
_FEW_OUTLIERS = 3
_TRIES = 4
_RAMP = 1.0  # s in which a signal is taken to reach its speed, if it only ever does so at once


class NeverChanges(InputError):
    """The signal is constant, but for the glitches and steps that `survey` has taken out."""

    def __init__(self, found: Survey) -> None:
        """Word the error."""
        super().__init__('the signal never changes, so it shows nothing of L. Record it moving.')
        self.survey = found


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
        with sudden changes or many glitches, of which the small ones would break any number.
    seen_L : float
        What the recording shows of L, with no margin, also where L was given.
    top_speed : float
        The highest estimate that was ready, in a trial with these settings.
    max_speed : float or None
        Set if the signal reaches new speeds so suddenly that ready would fall without it.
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
    top_speed: float = 0.0
    max_speed: float | None = None

    def error_at(self, T: float) -> float:
        """Return the error of the best difference over `T` or less, under the worst noise."""
        span = max(min(_span(self.L, self.noise), T), self.survey.interval)
        return 2.0 * self.noise / span + 0.5 * self.L * span

    def settings(self) -> dict[str, Any]:
        """Return the keywords for `Differentiator`, less those that stay unset."""
        found, stuck = self.survey, self.survey.stuck
        # A sensor that has frozen must not have its freezes taken for rest.
        repeats = 'rest' if stuck.stops and not stuck.frozen else None
        repeats = 'fault' if stuck.frozen and stuck.dithers else repeats
        settings = {
            'L': self.L,
            'T': self.T,
            'noise': self.noise if self.even_noise else 'auto',
            'smoothing': True,
            'timeout': self.timeout,
            'wrap': self.wrap,
            'max_outliers': max(found.longest_glitch, AUTO_OUTLIERS),
            'repeats': 'skip' if found.resent else repeats,
            'jumps': 'follow' if found.steps else None,
            'max_speed': self.max_speed,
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
    if not samples.changes():
        raise NeverChanges(found)
    seen = fit(samples, quantum, progress)
    noise = round_up(MARGIN * (seen.noise if L is None else least_noise(samples, L, quantum)))
    sudden = found.jumps or found.impacts or found.stuck.stops
    even = len(found.outliers) <= _FEW_OUTLIERS and not sudden and is_even(samples)
    given_L = L is not None
    if L is None:
        # The screen's own measure counts too, or it would warn of this L.
        least = max(seen.L, found.acceleration * abs(scale), 1e-12)
        if (found.impacts or found.stuck.stops) and not seen.accelerates:
            speeds = np.diff(samples.x)[np.diff(samples.runs) == 0] / samples.steps()
            least = max(least, float(np.abs(speeds).mean()) / _RAMP)
        L = min(round_up(MARGIN * least), 1e12)
    T = deadline(L, noise, found)
    moves = bool(np.ptp(samples.x) > 3.0 * seen.noise)  # noise alone spans 2
    identified = Identified(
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
    if not (given_L or even):
        identified = _tried(identified, times, values, scale)
    return _with_max_speed(identified, times, values, scale)


def _with_max_speed(identified: Identified, times: Any, values: Any, scale: float) -> Identified:
    """Propose twice the top speed as `max_speed`, if that saves falls of ready."""

    def run(trial: Identified) -> tuple[int, float]:
        estimator = Differentiator(**trial.settings(), scale=scale)
        result = estimator.process(seconds(np.asarray(times)), values)
        falls = int(np.sum(result.ready[:-1] & ~result.ready[1:]))
        return falls, float(np.abs(result.derivative[result.ready]).max(initial=0.0))

    falls, top = run(identified)
    identified = replace(identified, top_speed=top)
    if not (falls and identified.survey.impacts and 1e-15 < top < 1e29):
        return identified
    limited = replace(identified, max_speed=round_up(2.0 * top))
    return limited if run(limited)[0] < falls else identified


def _tried(identified: Identified, times: Any, values: Any, scale: float) -> Identified:
    """Try larger L, and keep the least that leaves the estimator with the least to explain."""
    best, fewest = identified, math.inf
    for _ in range(_TRIES):
        estimator = Differentiator(**identified.settings(), scale=scale)
        events = np.asarray(estimator.process(seconds(np.asarray(times)), values).events)
        # A glitch among the first samples is unexplained under any L that suits the motion.
        unexplained = np.sum(events[FIRST_SAMPLES + 1 :] == Event.UNEXPLAINED)
        troubles = int(unexplained) + (estimator.acceleration_seen > identified.L)
        if troubles < fewest:
            best, fewest = identified, troubles
        L = round_up(max(2.0 * identified.L, MARGIN * estimator.acceleration_seen))
        if not troubles or L > 1e12:
            break
        identified = replace(identified, L=L, T=deadline(L, identified.noise, identified.survey))
    return best


def deadline(L: float, noise: float, found: Survey) -> float:
    """Propose T: the span 2√(N/L), after which more data no longer narrow the bound."""
    return round_up(max(min(_span(L, noise), found.duration / 4), 10.0 * found.interval, 1e-6))


def _span(L: float, noise: float) -> float:
    return 2.0 * math.sqrt(noise / L) if L else math.inf


def round_up(number: float) -> float:
    """Round up to two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return float(f'{math.ceil(number / unit - 1e-9) * unit:.2g}')
