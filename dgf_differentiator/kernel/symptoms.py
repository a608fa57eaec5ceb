"""Signs that a setting would help. They change no estimate; diagnostics put them into words."""

from dataclasses import dataclass
import math


@dataclass(slots=True)
class Symptoms:
    """Counts are of accepted samples."""

    top_speed: float = 0.0
    fast_noise: float = 0.0  # the mean learnt noise near the top speed, and well below it
    fast_reviews: int = 0
    slow_noise: float = 0.0
    slow_reviews: int = 0
    bunched: int = 0  # intervals far below the mean
    repeated: int = 0
    least_step: float = math.inf  # after a repeat
    leaps: int = 0  # steps after a repeat that were several times that
    jump: float = 0.0  # the last one, in the field's unit
    jump_from: float = 0.0
    jump_travel: float = 0.0  # the change that was expected instead
    glitches: int = 0  # restarts that the next samples undid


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
