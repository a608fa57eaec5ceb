"""One signal's settings, from a recording and from what its user knows."""

from dataclasses import replace
from typing import Any

import numpy as np

from dgf_differentiator.cli import findings
from dgf_differentiator.cli.output import progress_bar
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.cli.tracks import halves_of
from dgf_differentiator.identify.whole import (
    Findings,
    Series,
    identify_all,
    joint_settings,
    pose_series,
    pose_settings,
    usable,
)
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout, Recording
from dgf_differentiator.recordings.model import POSE_LABELS
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import DEFAULTS
from dgf_differentiator.settings.spec import build, specs
from dgf_differentiator.settings.whole import Whole
from dgf_differentiator.signals.component import in_range

GIVEN = (
    *('L', 'angular_L', 'T', 'max_speed', 'angular_max_speed'),
    *('wrap', 'scale', 'valid_min', 'valid_max', 'repeats', 'jumps'),
)
# What a parameter file says of these is found anew.
_RENEWED = 'L', 'angular_L', 'T', 'noise', 'angular_noise', 'timeout'
Proposal = tuple[dict[str, Any], list[str]]  # settings, and findings in words


def propose(
    signal: Signal, layout: Layout, recording: Recording, flags: dict[str, Any]
) -> Proposal:
    """Return the settings and the findings. `flags` are those of `GIVEN` that were given."""
    kept = {**_kept({**signal.given, **vars(signal.whole)}), **flags}
    if not signal.wrap_given:
        kept.pop('wrap', None)
    if layout.shape in POSE_LABELS:
        settings, notes = _pose(signal, layout, recording, kept)
    elif layout.shape is Shape.NUMBER:
        settings, notes = _number(signal, layout, recording, kept)
    else:
        settings, notes = _joints(signal, layout, recording, kept)
    for own in settings.get('joints', {}).values():
        for key in flags:
            own.pop(key, None)
    return {**settings, **kept}, notes


def configured(signal: Signal, settings: dict[str, Any]) -> Signal:
    """Return the signal with proposed settings."""
    given = {key: settings[key] for key in specs(Settings) if key in settings}
    return Signal(
        replace(
            signal.selection, time_source=settings.get('time_source', signal.selection.time_source)
        ),
        {'wrap': signal.given['wrap'], **given},
        build(Whole, {key: settings.get(key) for key in specs(Whole)}),
        settings.get('joints', {}),
    )


def _kept(given: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in given.items() if k not in _RENEWED and v != DEFAULTS.get(k)}


def _known(signal: Signal, given: dict[str, Any], layout: Layout, rows: np.ndarray) -> dict:
    """Return the keywords of `identify` for the samples in `rows`."""
    known = {key: given[key] for key in ('L', 'wrap', 'scale') if given.get(key) is not None}
    if 'repeats' in given:
        known['skip'] = given['repeats'] == 'skip'
    if signal.selection.time_source != 'auto':
        known['steady'] = signal.selection.time_source == 'steady'
    if layout.restarts:
        known['starts'] = np.isin(np.arange(len(rows)), np.searchsorted(rows, [*layout.restarts]))
    return known


def _series(
    signal: Signal, layout: Layout, recording: Recording, label: str, given: dict
) -> Series:
    column = layout.columns[label]
    times, x = recording.signal(column)
    known = _known(signal, given, layout, np.flatnonzero(recording.present[:, column]))
    return Series(times, np.where(in_range(x, given), x, np.nan), known)


def _examine(signal: Signal, series: dict[str, Series]) -> Findings:
    with progress_bar(f'identifying {signal.selection.name}') as progress:
        return identify_all(series, progress)


def _number(signal: Signal, layout: Layout, recording: Recording, kept: dict) -> Proposal:
    (found,) = usable(_examine(signal, components(signal, layout, recording, kept))).values()
    settings = found.settings()
    if found.wrap == np.pi * 2.0 and not (found.survey.wraps or layout.from_quaternion):
        del settings['wrap']  # nothing has shown that the angle is not in degrees
    return settings, list(findings.of_number(found, 'L' in kept, kept.get('T', found.T)))


def _joints(signal: Signal, layout: Layout, recording: Recording, kept: dict) -> Proposal:
    own = {joint: _kept(given) for joint, given in signal.joints.items()}
    found = _examine(signal, components(signal, layout, recording, kept))
    settings = joint_settings(found)
    for joint, given in own.items():
        settings['joints'].setdefault(joint, {}).update(given)
    settings['joints'] = {
        joint: {key: value for key, value in differs.items() if value != kept.get(key)}
        for joint, differs in settings['joints'].items()
    }
    notes = list(findings.of_components(found))
    notes.append(findings.expected_error([*usable(found).values()], kept.get('T', settings['T'])))
    if 'L' in kept:
        notes += findings.too_small(usable(found), 'L')
    elif len(still := findings.still(found)) == len(found):
        notes.append(
            findings.Caution(
                'Warning: no joint starts or stops, so L is far too small for one that does.'
            )
        )
    elif still:
        notes.append(
            findings.Caution(
                f'Warning: the shared L is a guess for what stood still: {abridge(still)}.'
            )
        )
    return settings, notes


def components(
    signal: Signal, layout: Layout, recording: Recording, kept: dict
) -> dict[str, Series]:
    """Return each component's samples, with what is known of it: the settings in `kept`."""
    if layout.shape is Shape.NUMBER:
        return {'': _series(signal, layout, recording, '', {**kept, 'wrap': signal.given['wrap']})}
    if layout.shape not in POSE_LABELS:
        own = {label: {**kept, **_kept(signal.joints.get(label, {}))} for label in layout.columns}
        return {label: _series(signal, layout, recording, label, own[label]) for label in own}
    columns = list(layout.columns.values())
    rows = np.flatnonzero(recording.present[:, columns].any(axis=1))
    position, orientation = halves_of(recording.values[np.ix_(rows, columns)])
    return pose_series(
        recording.times[rows].view('m8[ns]'),
        None if position is None else np.where(in_range(position, kept), position, np.nan),
        orientation,
        _known(signal, kept, layout, rows),
        _known(signal, {**kept, 'L': kept.get('angular_L'), 'scale': None}, layout, rows),
    )


def _pose(signal: Signal, layout: Layout, recording: Recording, kept: dict) -> Proposal:
    if layout.shape is Shape.ROTATION and 'L' in kept:
        kept.setdefault('angular_L', kept.pop('L'))
    found = _examine(signal, components(signal, layout, recording, kept))
    halves = [{k: v for k, v in found.items() if k.startswith(h)} for h in ('linear', 'angular')]
    notes, settings = list(findings.of_components(found)), pose_settings(*halves)
    for half, bound, axes in zip(('linear', 'angular'), ('L', 'angular_L'), halves, strict=True):
        if shown := [*usable(axes).values()]:
            notes.append(f'{half}: {findings.expected_error(shown, kept.get("T", settings["T"]))}')
        if bound in kept:
            notes += findings.too_small(usable(axes), bound)
        elif axes and len(findings.still(axes)) == len(axes):
            notes.append(
                findings.Caution(
                    f'Warning: the {half} velocity hardly changes, so set {bound} yourself.'
                )
            )
    return settings, notes
