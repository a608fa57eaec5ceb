"""Signs that a setting would help. They change no estimate; diagnostics put them into words."""

import math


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


def note_sample(symptoms: Symptoms, bunched: bool, change: float, repeats: int) -> None:
    """Take a `change` after some `repeats`: one count on an encoder, any size on a slow sensor."""
    symptoms.bunched += bunched
    if change == 0.0:
        symptoms.repeated += 1
    elif repeats > 0:
        symptoms.least_step = min(symptoms.least_step, abs(change))
        symptoms.leaps += abs(change) > 3.5 * symptoms.least_step


def note_noise(symptoms: Symptoms, noise: float, speed: float) -> None:
    """Take the learnt noise. An error in the stamps acts as noise in proportion to the speed."""
    symptoms.top_speed = top = max(0.995 * symptoms.top_speed, speed)
    if speed > 0.6 * top:
        symptoms.fast_reviews += 1
        symptoms.fast_noise += (noise - symptoms.fast_noise) / min(symptoms.fast_reviews, 10)
    elif speed < 0.3 * top:
        symptoms.slow_reviews += 1
        symptoms.slow_noise += (noise - symptoms.slow_noise) / min(symptoms.slow_reviews, 10)


def note_jump(symptoms: Symptoms, origin: float, jump: float, travel: float, count: int) -> None:
    """Take a jump after a run of `count` samples."""
    if count <= 2 and symptoms.jump != 0.0:
        symptoms.glitches += 1
        jump = 0.0
    symptoms.jump, symptoms.jump_from, symptoms.jump_travel = jump, origin, travel
