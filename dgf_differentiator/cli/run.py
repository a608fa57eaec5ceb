"""Differentiate a recording with the node's estimator, and write CSV.

The columns are time (seconds) and, for each signal, NAME/value, NAME/derivative, NAME/ready
(0 or 1) and NAME/error_bound (empty without --noise). Examples:

  dgf run log.csv --field position --L 15 --T 0.5 -o out.csv --plot out.png
  dgf run my_bag --config params.yaml
"""

import argparse
from contextlib import ExitStack
import sys
from typing import TextIO

import numpy as np

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.inputs import Inputs, Signal
from dgf_differentiator.cli.output import (
    check_outputs,
    check_plot,
    progress_bar,
    replacing,
    save_plot,
    warn,
)
from dgf_differentiator.cli.plots import Trace, draw
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.estimator.batch import WORTH_COMPILING
from dgf_differentiator.estimator.results import Estimates
from dgf_differentiator.recordings import Recording
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.spec import specs

_ROWS = WORTH_COMPILING


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser)
    flags.add_settings(parser.add_argument_group('settings'), specs(Settings))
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
    estimators = {s.selection.name: Differentiator(**vars(s.settings())) for s in inputs.signals}
    recording = inputs.read()
    if options.plot:  # first, so that a failure here comes before any row is out
        traces = [_trace(recording, i, signal) for i, signal in enumerate(inputs.signals)]
        save_plot(draw(traces), options.plot)
    with ExitStack() as stack:
        out: TextIO = sys.stdout
        if output:
            out = stack.enter_context(stack.enter_context(replacing(output)).open('w'))
        ever_ready = _write(out, recording, estimators)
    for name, estimator in estimators.items():
        _report(name, estimator, name in ever_ready)


def _write(out: TextIO, recording: Recording, estimators: dict[str, Differentiator]) -> set[str]:
    """Write every row, and return the signals that were ever ready."""
    titles = [f'{name}/{field}' for name in estimators for field in Estimates._fields]
    out.write(','.join(['time', *titles]) + '\n')
    ever_ready = set()
    with progress_bar('differentiating') as progress:
        for first in range(0, len(recording.times), _ROWS):
            rows = slice(first, first + _ROWS)
            columns = [list(map(_seconds, recording.times[rows].tolist()))]
            for column, (name, estimator) in enumerate(estimators.items()):
                estimates = estimator.process(*recording.signal(column, rows))
                columns.append(_cells(estimates, recording.present[rows, column]))
                if estimates.ready.any():
                    ever_ready.add(name)
            out.write('\n'.join(map(','.join, zip(*columns, strict=True))) + '\n')
            progress(rows.stop / len(recording.times))
    return ever_ready


def _seconds(nanoseconds: int) -> str:
    digits = str(abs(nanoseconds)).zfill(10)
    return f'{"-" if nanoseconds < 0 else ""}{digits[:-9]}.{digits[-9:]}'


def _cells(estimates: Estimates, present: np.ndarray) -> list[str]:
    """Return one signal's four cells for each row, as one string."""
    value, derivative, ready, bound = estimates
    bounds = [''] * len(value) if bound is None else bound.tolist()
    rows = zip(value.tolist(), derivative.tolist(), ready.tolist(), bounds, strict=True)
    filled = (f'{v},{d},{r:d},{b}' for v, d, r, b in rows)
    return [next(filled) if here else ',,,' for here in present.tolist()]


def _trace(recording: Recording, column: int, signal: Signal) -> Trace:
    name, estimator = signal.selection.name, Differentiator(**vars(signal.settings()))
    times, values = recording.signal(column)
    parts = []
    with progress_bar(f'plotting {name}') as progress:
        for first in range(0, len(times), _ROWS):
            parts.append(estimator.process(times[first:][:_ROWS], values[first:][:_ROWS]))
            progress(first / len(times))
    derivative = np.concatenate([part.derivative for part in parts])
    ready = np.concatenate([part.ready for part in parts])
    bounds = [part.error_bound for part in parts if part.error_bound is not None]
    bound = np.concatenate(bounds) if bounds else None
    t = recording.elapsed(times)
    return Trace(name, (t, values), t, derivative, ready, bound)


def _report(name: str, estimator: Differentiator, ever_ready: bool) -> None:
    counts = estimator.counts
    if counts.dropped or counts.skipped:
        warn(
            f'{name}: {counts.dropped} samples had a repeated or out-of-order time, '
            f'and {counts.skipped} no usable value.'
        )
    if counts.restarts:
        warn(f'{name}: restarts: {counts.restarts}, the last after {estimator.cause}.')
    if not ever_ready:
        warn(f'{name} was never ready: {estimator.why_not_ready()}.')
