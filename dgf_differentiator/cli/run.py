"""Differentiate a recording with the node's estimator, and write CSV.

With no --L and no --config, the settings are found as by dgf identify, and printed. --offline
looks both ways: it has no lag, needs no setting, and writes only values and derivatives.

The columns are time (seconds) and, for each number, NAME/value, NAME/derivative, NAME/ready
(0 or 1) and NAME/error_bound (empty without a bound). Each joint of position[*] has these as
NAME/JOINT/..., and a pose has NAME/linear.x to NAME/angular.z. Examples:

  dgf run log.csv --field position -o out.csv
  dgf run log.csv --field position --offline -o out.csv
  dgf run log.csv --field position --L 15 --T 0.5 --smoothing -o out.csv --plot out.png
  dgf run my_bag --field pose --L 20 --angular-L 80 --T 0.5 --smoothing
  dgf run my_bag --config params.yaml
"""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
import re
import sys
from typing import Any, TextIO

import numpy as np

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.findings import Caution
from dgf_differentiator.cli.inputs import Inputs
from dgf_differentiator.cli.offline import OfflineRun
from dgf_differentiator.cli.output import (
    check_outputs,
    check_plot,
    progress_bar,
    replacing,
    save_plot,
    warn,
)
from dgf_differentiator.cli.plots import Trace, draw, is_guaranteed, twist_axes
from dgf_differentiator.cli.proposal import configured, propose
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.cli.tracks import ROWS, Columns, OnlineRun
from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.offline.arrays import checked_cutoff
from dgf_differentiator.recordings import Layout, Recording
from dgf_differentiator.recordings.model import POSE_LABELS
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.parameter_file import render
from dgf_differentiator.settings.spec import specs
from dgf_differentiator.theory.tuning import gains_for

