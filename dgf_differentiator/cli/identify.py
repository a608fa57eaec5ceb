"""Find the settings that a recording needs, and write a parameter file for the node.

The file goes to standard output, and the findings to standard error. Record the robot's most
violent motion: L can only be as large as what the recording shows. Examples:

  dgf identify my_bag --topic /joint_states --field "position[*]" > params.yaml
  dgf identify my_bag --topic /mocap/pose --field pose --L 20 > params.yaml
"""

import argparse
import re
import sys
from typing import Any

import numpy as np

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.inputs import Inputs
from dgf_differentiator.cli.output import check_outputs, replacing
from dgf_differentiator.cli.proposal import GIVEN, configured, propose
from dgf_differentiator.cli.reading import reading_comment
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.cli.tracks import OnlineRun
from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import Field
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout, Recording, Selection
from dgf_differentiator.recordings.bags import Bag
from dgf_differentiator.recordings.model import slug
from dgf_differentiator.recordings.table import Table
from dgf_differentiator.recordings.times import named_unit
from dgf_differentiator.settings.parameter_file import render

_TOPIC = re.compile(r'(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*', re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser)
    flags.add_settings(parser.add_argument_group('what you know (the rest is found)'), GIVEN)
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
    for index, signal in enumerate(inputs.signals):
        name, layout = signal.selection.name, recording.layouts[index]
        try:
            settings, notes[name] = propose(
                signal, layout, recording, flags.given_settings(options, GIVEN)
            )
            notes[name].append(_trial(signal, settings, layout, recording))
        except InputError as error:
            raise InputError(f"signal '{name}': {error}") from None
        from_ros = isinstance(inputs.reader, Bag) or signal.selection.by_name
        source = _source(signal.selection, recording.topics[index], layout, from_ros, notes[name])
        signals[name] = {**source, **settings}
    text = render({'rate': inputs.rate}, signals, notes)
    if isinstance(inputs.reader, Table):
        text += reading_comment(inputs.reader, [signal.selection for signal in inputs.signals])
    for name, lines in notes.items():
        print(f'{name}:', *lines, sep='\n  ', file=sys.stderr)
    if options.output:
        with replacing(options.output) as draft:
            draft.write_text(text, encoding='utf-8')
    else:
        sys.stdout.write(text)


def _trial(signal: Signal, settings: dict[str, Any], layout: Layout, recording: Recording) -> str:
    """Run the proposed settings on the recording, and say how much of it was ready."""
    times, ready = OnlineRun(configured(signal, settings), layout, recording).ready()
    after = ready[times - times[0] >= settings['T'] * 1e9]
    share = 100.0 * np.mean(after) if len(after) else 0.0
    return f'With these settings, ready is true for {share:.1f}% of the samples after T.'


def _source(
    selection: Selection, topic: str | None, layout: Layout, from_ros: bool, notes: list[str]
) -> dict[str, Any]:
    """Say where the node finds the signal. A CSV column may tell nothing of that."""
    named = bool(topic and _TOPIC.fullmatch(topic))
    source: dict[str, Any] = {'topic': topic if named else selection.name}
    if named or layout.shape is not Shape.NUMBER or layout.from_quaternion:
        source['field'] = _path(selection.field)
        from_ros = from_ros and source['field'] is not None
    if not from_ros:
        notes.append(f"From the column '{selection.field}': set topic and field to your robot's.")
    if selection.time_source != 'auto':
        source.update(time_source=selection.time_source, sample_period=selection.sample_period)
    if selection.time_field:
        field = _path(selection.time_field) or slug(selection.time_field)
        unit = named_unit(selection.time_field) if not from_ros else None
        source.update(time_field=field, time_unit=selection.time_unit or unit)
    return source


def _path(field: str) -> str | None:
    try:
        return Field(field).path
    except InputError:
        return None
