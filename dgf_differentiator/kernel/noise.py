"""How noisy is the sensor? A high quantile of its recent innovations.

An innovation is a sample's distance from the parabola through the three before it. Neither an
acceleration nor the estimator's own lag shows in that, and rare events cannot move the quantile.
"""

import math
from typing import Final

FIRST_SAMPLES: Final = 12  # before these there is no telling noise from a jump
LARGE: Final = 4.0  # times what noise and L explain
# Until a sensor has shown its noise, it is taken to be what a difference over this many seconds
# would average out. That lets an encoder's first count pass.
FIRST_SPAN: Final = 0.04

_WINDOW: Final = 64
_REVIEW: Final = 16
_ABOVE: Final = _WINDOW // 5  # innovations above the quantile
_SPOILT: Final = 4  # innovations by one glitch
_QUANTILE_TO_BOUND: Final = 4.9  # 3.5 standard deviations, for Gaussian noise
_MARGIN: Final = 2.0
_PEAK_KEPT: Final = 0.8  # per review


class Noise:
    """What has been learnt. Sizes are in the signal's unit."""

    def __init__(self) -> None:
        self.learning = False
        self.prior = 0.0
        self.most = math.inf  # beyond this there is no signal
        self.usual = 0.0  # the bound that the quantile gives
        self.peak = 0.0  # the bound that recent samples called for
        self.unproven = 0.0  # the most that the first samples called for, beyond the prior
        self.samples = 0
        self.recorded = 0
        self.innovations = [0.0] * _WINDOW
        self.largest = [0.0] * (_ABOVE + 1)  # room to sort in
        # The parabola so far, as divided differences, and its two intervals; 0 for none yet.
        self.slope = 0.0
        self.curvature = 0.0
        self.h = 0.0
        self.h_before = 0.0


def note_innovation(noise: Noise, h: float, change: float) -> bool:
    """Take a sample that is `change` from the last. Return whether a review is due."""
    a, b, slope = noise.h_before, noise.h, change / h
    curvature = (slope - noise.slope) / (b + h)
    # Scaled to the least noise that would put the four samples on one parabola.
    size = 0.5 * abs(curvature - noise.curvature) * a * b * h / (a + h)
    noise.slope, noise.curvature = slope, curvature
    noise.h, noise.h_before = h, b
    noise.samples += 1
    if change == 0.0 or a == 0.0:  # a sensor at rest shows nothing of its noise
        return False
    noise.innovations[noise.recorded % _WINDOW] = size
    noise.recorded += 1
    if noise.recorded % _REVIEW == 0:
        noise.peak *= _PEAK_KEPT
        return True
    return noise.recorded < _REVIEW


def usual_noise(noise: Noise, count: float) -> float:
    """Return the bound that the innovations give, and never less than an encoder's `count`."""
    size = min(noise.recorded, _WINDOW)
    rank, largest = max(size // 5, _SPOILT), noise.largest
    for place in range(rank + 1):
        largest[place] = 0.0
    for innovation in noise.innovations:  # those not yet recorded are 0
        if innovation > largest[rank]:
            place = rank
            while place > 0 and largest[place - 1] < innovation:
                largest[place] = largest[place - 1]
                place -= 1
            largest[place] = innovation
    unknown = size < FIRST_SAMPLES and count == 0.0
    return max(_QUANTILE_TO_BOUND * largest[rank], count, noise.prior if unknown else 0.0)


def peak_for(noise: Noise, required: float) -> float:
    """Return the bound to use after a sample that fits the past only with `required` noise."""
    return max(required, min(_MARGIN * required, LARGE * noise.usual))
