"""What the estimator's screen makes of a recording: glitches, steps, impacts and sudden stops."""

import math
from typing import NamedTuple

import numpy as np

from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.identify.triples import Samples
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.held import KEPT
from dgf_differentiator.kernel.noise import FIRST_SAMPLES

_LONGEST_GLITCH = 10  # samples
_T_IN_SAMPLES = 50  # it sets the noise that is assumed at first
_SETTLED = 0.15  # of a step: the most that a sample past it may still change by


class Verdict(NamedTuple):
    """The screen's `event` concerns the samples from `first` to before `end`."""

    event: Event
    first: int
    end: int


class Screened(NamedTuple):
    """The verdicts on surprises, an encoder's count or 0, and the most acceleration seen."""

    verdicts: list[Verdict]
    quantum: float
    acceleration: float


def screened(
    samples: Samples, L: float, wrap: float | None, glitches: list[Verdict] | None = None
) -> Screened:
    """Run the screen, which raises L by itself. Each of the samples' runs starts it anew.

    It waits out long glitches. Once the `glitches` are known it skips them, and waits only as long
    as the node would, which tells an impact from a step better.
    """
    t, x, runs = samples
    skipped = np.zeros(len(x), dtype=bool)
    for _, first, end in glitches or ():
        skipped[first:end] = True
    timeout = 2.0 * _LONGEST_GLITCH * float(samples.steps().max())
    steps = np.where(np.diff(runs) == 0, np.diff(t), 2.0 * timeout)
    estimator = Differentiator(
        L=min(max(L, 1e-12), 1e12),
        T=min(max(_T_IN_SAMPLES * float(np.median(samples.steps())), 1e-6), 1e6),
        smoothing=True,
        wrap=wrap,
        timeout=min(max(timeout, 1e-6), 1e12),
        max_outliers=_LONGEST_GLITCH if glitches is None else None,
        repeats='rest',
    )
    result = estimator.process(np.append(0.0, np.cumsum(steps)), np.where(skipped, np.nan, x))
    events, verdicts = np.append(np.asarray(result.events), Event.UNUSED), [*(glitches or ())]
    ends = np.flatnonzero(events != Event.HELD)
    firsts = np.append(0, ends[:-1] + 1)
    for first, at in np.transpose([firsts, ends])[
        (events[ends] > Event.EXPECTED) | (ends > firsts)
    ]:
        # The screen is surprised by an encoder's first counts, which are no fault in hindsight.
        bends = np.abs(np.diff(x[max(first - FIRST_SAMPLES, 0) : at + 2], 2))
        if events[at] == Event.REST or bends.max(initial=0.0) > 2.5 * estimator.resolution:
            verdicts.append(_verdict(Event(events[at]), int(first), int(at), x))
    return Screened(
        sorted(verdicts, key=lambda v: v.first), estimator.resolution, estimator.acceleration_seen
    )


def _verdict(event: Event, first: int, at: int, x: np.ndarray) -> Verdict:
    """Return which samples are to be left out, given that those from `first` on were held."""
    if event in (Event.UNUSED, Event.EXPECTED):  # the run ended before any verdict
        return Verdict(Event.UNEXPLAINED, first, at)
    if event is Event.UNEXPLAINED:  # with none held, one of a run's first samples was wrong
        return Verdict(event, first if first < at else max(at - FIRST_SAMPLES, 0), at + 1)
    if event in (Event.STEP, Event.JUMP):  # only the newest few were judged to lie beyond it
        changes = np.diff(x[first : at + 1])
        unrest = np.abs(
            changes[: 1 - KEPT] - np.median(changes[1 - KEPT :]) if len(changes) else []
        )
        moving = np.flatnonzero(unrest > _SETTLED * math.fabs(x[at] - x[first - 1]))
        return Verdict(event, first, first + (int(moving[-1]) + 1 if len(moving) else 0))
    return Verdict(event, first, at)


def without(samples: Samples, verdicts: list[Verdict]) -> tuple[Samples, np.ndarray]:
    """Return the samples, broken at every sudden change, and a mask of those that are sound."""
    sound, starts = np.ones(len(samples.t), dtype=bool), np.zeros(len(samples.t) + 1, dtype=bool)
    for event, first, end in verdicts:
        if event in (Event.OUTLIER, Event.STEP, Event.JUMP, Event.UNEXPLAINED):
            sound[first:end] = False
        starts[first] = event not in (Event.OUTLIER, Event.NOISE)
    return samples.broken(starts[:-1]), sound
