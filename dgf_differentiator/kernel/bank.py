"""A bank of polynomial tracking filters, blended by how well each has been forecasting.

Slow filters of high order suit smooth motion, and fast ones of low order suit corners. Scores
are capped, so a filter can win again quickly, and a filter at the cap is pulled toward the
blend, so that it is in a fit state when its turn comes.
"""

import math

from dgf_differentiator.kernel.layout import NOISE, ROUNDING, SPAN, Vector
from dgf_differentiator.kernel.smoother_layout import (
    AHEAD,
    BANK_TIME,
    BLEND,
    BLOCK,
    BORN,
    DESIGNS,
    FORECASTS,
    GAINS,
    MEMBERS,
    PACE,
    PHASE,
    RETUNE_AT,
    RING,
    SAMPLES,
    SCORE,
    STEPS,
    STRIDE,
    TARGETS,
    VARIANCE,
    WEIGHT,
)

# These and the filters were fitted once, over many signals; docs/benchmarks.md says which.
# Times are in the bank's unit, which lies between the sampling interval and 2 √(N / L).
_BLOCK_SCALE = 0.236
_SHORTEST_SPAN = 0.42  # blocks
_UNIT_EXPONENT = 0.19
_HORIZON = 0.21  # spans
_YOUTH = 1.23
_FASTEST = 2.0  # bandwidth times stride; 2 is a finite difference
_SHARPNESS = 0.5
_SCORE_CAP = 10.0
_FORGETTING = 0.015
_PULL = 1.0
_VARIANCE_MEMORY = 46.0
_VARIANCE_FLOOR = 2e-5  # of N²


def start_bank(s: Vector, now: float, age: float, u: float, slope: float) -> None:
    """Start every filter at the value `u` and `slope`, as if it had `age` seconds of data."""
    s[BANK_TIME] = now
    s[BORN] = now - age
    s[STEPS] = 1.0
    s[VARIANCE] = s[NOISE] * s[NOISE]
    s[BLEND], s[BLEND + 1], s[BLEND + 2], s[BLEND + 3], s[BLEND + 4] = u, slope, 0.0, 0.0, 0.0
    for i, _, _ in MEMBERS:
        s[i], s[i + 1], s[i + 2], s[i + 3], s[i + 4] = u, slope, 0.0, 0.0, 0.0
        s[i + SCORE] = 0.0
        s[i + WEIGHT] = 1.0 / len(MEMBERS)
    tune_bank(s)


