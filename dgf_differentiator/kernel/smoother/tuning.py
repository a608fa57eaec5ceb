"""The filter bank's constants, and its gains for the present rate of samples."""

import math

from dgf_differentiator.kernel.smoother.state import DESIGNS, Smoother

# These and the table of filters were fitted together, over the signals that docs/benchmarks.md
# names. Rates and memories are in the bank's unit of time, span × (interval / span)^exponent.
UNIT_EXPONENT = 0.225
BLOCK_SCALE = 0.247
YOUTH = 1.27
PULL_RATE = 0.538
SHARPNESS = 0.12  # log odds lost for a miss of the usual size
FORGETTING = 0.21
SCORE_CAP = 22.0
VARIANCE_MEMORY = 856.0
VARIANCE_FLOOR = 5.12e-06  # of N²
NEAR_SPANS = 0.396
NEAR_SHARPNESS = 0.0787
FAR_SPANS = 4.53
FAR_SHARPNESS = 0.0693
FAR_FORGETTING = 0.00358
STANDING_CAP = 5.29
MISS_MEMORY = 91.1
JITTER_SHARE = 0.721  # of the jitter that must lie in the stamps before they are corrected
SHIFT_DECAY = 0.979  # per sample; in the long run the stamps are right


def tune_bank(s: Smoother, span: float) -> None:
    """Choose the block size and the judges' windows, and place each filter's poles."""
    pace = s.pace
    # An even block cancels alternating noise, the worst kind for a difference.
    pairs = min(BLOCK_SCALE * math.sqrt(span / pace), s.samples / 16.0) // 1.0
    s.block = max(2.0 * pairs, 1.0)
    s.stride = stride = s.block * pace
    span = max(span, 0.1 * stride)
    s.phase = phase = stride / (span * (pace / span) ** UNIT_EXPONENT)
    s.pull = PULL_RATE * phase / (1.0 + PULL_RATE * phase)
    s.near.window = max((NEAR_SPANS * span / stride + 0.5) // 1.0, 2.0)
    s.far.window = max((FAR_SPANS * span / stride + 0.5) // 1.0, 6.0)
    s.retune_at = s.steps + min(0.15 * s.steps, 100.0)
    # A young filter cannot remember more than it has seen.
    youth = YOUTH * stride / (s.time - s.born + stride)
    for index in range(len(DESIGNS)):
        f = s.bank[index]
        bandwidth, c1, c2, c3, c4, c5 = DESIGNS[index]
        w = min(max(bandwidth * phase, youth * (f.order + 0.5)), 2.0)  # 2 is a finite difference
        w2 = w * w
        c1, c2, c3, c4, c5 = c1 * w, c2 * w2, c3 * w2 * w, c4 * w2 * w2, c5 * w2 * w2 * w
        # The gains whose error dynamics are the bilinear map of that polynomial.
        scale = 1.0 / (1.0 + c1 / 2.0 + c2 / 4.0 + c3 / 8.0 + c4 / 16.0 + c5 / 32.0)
        second = c3 + 5.0 * c5 / 12.0
        f.k0 = scale * (c1 + second / 4.0 - c5 / 24.0)
        f.k1 = scale / stride * (c2 + c4 / 3.0)
        f.k2 = scale / stride / stride * second
        f.k3 = scale / stride / stride / stride * c4
        f.k4 = scale / stride / stride / stride / stride * c5
