"""Signs that a setting would help. They change no estimate; diagnostics put them into words."""

import math

from dgf_differentiator.kernel.estimator import Estimator
from dgf_differentiator.kernel.sample import Sample


class Symptoms:
    """Counts are of accepted samples."""

    def __init__(self) -> None:
        self.top_speed = 0.0
        self.fast_noise = 0.0  # the mean learnt noise near the top speed, and well below it
        self.fast_reviews = 0
        self.slow_noise = 0.0
        self.slow_reviews = 0
        self.bunched = 0  # intervals far below the mean
        self.repeated = 0
        self.least_step = math.inf  # after a repeat
        self.leaps = 0  # steps after a repeat that were several times that
        self.jump = 0.0  # the last one, in the field's unit
        self.jump_from = 0.0
        self.jump_travel = 0.0  # the change that was expected instead
        self.glitches = 0  # restarts that the next samples undid

    def note_sample(self, bunched: bool, change: float, repeats: int) -> None:
        """Take a `change` after `repeats`: one count on an encoder, any size on a slow sensor."""
        self.bunched += bunched
        if change == 0.0:
            self.repeated += 1
        elif repeats > 0:
            self.least_step = min(self.least_step, abs(change))
            self.leaps += abs(change) > 3.5 * self.least_step

    def note_noise(self, noise: float, speed: float) -> None:
        """Take the learnt noise. Wrong stamps act as noise that grows with the speed."""
        self.top_speed = top = max(0.995 * self.top_speed, speed)
        if speed > 0.6 * top:
            self.fast_reviews += 1
            self.fast_noise += (noise - self.fast_noise) / min(self.fast_reviews, 10)
        elif speed < 0.3 * top:
            self.slow_reviews += 1
            self.slow_noise += (noise - self.slow_noise) / min(self.slow_reviews, 10)

    def note_jump(self, estimator: Estimator, first: Sample) -> None:
        """Take the first sample beyond a step in the value."""
        run, moving = estimator.run, estimator.certain_speed() > 0.0
        travel = (first.time - estimator.clock.now) * estimator.trend() if moving else 0.0
        jump = first.raw - run.raw
        if run.count <= 2 and self.jump != 0.0:
            self.glitches += 1
            jump = 0.0
        self.jump, self.jump_from, self.jump_travel = jump, run.raw, travel / run.config.scale
