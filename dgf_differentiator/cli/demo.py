"""Play a signal in real time through the real node, and report what comes out.

The node runs as its own process, confined to this machine. With no FILE the signal is the
paper's. Needs ROS 2. Example:

  dgf demo log.csv --field position --reference velocity --L 15 --T 0.5
"""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.inputs import Inputs
from dgf_differentiator.cli.output import check_outputs, check_plot, progress_bar, save_plot
from dgf_differentiator.cli.plots import Trace, draw
from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings import Recording
from dgf_differentiator.ros.main import require_ros
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import check_shared, parse_rate
from dgf_differentiator.settings.spec import Spec, build, specs
from dgf_differentiator.theory.examples import paper_signal
from dgf_differentiator.theory.tuning import gains_for

if TYPE_CHECKING:
    from dgf_differentiator.cli.playback import Heard

Curve = tuple[np.ndarray, np.ndarray]
_DURATION = Spec("Seconds to play. Default: all of FILE, or 6 of the paper's.", limits=(0.01, 1e5))
_NEED_A_FILE = ('field', 'reference', 'config', 'topic', 'time', 'time_unit', 'time_source')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser, optional=True)
    flags.add_settings(parser.add_argument_group('settings'), ['rate', *specs(Settings)])
    parser.add_argument(
        '--reference', metavar='FIELD', help="Field or column with the first signal's derivative."
    )
    parser.add_argument('--duration', type=float, metavar='X', help=_DURATION.description)
    parser.add_argument('--plot', default='dgf_demo.png', metavar='OUT.png', help='Where to save.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    duration = None if options.duration is None else _DURATION.check('duration', options.duration)
    check_shared(flags.given_settings(options, ['time_bound']))
    inputs = Inputs(options) if options.file else None
    if inputs and not inputs.signals:
        inputs.list_contents()
        return
    check_outputs([options.plot], inputs.files if inputs else [])
    check_plot(options.plot)
    rate = parse_rate({'rate': inputs.rate if inputs and options.rate is None else options.rate})
    signals, recording = (
        _from_file(options, inputs) if inputs else _paper(options, duration or 6.0)
    )
    for settings in signals.values():
        gains_for(settings)
    end = np.searchsorted(recording.times - recording.times[0], 1e9 * (duration or np.inf))
    columns = slice(len(signals))
    played = Recording(
        recording.times[:end],
        recording.values[:end, columns],
        recording.present[:end, columns],
        [],
    )

    require_ros()
    from dgf_differentiator.cli.playback import play

    with progress_bar('playing') as progress:
        heard = play(played, signals, rate, progress)
    traces = []
    for column, (name, settings) in enumerate(signals.items()):
        has_reference = column == 0 and recording.values.shape[1] > len(signals)
        reference = _curve(recording, len(signals), end) if has_reference else None
        samples = _curve(recording, column, end)
        _report(name, settings, heard[name], samples, reference)
        traces.append(_trace(name, heard[name], samples, reference))
    save_plot(draw(traces), options.plot)
    print(f'plot saved to {options.plot}')


def _from_file(
    options: argparse.Namespace, inputs: Inputs
) -> tuple[dict[str, Settings], Recording]:
    signals = {signal.selection.name: signal.settings() for signal in inputs.signals}
    first = inputs.signals[0].selection
    extra = [replace(first, field=options.reference, by_name=False)] if options.reference else []
    return signals, inputs.read(*extra)


def _paper(options: argparse.Namespace, duration: float) -> tuple[dict[str, Settings], Recording]:
    if needless := flags.given_settings(options, _NEED_A_FILE):
        raise InputError(f'--{next(iter(needless)).replace("_", "-")} needs a FILE to play.')
    given = flags.given_settings(options, specs(Settings))
    settings = build(Settings, {'L': 1.0, 'T': 1.0, 'noise': 0.0, **given})
    times = np.arange(0, round(duration * 1e9), 5_000_000)
    values = np.column_stack(paper_signal(times * 1e-9))
    return {'paper': settings}, Recording(times, values, np.ones(values.shape, dtype=bool), [])


def _curve(recording: Recording, column: int, end: np.integer) -> Curve:
    times, values = recording.signal(column, slice(end))
    return recording.elapsed(times), values


def _held(series: list[tuple[float, float]], times: np.ndarray, before: float) -> np.ndarray:
    """Return a topic's latest value at each of `times`."""
    sent, values = np.array([(-np.inf, before), *series]).T
    return values[np.searchsorted(sent, times, side='right') - 1]


def _trace(name: str, heard: Heard, samples: Curve, reference: Curve | None) -> Trace:
    times, derivative = np.array(heard.topics['derivative']).reshape(-1, 2).T
    ready = _held(heard.topics['ready'], times, 0.0) > 0.0
    bounds = heard.topics['error_bound']
    bound = np.interp(times, *np.array(bounds).T) if bounds else None
    return Trace(name, samples, times, derivative, ready, bound, reference)


def _report(
    name: str, settings: Settings, heard: Heard, samples: Curve, reference: Curve | None
) -> None:
    flag = heard.topics['ready']
    rose = next((time for time, ready in flag if ready), None)
    if rose is None or not heard.estimates or not len(samples[0]):
        print(f'{name}: ready never rose. Play more than T = {settings.T:g} s, or see the log.')
        return
    falls = int(np.sum(np.diff([int(ready) for _, ready in flag]) < 0))
    print(
        f'{name}: ready rose {rose - samples[0][0]:.3f} s after the first sample '
        f'(T = {settings.T:g} s), and ' + (f'fell {falls} times' if falls else 'stayed true')
    )
    if reference is not None and np.isfinite(reference[1]).any():
        times, derivative = np.array(heard.estimates).T
        known = np.isfinite(reference[1])
        error = derivative - np.interp(times, reference[0][known], reference[1][known])
        print(
            f'{name}: error against the reference after ready: '
            f'RMS {np.sqrt(np.mean(error**2)):.4g}, largest {np.abs(error).max():.4g}, '
            f'over {len(error)} estimates'
        )
    if bounds := [bound for time, bound in heard.topics['error_bound'] if time >= rose]:
        print(f'{name}: median guaranteed error bound {np.median(bounds):.4g}')
