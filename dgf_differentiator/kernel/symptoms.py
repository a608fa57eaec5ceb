"""Signs that a setting would help. They change no estimate; diagnostics put them into words."""

from dataclasses import dataclass
import math


@dataclass(slots=True)
class Symptoms:
    """Needs are as in `noise`."""

    strain: float = 0.0  # the need that several samples in a row had, all to one side
    streak: int = 0
    streak_need: float = 0.0
    streak_end: int = 0
    streak_rising: bool = False
    speed: float = 0.0  # at the end of the last block
    top_speed: float = 0.0
    fast_need: float = 0.0  # a block's mean need at speed
    fast_blocks: int = 0
    slow_need: float = 0.0
    slow_blocks: int = 0
    bunched: int = 0  # intervals far below the mean
    repeated: int = 0  # accepted samples with the value of the one before
    least_step: float = math.inf  # from rest
    leaps: int = 0  # steps from rest that were several times that
    jump: float = 0.0  # the last one, in the field's unit
    jump_from: float = 0.0
    jump_step: float = 0.0  # the change that was expected instead
    glitches: int = 0  # restarts that the next samples undid


def note_bend(symptoms: Symptoms, need: float, rising: bool, count: int) -> None:
    """Take a large need, of sample number `count`. Noise pulls both ways, and motion one."""
    if count == symptoms.streak_end + 1 and rising == symptoms.streak_rising:
        symptoms.streak += 1
        if symptoms.streak >= 4:
            symptoms.strain = max(symptoms.strain, min(need, symptoms.streak_need))
    else:
        symptoms.streak = 1
    symptoms.streak_need, symptoms.streak_end, symptoms.streak_rising = need, count, rising


def note_block(symptoms: Symptoms, need: float, speed: float, kept: float) -> None:
    """Take a block's need. An error in the stamps acts as noise in proportion to the speed."""
    symptoms.strain *= kept
    symptoms.top_speed = top = max(kept * symptoms.top_speed, min(speed, symptoms.speed))
    if min(speed, symptoms.speed) > 0.6 * top:
        symptoms.fast_blocks += 1
        symptoms.fast_need += (need - symptoms.fast_need) / min(symptoms.fast_blocks, 10)
    elif max(speed, symptoms.speed) < 0.4 * top:
        symptoms.slow_blocks += 1
        symptoms.slow_need += (need - symptoms.slow_need) / min(symptoms.slow_blocks, 10)
    symptoms.speed = speed


def note_leap(symptoms: Symptoms, step: float) -> None:
    """Take the size of a step from rest. An encoder's are one count; a slow sensor's are any."""
    symptoms.least_step = min(symptoms.least_step, step)
    if step > 3.5 * symptoms.least_step:
        symptoms.leaps += 1


def note_jump(symptoms: Symptoms, origin: float, jump: float, step: float, count: int) -> None:
    """Take a jump that ended a run of `count` samples."""
    if count <= 2 and symptoms.jump != 0.0:
        symptoms.glitches += 1
        jump = 0.0
    symptoms.jump, symptoms.jump_from, symptoms.jump_step = jump, origin, step
