"""Learning the noise bound, and telling noise from a glitch or a jump.

Each sample has a *need*: the least noise bound under which it agrees with the past, given L.
The bound in use is twice the recent peak of that, or of the scatter between samples. What counts
as a glitch is judged against the *usual* need, which only needs that recur can raise.
"""

from dataclasses import dataclass
import math

from dgf_differentiator.kernel.scatter import (
    Scatter,
    count_size,
    is_clean,
    white_noise,
)

MARGIN = 2.0
_BLOCK = 16  # samples that changed; a signal at rest shows nothing of its noise
_PEAK_KEPT = 0.8  # per block
_MEMORY = 20.0  # s, in which the usual need falls by e
_MOST_FALL = 0.03  # per block, for slow sensors
# Times the usual need. Skipping a sample costs little, and a restart costs ready.
_GLITCH, _JUMP = 2.5, 6.0
# In units of L T², the distance that matters to whoever chose L and T.
PRIOR = 7.5e-4  # assumed until the data show better, and never a jump
_FIRST_STEP = 6e-3  # an encoder's first count from rest
_WANDER = 0.03  # the most that may be learnt from bends that the scatter does not show
_COARSEST = 0.25  # half the largest count of an encoder
_WANDER_PER_WHITE = 16.0
# A burst of glitches can fill the scatter. So a rise by this factor is on trial for some blocks.
_SUDDEN, _TRIAL_BLOCKS = 10.0, 3


@dataclass(slots=True)
class Noise:
    """What has been learnt. All are needs, except `size`."""

    learning: bool = False
    size: float = 0.0  # L T²
    most: float = math.inf
    usual: float = 0.0
    peak: float = 0.0
    white: float = 0.0  # the scatter, when it was last looked at
    hidden: float = 0.0  # the mean scatter, which shows noise that L would explain away
    blocks: int = 0
    unproven: float = 0.0  # taken on trust before there were samples enough to judge it
    echo: float = 0.0  # what the samples after an unusual one may need, to get back on course
    echo_rising: bool = False
    echo_until: int = 0  # by the scatter's count
    stair: float = 0.0  # the last step from rest
    stair_from: float = math.nan
    stairs: float = 0.0  # half the size of steps from rest that recur
    moved: bool = False
    trial: int = 0  # blocks until a sudden rise of the usual need is judged
    before_trial: float = 0.0
    withdrawn: float = 0.0  # the last rise that did not last; if it recurs, it stays
    # The largest needs of this block, of the one before, and of those before that.
    block: float = 0.0
    last_block: float = 0.0
    earlier: float = 0.0
    filled: int = 0
    seconds: float = 0.0


def level(noise: Noise) -> float:
    """Return the noise bound to use."""
    return MARGIN * max(noise.usual, noise.peak, noise.hidden)


def tolerance(noise: Noise, bend: float, skippable: bool) -> float:
    """Return the largest need that passes for noise. `bend` is what L allows per step."""
    least = (PRIOR if noise.moved else _FIRST_STEP) * noise.size
    return (_GLITCH if skippable else _JUMP) * noise.usual + bend + least


def ceiling(noise: Noise, bend: float) -> float:
    """Return the largest need that may be learnt. Too small an L would raise it without end."""
    wander = max(_WANDER * noise.size, _WANDER_PER_WHITE * noise.white, MARGIN * noise.stairs)
    return min(wander + bend, noise.most)


def look_at_scatter(noise: Noise, scatter: Scatter, need: float, unit: float) -> None:
    """Learn at once from a large need, as far as most recent samples share it.

    `unit` is the size of 1 in a moving signal of whole numbers, and otherwise 0.
    """
    white = white_noise(scatter)
    # A jump bends two steps and a glitch three. At the start there has been no time for more.
    half_count = 0.5 * count_size(scatter, 2 if noise.unproven > 0.0 else 5)
    if unit > 0.0 and abs(count_size(scatter, 1) - unit) < 1e-6 * unit:
        half_count = 0.5 * unit
    known = noise.usual
    if half_count <= _COARSEST * noise.size:
        white, known = max(white, half_count), max(known, min(half_count, need))
    if noise.trial == 0 and min(need, white) > _SUDDEN * max(known, noise.withdrawn):
        noise.trial, noise.before_trial = _TRIAL_BLOCKS, known
    noise.white = max(noise.white, white)
    noise.usual = max(noise.usual, min(need, white, noise.most))


def end_trial(noise: Noise, scatter: Scatter) -> None:
    """Withdraw a sudden rise of the usual need, if the samples since do not bear it out."""
    shown = max(noise.block, white_noise(scatter), 0.5 * count_size(scatter, 1))
    if noise.usual > _SUDDEN * shown:
        noise.withdrawn, noise.usual = noise.usual, max(noise.before_trial, shown)
        noise.white, noise.hidden = min(noise.white, noise.usual), min(noise.hidden, shown)


def take_on_trust(noise: Noise, need: float) -> None:
    """Take a large need that it is too early to judge. Ready must wait meanwhile."""
    noise.unproven = max(noise.unproven, need)
    noise.peak = max(noise.peak, need)


def expect_echo(noise: Noise, scatter: Scatter, need: float, rising: bool) -> None:
    """Take an unusual need that passed. If it was a glitch, the way back needs twice as much."""
    if need > 2.0 * noise.usual and scatter.count > noise.echo_until:
        noise.echo, noise.echo_until = 3.0 * need, scatter.count + 2
        noise.echo_rising = not rising


def note_stair(noise: Noise, origin: float, change: float) -> None:
    """Take a step from rest. Two alike from different places are an encoder's counts."""
    half = 0.5 * abs(change)
    alike = 0.5 * half <= noise.stair <= 2.0 * half
    if alike and origin != noise.stair_from and half <= _COARSEST * noise.size:
        noise.stairs = max(noise.stairs, min(half, noise.stair))
        noise.usual = max(noise.usual, min(half, noise.stair))
    noise.stair, noise.stair_from = half, origin


def learn(noise: Noise, need: float, h: float, changed: bool) -> bool:
    """Take an accepted sample's need. Return whether that ended a block."""
    if need > noise.block:
        noise.block = need
        noise.peak = max(noise.peak, need)
    if changed:
        noise.filled += 1
        noise.seconds += h
    return noise.filled >= _BLOCK


def end_block(noise: Noise, scatter: Scatter) -> float:
    """Let the needs fade, and return the share that is kept of slowly fading ones."""
    kept = 1.0 - min(noise.seconds / _MEMORY, _MOST_FALL)
    if noise.trial > 0:
        noise.trial -= 1
        if noise.trial == 0:
            end_trial(noise, scatter)
    # One glitch can straddle two blocks, so only a block before those bears it out.
    noise.usual = max(kept * noise.usual, min(noise.block, noise.earlier))
    noise.earlier = max(_PEAK_KEPT * noise.earlier, noise.last_block)
    fresh = scatter.count <= noise.echo_until or noise.unproven > 0.0
    noise.peak = noise.peak if fresh else max(_PEAK_KEPT * noise.peak, noise.block)
    if is_clean(scatter):
        if noise.blocks % 4 == 0:
            white = min(white_noise(scatter), noise.most)
            noise.hidden += (white - noise.hidden) / min(noise.blocks // 4 + 1, 8)
        noise.blocks += 1
    if noise.peak < 1e-15 * noise.size:
        noise.peak = 0.0
    noise.white *= kept
    noise.stairs *= kept
    noise.withdrawn *= kept
    noise.last_block, noise.block = noise.block, 0.0
    noise.filled, noise.seconds = 0, 0.0
    return kept
