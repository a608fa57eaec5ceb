"""What the samples teach: the count, the noise and the acceleration, and so the N and L to use."""

import math
from typing import Final

from dgf_differentiator.kernel.acceleration import Acceleration
from dgf_differentiator.kernel.config import KernelConfig
from dgf_differentiator.kernel.noise import FIRST_SAMPLES, LARGE, Maxima, Residuals
from dgf_differentiator.kernel.quantisation import Quantisation, Staircase
from dgf_differentiator.kernel.sample import Sample

_HEADROOM: Final = 3.0  # the L in use over the acceleration seen, of which noise hides a part
_MOST_L: Final = 30.0  # the L in use over the user's
_MOST_RISE: Final = 4.0  # per sample. Motion gives evidence on every sample, and a fault seldom
_SHORTEST_SPAN: Final = 0.25  # of 2√(N/L). Faster motion is vibration, to be averaged out
_L_MEMORY: Final = 120.0  # times T, in which a raised L falls by e
_L_UPDATES: Final = 16  # samples between two steps of that fall
_MARGIN: Final = 2.0  # the N in use over what a sample required
_PEAK_KEPT: Final = 0.8  # per 16 residuals


class Learner:
    """Sizes are in the signal's unit."""

    def __init__(self, config: KernelConfig | None = None) -> None:
        self.config = config or KernelConfig()
        self.L = 0.0  # in use
        self.noise = 0.0  # the N in use
        self.usual = 0.0  # the noise bound that the sensor keeps to
        self.white = 0.0  # the same, without any vibration
        self.peak = 0.0  # the one that recent samples called for
        self.required = Maxima()  # the least that accepted samples needed; 0 for exact data
        # A vibration that takes ten samples or more is too smooth to show in the residuals.
        self.swings = Maxima()  # the noise that second differences of changing sign needed
        self.assumed = 0.0  # the configuration's assumed noise, until the sensor has shown its own
        self.early_excess = 0.0  # the most that the first samples required, if far above that
        self.step = 0.0  # an encoder's count, or a staircase's step if that is larger
        self.samples = 0
        self.seen = 0.0  # the acceleration that the newest sample showed
        self.most_seen = 0.0
        self.residuals = Residuals()
        self.quantisation = Quantisation()
        self._staircase = Staircase()
        self._acceleration = Acceleration()
        self._time = 0.0  # of the newest sample that was learnt from
        self._u = 0.0
        self._unfaded = 0.0  # seconds for which L has yet to fall

    def forget(self, screened_at_once: bool) -> None:
        """Go back to what is assumed before any data."""
        config = self.config
        self.residuals, self.quantisation = Residuals(), Quantisation()
        self.required, self.swings = Maxima(), Maxima()
        self._staircase, self.step = Staircase(), 0.0
        self.L, self.assumed = config.L, config.assumed_noise
        self.peak = self.early_excess = self.seen = self.most_seen = 0.0
        self.usual = self.white = self.assumed
        self.samples = FIRST_SAMPLES if screened_at_once or config.contested else 0
        if config.learns_noise:
            self.noise = self.usual

    def restart(self, time: float, u: float) -> None:
        """Begin a run at a sample, and keep what has been learnt."""
        self._time, self._u = time, u
        self.residuals.restart()
        self._acceleration.restart()

    def learn(self, sample: Sample, usual_h: float, magnitude: float) -> bool:
        """Learn from a sample that is no outlier. Return whether N or L may have changed."""
        config, h, change = self.config, sample.time - self._time, sample.u - self._u
        if h <= 0.0 or config.contested:  # the scatter between rival publishers is not noise
            return False
        self._time, self._u = sample.time, sample.u
        self.step = self.quantisation.update(change, 1e-13 * magnitude)
        if not config.learns_noise:
            return False
        self.samples += 1
        height = self._staircase.update(change)
        if height > self.step:
            self.step = height
        changed = self.residuals.update(h, change)
        if changed and self.residuals.ends_period():
            self.peak *= _PEAK_KEPT
            self.required.end_period()
            self.swings.end_period()
        if changed or self.step > self.usual:
            self.update_noise()
            changed = True
        if self.L > config.L:
            changed = self._fade(h) or changed
        self.seen = 0.0
        if sample.time - self._acceleration.time > 0.5 * usual_h:  # not a bunched stamp
            shortest = 0.0
            if config.learns_L and config.L > 0.0:
                shortest = _SHORTEST_SPAN * 2.0 * math.sqrt(self.usual / config.L)
            noise = 0.5 * self.usual + sample.rounding
            seen = self._acceleration.update(sample.time, sample.u, noise, self.L, shortest)
            self.swings.note(self._acceleration.swing - sample.rounding)
            if seen > 0.0 and self.early_excess == 0.0:
                changed = self._take_acceleration(seen) or changed
        return changed

    def update_noise(self) -> None:
        """Update the usual noise and the N in use. Neither is below the value's `step`."""
        count, shown = self.quantisation.count, self.residuals.recorded >= FIRST_SAMPLES
        self.assumed = 0.0 if shown else self.config.assumed_noise
        least = self.step if count > 0.0 else max(self.step, self.assumed)
        self.usual = self.white = max(self.residuals.bound(), least)
        if self.config.learns_L:  # where L is a promise, a vibration beyond it must drop ready
            self.usual = max(self.white, _MARGIN * self.swings.lasting)
        self.noise = max(self.usual, self.peak)

    def allow_for(self, required: float) -> bool:
        """Take an accepted sample that fits the past only with `required` noise.

        Return whether that is near enough to the N in use to raise it.
        """
        if self.early_excess == 0.0:
            self.required.note(required)
        if required <= self.noise / _MARGIN:
            return False
        self.peak = max(self.peak, max(required, min(_MARGIN * required, LARGE * self.usual)))
        self.noise = max(self.usual, self.peak)
        return True

    def most_acceleration(self) -> float:
        """Return the acceleration beyond which L is no usable guide to the signal."""
        return _HEADROOM * self.config.L * (_MOST_L if self.config.learns_L else 1.0)

    def note_early(self, sample: Sample) -> None:
        """Note one of the first samples, which cannot be screened yet."""
        if sample.required > LARGE * self.config.assumed_noise:
            self.early_excess = max(self.early_excess, sample.required)

    def first_samples_fit(self) -> bool:
        """Judge the first samples by the noise that all of them have shown."""
        required, self.early_excess = self.early_excess, 0.0
        if required <= LARGE * max(self.usual, self.config.assumed_noise):
            return True
        self.peak, self.required = 0.0, Maxima()
        self.update_noise()
        return False

    def _take_acceleration(self, seen: float) -> bool:
        """Note an acceleration, and return whether it has raised the L in use."""
        self.seen = seen
        L = min(min(_HEADROOM * seen, _MOST_RISE * self.L), _MOST_L * self.config.L)
        if not self.config.learns_L or L <= self.L:
            return False
        self.L = L
        return True

    def _fade(self, h: float) -> bool:
        """Let a raised L fall, whether the value changes or not. Return whether it did."""
        self._unfaded += h
        if self.samples % _L_UPDATES:
            return False
        kept = math.exp(-self._unfaded / (_L_MEMORY * self.config.T))
        self.L, self._unfaded = max(self.config.L, kept * self.L), 0.0
        return True