_SETTINGS = *specs(Settings), *flags.POSE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser)
    flags.add_settings(parser.add_argument_group('settings'), _SETTINGS)
    group = parser.add_argument_group('offline')
    group.add_argument('--offline', action='store_true', help='Look both ways, for no lag.')
    group.add_argument('--cutoff', metavar='HZ', help='Of the low-pass. Default: from the data.')
    group = parser.add_argument_group('output')
    group.add_argument('-o', '--output', metavar='OUT.csv', help='Default: standard output.')
    group.add_argument('--plot', metavar='OUT.png', help='Also save a plot.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    inputs = Inputs(options)
    if not inputs.signals:
        inputs.list_contents()
        return
    output = None if options.output == '-' else options.output
    check_outputs([output, options.plot], inputs.files)
    if options.plot:
        check_plot(options.plot)
    cutoff = checked_cutoff(options.cutoff)
    if cutoff and not options.offline:
        raise InputError('--cutoff is that of the offline smoother. Add --offline.')
    told = options.config or options.L is not None
    for signal in inputs.signals if told and not options.offline else ():
        gains_for(signal.settings())
    recording = inputs.read()
    runs: list[OnlineRun | OfflineRun] = []
    traces: list[Trace] = []
    for signal, layout in zip(inputs.signals, recording.layouts, strict=True):
        if options.offline:
            runs.append(smoothed := OfflineRun(signal, layout, recording, cutoff))
            print(*smoothed.notes, sep='\n', file=sys.stderr)
        else:
            if not (told or (options.angular_L and layout.shape is Shape.ROTATION)):
                signal = _identified(signal, layout, recording, options)
            runs.append(OnlineRun(signal, layout, recording))
        if options.plot:
            plotted = runs[-1] if options.offline else OnlineRun(signal, layout, recording)
            traces += _traces(signal, layout, recording, plotted)
    if options.plot:  # first, so that a failure here comes before any row is out
        save_plot(draw(traces), options.plot)
    with ExitStack() as stack:
        out: TextIO = sys.stdout
        if output:
            draft = stack.enter_context(replacing(output))
            out = stack.enter_context(draft.open('w', encoding='utf-8'))
        _write(out, recording, runs)
    for run in runs:
        for line in run.report():
            warn(line)


def _identified(
    signal: Signal, layout: Layout, recording: Recording, options: argparse.Namespace
) -> Signal:
    """Find the settings that the flags leave open, and print them."""
    name, given = signal.selection.name, flags.given_settings(options, _SETTINGS)
    try:
        settings, notes = propose(signal, layout, recording, given)
    except InputError as error:
        raise InputError(f"signal '{name}': {error} Or give --L and --T.") from None
    comments = {name: ['Found from the recording; dgf identify says more.']}
    comments[name] += [note for note in notes if isinstance(note, Caution)]
    print(render({}, {name: settings}, comments), end='', file=sys.stderr)
    return configured(signal, settings)


def _parts(recording: Recording, label: str) -> Iterator[slice]:
    with progress_bar(label) as progress:
        for first in range(0, len(recording.times), ROWS):
            yield slice(first, first + ROWS)
            progress((first + ROWS) / len(recording.times))


def _write(out: TextIO, recording: Recording, runs: list[OnlineRun | OfflineRun]) -> None:
    for rows in _parts(recording, 'differentiating'):
        titles, cells = ['time'], [list(map(_seconds, recording.times[rows].tolist()))]
        for run in runs:
            for name, columns, present in run.process(rows):
                titles += [_quoted(f'{name}/{key}') for key in columns]
                cells.append(_cells(columns, present))
        if rows.start == 0:
            out.write(','.join(titles) + '\n')
        out.write('\n'.join(map(','.join, zip(*cells, strict=True))) + '\n')


def _quoted(title: str) -> str:
    """Keep a joint's name in its cell, whichever separator a spreadsheet presumes."""
    return title if re.fullmatch(r'[\w/.-]+', title) else '"' + title.replace('"', '""') + '"'


def _seconds(nanoseconds: int) -> str:
    digits = str(abs(nanoseconds)).zfill(10)
    return f'{"-" if nanoseconds < 0 else ""}{digits[:-9]}.{digits[-9:]}'


def _cells(columns: Columns, present: np.ndarray) -> list[str]:
    """Return one track's cells for each row, as one string."""
    layout = ','.join(
        '' if column is None else '%d' if column.dtype == bool else '%r'
        for column in columns.values()
    )
    numbers = [column.tolist() for column in columns.values() if column is not None]
    filled, empty = map(layout.__mod__, zip(*numbers, strict=True)), ',' * (len(columns) - 1)
    return [next(filled) if here else empty for here in present.tolist()]


def _traces(
    signal: Signal, layout: Layout, recording: Recording, run: OnlineRun | OfflineRun
) -> Iterator[Trace]:
    """Take all rows through `run`, and yield a curve for each component."""
    name, parts = signal.selection.name, dict[str, list[tuple[Any, np.ndarray]]]()
    for rows in _parts(recording, f'plotting {name}'):
        for track, columns, present in run.process(rows):
            parts.setdefault(track, []).append((columns, present))

    def whole(track: str, key: str) -> Any:
        arrays = [columns.get(key) for columns, _ in parts[track]]
        return None if arrays[0] is None else np.concatenate(arrays)

    pose, offline = layout.shape in POSE_LABELS, isinstance(run, OfflineRun)
    numbers = [(label, column, 'error_bound') for label, column in layout.columns.items()]
    for label, column, bound in twist_axes(layout) if pose else numbers:
        title = f'{name}/{label}' if label else name
        track, key = (name, label) if pose else (title, 'derivative')
        present = np.concatenate([mask for _, mask in parts[track]])
        t = recording.elapsed(recording.times[present])
        yield Trace(
            title,
            (t, recording.values[present, column]),
            t,
            whole(track, key),
            np.isfinite(whole(track, key)) if offline else whole(track, 'ready'),
            whole(track, bound),
            guaranteed=is_guaranteed(signal, layout, label),
            frame=signal.whole.frame if 'qw' in layout.columns else '',
            offline=offline,
        )