def tune_bank(s: Vector) -> None:
    """Choose the block size, and place each filter's poles for the present rate of samples."""
    pace = s[PACE]
    # An even block cancels alternating noise, the worst kind for a difference.
    block = max(
        2.0 * (min(math.sqrt(s[SPAN] / pace) * _BLOCK_SCALE, s[SAMPLES] / 16.0) // 1.0), 1.0
    )
    stride = block * pace
    span = max(s[SPAN], _SHORTEST_SPAN * stride)
    unit = span * (pace / span) ** _UNIT_EXPONENT
    s[BLOCK] = block
    s[STRIDE] = stride
    s[PHASE] = stride / unit
    s[AHEAD] = max(1.0, min((_HORIZON * span / stride + 0.5) // 1.0, RING - 1.0))
    s[RETUNE_AT] = s[STEPS] + min(0.15 * s[STEPS], 100.0)
    # A young filter cannot remember more than it has seen.
    youth = _YOUTH * stride / (s[BANK_TIME] - s[BORN] + stride)
    for index in range(len(MEMBERS)):
        i, order, _ = MEMBERS[index]
        bandwidth, c1, c2, c3, c4, c5 = DESIGNS[index]
        w = min(max(bandwidth * s[PHASE], youth * (order + 0.5)), _FASTEST)
        c1, c2, c3, c4, c5 = c1 * w, c2 * w * w, c3 * w * w * w, c4 * w**4.0, c5 * w**5.0
        # The gains whose error dynamics are the bilinear map of that polynomial.
        scale = 1.0 / (1.0 + c1 / 2.0 + c2 / 4.0 + c3 / 8.0 + c4 / 16.0 + c5 / 32.0)
        second = c3 + 5.0 * c5 / 12.0
        s[i + GAINS] = scale * (c1 + second / 4.0 - c5 / 24.0)
        s[i + GAINS + 1] = scale * (c2 + c4 / 3.0) / stride
        s[i + GAINS + 2] = scale * second / (stride * stride)
        s[i + GAINS + 3] = scale * c4 / stride**3.0
        s[i + GAINS + 4] = scale * c5 / stride**4.0


def step_bank(s: Vector, h: float, u: float) -> None:
    """Take a block's mean `u`, `h` seconds after the last one."""
    s[BANK_TIME] += h
    s[STEPS] += 1.0
    blend(s, track(s, h, u))
    if s[STEPS] >= s[RETUNE_AT]:
        tune_bank(s)


def track(s: Vector, h: float, u: float) -> float:
    """Update and score each filter, and return the best score.

    Forecasts reach several blocks ahead: judged one step ahead, a filter that merely follows
    correlated noise would win.
    """
    steps, ahead, stride = s[STEPS], s[AHEAD], s[STRIDE]
    newest, due = int(steps) % RING, int(steps - ahead) % RING
    judged = steps > ahead + 1.0
    late = s[BANK_TIME] - s[TARGETS + due]
    outcome = u - late * (s[BLEND + 1] + s[BLEND + 2] * (h - 0.5 * late))
    reach = ahead * stride
    s[TARGETS + newest] = s[BANK_TIME] + reach
    newest += FORECASTS
    due += FORECASTS
    floor = _VARIANCE_FLOOR * s[NOISE] * s[NOISE] + s[ROUNDING] * s[ROUNDING] + 1e-100
    price = _SHARPNESS / (ahead * (s[VARIANCE] + floor))
    memory = 1.0 / (1.0 + _FORGETTING * s[PHASE])
    h2, r2 = 0.5 * h * h, 0.5 * reach * reach
    h3, r3 = h2 * h / 3.0, r2 * reach / 3.0
    h4, r4 = 0.25 * h3 * h, 0.25 * r3 * reach
    surplus = h - stride
    best, mean_square = math.inf, 0.0

    for i, order, _ in MEMBERS:
        x, v, a, j, q, k0, k1, k2, k3, k4, score, weight = s[i : i + 12]
        if order > 3:
            x += h * v + h2 * a + h3 * j + h4 * q
            miss = u - x
            # A longer interval than usual earns more correction, but never more than in full.
            e = miss * h / (stride + k0 * surplus)
            s[i] = x = x + k0 * e
            s[i + 1] = v = v + h * a + h2 * j + h3 * q + k1 * e
            s[i + 2] = a = a + h * j + h2 * q + k2 * e
            s[i + 3] = j = j + h * q + k3 * e
            s[i + 4] = q = q + k4 * e
            s[i + newest] = x + reach * v + r2 * a + r3 * j + r4 * q
        else:
            x += h * v + h2 * a
            miss = u - x
            e = miss * h / (stride + k0 * surplus)
            s[i] = x = x + k0 * e
            s[i + 1] = v = v + h * a + k1 * e
            s[i + 2] = a = a + k2 * e
            s[i + newest] = x + reach * v + r2 * a
        if judged:
            miss = outcome - s[i + due]
        miss *= miss
        mean_square += weight * miss
        s[i + SCORE] = score = score * memory + price * miss
        if score < best:
            best = score

    rate = max(s[PHASE] / (s[PHASE] + _VARIANCE_MEMORY), 2.0 / (steps + 1.0))
    s[VARIANCE] += rate * (mean_square - s[VARIANCE])
    return best


def blend(s: Vector, best: float) -> None:
    """Weigh the filters by their scores, and pull those at the cap toward the result."""
    total = x = v = a = j = q = 0.0
    for i, _, handicap in MEMBERS:
        score = s[i + SCORE] - best
        if score < _SCORE_CAP:
            s[i + SCORE] = score
            weight = math.exp(-score - handicap)
            total += weight
            x += weight * s[i]
            v += weight * s[i + 1]
            a += weight * s[i + 2]
            j += weight * s[i + 3]
            q += weight * s[i + 4]
            s[i + WEIGHT] = weight
        else:
            s[i + SCORE] = _SCORE_CAP
            s[i + WEIGHT] = 0.0
    share = 1.0 / total if total > 0.0 else math.nan
    s[BLEND] = x = x * share
    s[BLEND + 1] = v = v * share
    s[BLEND + 2] = a = a * share
    s[BLEND + 3] = j = j * share
    s[BLEND + 4] = q = q * share

    pull = _PULL * s[PHASE] / (1.0 + _PULL * s[PHASE])
    for i, order, _ in MEMBERS:
        if s[i + WEIGHT] > 0.0:
            s[i + WEIGHT] *= share
            continue
        s[i] += pull * (x - s[i])
        s[i + 1] += pull * (v - s[i + 1])
        if order > 2:
            s[i + 2] += pull * (a - s[i + 2])
        if order > 3:
            s[i + 3] += pull * (j - s[i + 3])
        if order > 4:
            s[i + 4] += pull * (q - s[i + 4])
