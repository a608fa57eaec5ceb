"""The level of the noise, and the bandwidth and size of block that it implies with L."""

import math
from typing import Final

from dgf_differentiator.kernel.smoother.constants import Constants

MEMORY: Final = 200.0  # steps or samples, of every long mean in the smoother
# Blocks last this long, over the bandwidth. Longer ones would take more motion for noise, and
# can make a control loop ring; but the first few samples in a block save most of the time.
_BLOCK_LENGTH: Final = 0.3
_SMALL_BLOCK_LENGTH: Final = 0.7
_SMALL_BLOCK: Final = 4.0
_LARGEST_BLOCK: Final = 4096.0


class Level:
    """Innovations are those of the blend, on the mean of a block of samples."""

    def __init__(self) -> None:
        self.mean_h = 0.0  # the mean interval between samples
        self.block = 1.0  # samples to a step of the filters
        self.step_h = 0.0  # their usual duration
        self.gap = 0.0  # an interval longer than this is one
        self.bandwidth = 0.0  # rad/s; the unit of all the others
        self.seen = 0.0  # innovations behind the mean
        self.usual = 0.0  # the mean square innovation
        self.floor = 0.0  # the least that is believed of it
        self.beyond_counts = True  # it is more than rounding to an encoder's counts explains

    def start(self, mean_h: float, noise: float, seen: float) -> None:
        """Assume uniform noise within `noise`, with the weight of `seen` innovations."""
        self.mean_h, self.block, self.seen = mean_h, 1.0, seen
        self.usual = noise * noise / 3.0

    def note_innovation(self, innovation: float, h: float, share: float) -> None:
        """Learn from an innovation over `h` seconds, on a block with `share` of the weight."""
        if h > self.gap:  # most of an innovation across a gap is motion
            share *= (self.gap / h) ** 3.0
        self.seen = seen = self.seen + 1.0
        rate = 2.0 / (seen + 1.0) if seen < 2.0 * MEMORY else 1.0 / MEMORY
        self.usual += rate * (share * innovation * innovation - self.usual)

    def plan(self, c: Constants, L: float, rounding: float, samples: float) -> None:
        """Choose the block and the bandwidth.

        Over a time τ, an acceleration of L moves the signal by about L τ², while the noise σ
        averages down to σ √(h / τ). They balance at 1 / τ = (L² / σ² h)^(1/5).
        """
        block = self.block
        if samples >= 12.0:
            per_unit = 1.0 / (self.bandwidth * self.mean_h)
            wanted = max(
                _BLOCK_LENGTH * per_unit, min(_SMALL_BLOCK_LENGTH * per_unit, _SMALL_BLOCK)
            )
            wanted = min(wanted, samples / 8.0, 2.0 * block)
            if wanted > 1.25 * block + 0.25 or wanted < 0.7 * block:
                # An even block cancels alternating noise, the worst kind for a difference.
                block = 1.0 if wanted < 1.5 else min(2.0 * ((wanted + 1.0) // 2.0), _LARGEST_BLOCK)
                self.usual *= self.block / block
                self.block = block
        self.step_h = step_h = block * self.mean_h
        self.gap = 1.5 * step_h
        travel = L * step_h * step_h
        self.floor = 1e-12 * travel * travel + rounding * rounding + 1e-150
        signal_to_noise = travel / (math.sqrt(self.usual + self.floor) + travel / c.saturation)
        self.bandwidth = (signal_to_noise + 1e-12) ** 0.4 / step_h
