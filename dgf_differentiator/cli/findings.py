"""What `dgf identify` found, in words."""

from collections.abc import Iterator
import math

import numpy as np

from dgf_differentiator.identify import MARGIN, Identified
from dgf_differentiator.identify.survey import Survey
from dgf_differentiator.identify.whole import Findings, usable
from dgf_differentiator.messages.fields import abridge

_MOST_TIMES = 8


class Caution(str):
    """A finding that the user must see, even where the others are left out."""


def of_number(found: Identified, given_L: bool, T: float) -> Iterator[str]:
    """Describe a signal of one number."""
    yield from _stream(found.survey)
    yield _outliers(found.survey)
    yield from _kinds(found)
    if found.survey.quantum:
        yield f'Quantised in steps of {found.survey.quantum:.3g}.'
    if given_L:
        yield f'Under the given L, noise = {found.noise:g} includes a margin of {MARGIN}.'
    else:
        yield f'L = {found.L:g} and noise = {found.noise:g} include a margin of {MARGIN} each.'
    if not found.even_noise:
        yield 'No one bound suits all of the noise, so the file has noise: auto.'
    yield expected_error([found], T)
    if given_L:
        yield from too_small({'': found}, 'L')
    elif not found.moves:
        yield Caution(
            'Warning: the signal barely moves, so L is far too small for a robot that does.'
        )
    elif not found.accelerates:
        yield Caution('Warning: the speed hardly changes, so L is too small for starts and stops.')


def of_components(findings: Findings) -> Iterator[str]:
    """Describe several components in a few lines, naming those that each concerns."""
    found = usable(findings)
    yield from _stream(max((one.survey for one in found.values()), key=lambda s: len(s.times)))
    names: dict[str, list[str]] = {}
    for label, one in found.items():
        glitches = len(one.survey.outliers)
        for line in [*['Outliers were left out.'] * bool(glitches), *_kinds(one)]:
            names.setdefault(line, []).append(label)
    for line, who in names.items():
        yield line if len(who) == len(found) else type(line)(f'{abridge(who)}: {line}')
    shown = [f'{label} {one.L:g}' for label, one in found.items() if one.moves]
    if shown:
        yield f'L of each: {abridge(shown)}.'


def expected_error(found: list[Identified], T: float) -> str:
    """Say how good the estimate is when ready rises."""
    error = max(one.error_at(T) for one in found)
    return (
        f'At T = {T:g} s, expect an error of up to {error:.2g} per second; most are far smaller.'
    )


def still(findings: Findings) -> list[str]:
    """Return the components that show nothing of their L."""
    moving = [label for label, one in usable(findings).items() if one.moves and one.accelerates]
    return [label for label in findings if label not in moving]


def too_small(found: dict[str, Identified], setting: str) -> Iterator[str]:
    """Warn if the recording shows more than the bound that was given."""
    worst = max(found.values(), key=lambda one: one.seen_L - one.L, default=None)
    if worst and worst.accelerates and worst.seen_L > MARGIN * worst.L:
        yield Caution(
            f'Warning: the recording suggests {setting} = {worst.seen_L:.2g} or more. '
            'Under the one given, the rest of the motion counts as noise.'
        )


def _stream(survey: Survey) -> Iterator[str]:
    reasons = {
        'have a stamp no newer than the one before': survey.old_stamps,
        'have no number, or one outside the valid range': survey.unusable - survey.old_stamps,
    }
    why = ', and '.join(f'{count} {reason}' for reason, count in reasons.items() if count)
    yield (
        f'{len(survey.times)} samples over {survey.duration:.4g} s at a rate of '
        f'{1.0 / survey.interval:.4g} Hz, jitter {1e3 * survey.jitter:.2g} ms; '
        f'unusable samples: {survey.unusable}{f", of which {why}" if why else ""}.'
    )
    if survey.old_stamps > 0.05 * len(survey.times):
        yield (
            'Stamps repeat: rows were logged twice, or the clock is coarser than the data. '
            'The first sample at each stamp is used.'
        )
    yield f'Gaps above 3 intervals: {survey.gaps}; the longest interval is {survey.longest:.3g} s.'


def _outliers(survey: Survey) -> str:
    times = ', '.join(f'{time:.2f}' for time in survey.outliers[:_MOST_TIMES])
    more = ' and more' if len(survey.outliers) > _MOST_TIMES else ''
    where = f', left out, at {times} s{more}' if times else ''
    jumps = f' Jumps among them: {survey.jumps}.'
    return f'Outliers: {len(survey.outliers)}{where}.{jumps if survey.jumps else ""}'


def _kinds(found: Identified) -> Iterator[str]:
    survey, stuck = found.survey, found.survey.stuck
    if found.max_speed:
        yield Caution(
            'The signal reaches new speeds at once, so max_speed is twice the top speed seen. '
            'Set it to the real limit: ready falls above it, and sees no sudden speed below it.'
        )
    if survey.steady:
        came = 'come in bursts' if survey.bunched else 'jitter'
        yield f'The stamps {came}, but the values show even sampling: time_source is steady.'
    elif survey.bunched and not survey.old_stamps:
        yield 'The stamps come in bursts, and no steady clock fits the values better.'
    if survey.resent:
        yield 'Measurements are sent again until the next one: repeats is skip.'
    if survey.wrap:
        unsure = survey.wraps == 1 and survey.wrap not in (math.tau, 360.0)
        doubt = ' Check it: one wrap looks like a reset.' if unsure else ''
        yield f'Wraps: {survey.wraps}, with a period of {survey.wrap:.7g}.{doubt}'
    if stuck.frozen:
        values = abridge([f'{value:g}' for value in np.unique(stuck.frozen)[:_MOST_TIMES]])
        fault = ' It never rests otherwise: repeats is fault.' * (
            stuck.dithers and not survey.resent
        )
        yield f'The value froze at {values}; ready is false there.{fault}'
    for limit in stuck.limits:
        yield (
            f'The value saturates at {limit:g}, so the valid range ends before that. '
            'If it is a hard stop instead, remove the range, and set repeats: rest.'
        )
    if stuck.stops and not (stuck.frozen or survey.resent):
        yield Caution(
            'The signal stops dead: repeats is rest. That gives up the detection of freezes: '
            'a sensor that freezes then reads as standing still, and stays ready.'
        )
    if survey.steps:
        size = abs(survey.steps[0])
        once = f' If it is a counter that wrapped, set wrap to about {size:.3g} instead.'
        yield (
            'The value steps, as at a correction or a reset: jumps is follow, so a step is taken '
            f'for no motion, and ready stays.{once if len(survey.steps) == 1 else ""}'
        )
