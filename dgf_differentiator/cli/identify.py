"""Estimate L and noise from a recording, and write a parameter file for the node.

The file goes to standard output, and the findings to standard error. Record the robot's most
violent motion: L can only be as large as what the recording shows. Example:

  dgf identify my_bag --topic /joint_states --field "position[elbow]" > params.yaml
"""

import argparse
from collections.abc import Iterator
import re
import sys
from typing import Any

import numpy as np

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.inputs import Inputs, Signal
from dgf_differentiator.cli.output import check_outputs, progress_bar, replacing
from dgf_differentiator.errors import InputError
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.identify import MARGIN, Identified, identify
from dgf_differentiator.messages.fields import Field
from dgf_differentiator.recordings import Selection
from dgf_differentiator.recordings.bags import Bag
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import SIGNAL_SPECS
from dgf_differentiator.settings.parameter_file import render
from dgf_differentiator.settings.spec import defaults

_FOUND = ('L', 'noise', 'T', 'timeout', 'wrap')
_TOPIC = re.compile(r'(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*', re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser)
    flags.add_settings(parser, ['wrap'])
    parser.add_argument('-o', '--output', metavar='OUT.yaml', help='Default: standard output.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    inputs = Inputs(options)
    if not inputs.signals:
        inputs.list_contents()
        return
    check_outputs([options.output], inputs.files)
    recording = inputs.read()
    signals, notes = {}, {}
    for column, signal in enumerate(inputs.signals):
        name = signal.selection.name
        try:
            settings, notes[name] = _examine(signal, *recording.signal(column))
        except InputError as error:
            raise InputError(f"signal '{name}': {error}") from None
        from_ros = isinstance(inputs.reader, Bag) or signal.selection.by_name
        source = _source(signal.selection, recording.topics[column], from_ros, notes[name])
        signals[name] = {**source, **settings}
    text = render({'rate': inputs.rate}, signals, notes)
    for name, lines in notes.items():
        print(f'{name}:', *lines, sep='\n  ', file=sys.stderr)
    if options.output:
        with replacing(options.output) as draft:
            draft.write_text(text, encoding='utf-8')
    else:
        sys.stdout.write(text)


def _examine(signal: Signal, times: np.ndarray, values: np.ndarray) -> tuple[dict, list[str]]:
    """Return a signal's settings, and the findings after trying them on the recording."""
    if (wrap := signal.given.get('wrap')) is not None:
        wrap = SIGNAL_SPECS['wrap'].check('wrap', wrap)
    with progress_bar(f'identifying {signal.selection.name}') as progress:
        found = identify(times, values, wrap, progress)
        kept = {k: v for k, v in signal.given.items() if v != defaults(Settings).get(k)}
        settings = {**kept, **{key: getattr(found, key) for key in _FOUND}}
        ready = Differentiator(**settings).process(times, values).ready
    after = ready[times >= times[0] + np.timedelta64(round(found.T * 1e9), 'ns')]
    return settings, list(_findings(found, float(after.mean()) if len(after) else 0.0))


def _source(
    selection: Selection, topic: str | None, from_ros: bool, notes: list[str]
) -> dict[str, Any]:
    """Say where the node finds the signal. A CSV column may tell nothing of that."""
    source: dict[str, Any] = {'topic': selection.name}
    if topic and _TOPIC.fullmatch(topic):
        source['topic'] = topic
        try:
            source['field'] = Field(selection.field).path
        except InputError:
            from_ros = False
    if not from_ros:
        notes.append(f"From the column '{selection.field}': set topic and field to your robot's.")
    if selection.time_source != 'auto':
        source.update(time_source=selection.time_source, sample_period=selection.sample_period)
    return source


def _findings(found: Identified, ready: float) -> Iterator[str]:
    survey = found.survey
    yield (
        f'{len(survey.times)} samples over {survey.duration:.4g} s at a rate of '
        f'{1.0 / survey.interval:.4g} Hz, jitter {1e3 * survey.jitter:.2g} ms; '
        f'unusable samples: {survey.unusable}.'
    )
    yield f'Gaps above 3 intervals: {survey.gaps}; the longest interval is {survey.longest:.3g} s.'
    times = ', '.join(f'{time:.2f}' for time in survey.outliers[:8])
    more = ' and more' if len(survey.outliers) > 8 else ''
    yield f'Outliers: {len(survey.outliers)}' + (
        f', left out, at {times} s{more}.' if times else '.'
    )
    if found.wrap:
        yield f'Wraps: {survey.wraps}, with a period of {found.wrap:.7g}.'
    if survey.quantum:
        yield f'Quantised in steps of {survey.quantum:.3g}.'
    yield f'L = {found.L:g} and noise = {found.noise:g} include a margin of {MARGIN} each.'
    yield f'With these settings, ready is true for {100 * ready:.1f}% of the samples after T.'
    if not found.moves:
        yield 'Warning: the signal barely moves, so L is far too small for a robot that does.'
