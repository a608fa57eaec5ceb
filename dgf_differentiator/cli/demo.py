"""Play a signal in real time through the real node, and report what comes out.

The node runs as its own process, confined to this machine. With no FILE the signal is a coarse
encoder with a fault, or the paper's. '--signal loop' closes a control loop on a simulated joint.
Needs ROS 2. Example:

  dgf demo log.csv --field position --reference velocity --L 15 --T 0.5
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from dgf_differentiator.cli import loop
from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.examples import EXAMPLES, Example
from dgf_differentiator.cli.inputs import Inputs
from dgf_differentiator.cli.loop_plot import draw_loop
from dgf_differentiator.cli.output import check_outputs, check_plot, progress_bar, save_plot
from dgf_differentiator.cli.plots import Trace, draw, is_guaranteed, twist_axes
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.cli.tracks import OnlineRun
from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout, Recording, Selection
from dgf_differentiator.recordings.model import POSE_LABELS
from dgf_differentiator.ros.main import require_ros
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import check_shared, parse_rate
from dgf_differentiator.settings.spec import Spec, specs

if TYPE_CHECKING:
    from dgf_differentiator.cli.playback import Heard, Series

Curve = tuple[np.ndarray, np.ndarray]
_DURATION = Spec('Seconds to play. Default: all.', limits=(0.01, 1e5))
_NEED_A_FILE = ('field', 'reference', 'config', 'topic', 'time', 'time_unit', 'time_source')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_input(parser, optional=True)
    group = parser.add_argument_group('settings')
    flags.add_settings(group, ['rate', *specs(Settings), *flags.POSE])
    parser.add_argument(
        '--signal',
        choices=[*EXAMPLES, 'loop'],
        help='What to play with no FILE. Default: encoder, or paper with a setting or --duration.',
    )
    parser.add_argument(
        '--reference', metavar='FIELD', help="Field or column with the first signal's derivative."
    )
    parser.add_argument('--duration', type=float, metavar='X', help=_DURATION.description)
    parser.add_argument('--plot', default='dgf_demo.png', metavar='OUT.png', help='Where to save.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    duration = None if options.duration is None else _DURATION.check('duration', options.duration)
    check_shared(flags.given_settings(options, ['time_bound']))
    if options.file and options.signal:
        raise InputError('--signal stands in for a FILE. Give one of the two.')
    inputs = Inputs(options) if options.file else None
    if inputs and not inputs.signals:
        inputs.list_contents()
        return
    check_outputs([options.plot], inputs.files if inputs else [])
    check_plot(options.plot)
    if options.signal == 'loop':
        _close_loop(options, duration)
        return
    rate = parse_rate({'rate': inputs.rate if inputs and options.rate is None else options.rate})
    example = None
    if inputs:
        signals, recording = _from_file(options, inputs)
    else:
        example, signals, recording = _built_in(options, duration)
    late = recording.times - recording.times[0] >= 1e9 * (duration or np.inf)
    rows = slice(int(np.argmax(late)) if late.any() else None)
    recording = replace(
        recording,
        times=recording.times[rows],
        values=recording.values[rows],
        present=recording.present[rows],
    )
    pairs = list(zip(signals, recording.layouts, strict=False))
    for signal, layout in pairs:
        OnlineRun(signal, layout, recording)  # refuses in one line what the node would
    references = _references(recording, len(signals))

    require_ros()
    from dgf_differentiator.cli.playback import play

    if example and example.about:
        print(f'playing {example.about}')
    with progress_bar('playing') as progress:
        heard = play(recording, {s.selection.name: s for s in signals}, rate, progress)
    traces: list[Trace] = []
    for signal, layout in pairs:
        own = dict(_traces(signal, layout, recording, heard, references))
        _report(signal, [(heard[name], trace) for name, trace in own.items()])
        traces += own.values()
        references = {}
    if example and example.fault:
        traces = [_with_story(traces[0], example)]
    save_plot(draw(traces), options.plot)
    print(f'plot saved to {options.plot}')


def _from_file(options: argparse.Namespace, inputs: Inputs) -> tuple[list[Signal], Recording]:
    for signal in inputs.signals:
        signal.settings()
    first = inputs.signals[0].selection
    extra = [replace(first, field=options.reference, by_name=False)] if options.reference else []
    recording = inputs.read(*extra)
    return inputs.signals, recording


def _given_without_file(options: argparse.Namespace) -> dict[str, Any]:
    if needless := flags.given_settings(options, [*_NEED_A_FILE, 'only', *flags.POSE]):
        raise InputError(f'--{next(iter(needless)).replace("_", "-")} needs a FILE to play.')
    return flags.given_settings(options, specs(Settings))


def _close_loop(options: argparse.Namespace, duration: float | None) -> None:
    given = {**loop.SETTINGS, **_given_without_file(options)}
    settings = Signal(Selection('joint', 'joint'), given).settings()
    rate = parse_rate({'rate': loop.RATE if options.rate is None else options.rate})
    require_ros()
    from dgf_differentiator.cli.loop_feedback import node_feedback

    print(f'simulating {loop.ABOUT}')
    with node_feedback(given, rate) as feedback, progress_bar('simulating') as progress:
        ours = loop.simulate(feedback, duration or loop.DURATION, progress)
    plain = loop.simulate(loop.PlainDifference(), duration or loop.DURATION, lambda _: None)
    print(*loop.story(ours, plain, settings.T), sep='\n')
    save_plot(draw_loop(ours, plain), options.plot)
    print(f'plot saved to {options.plot}')


def _built_in(
    options: argparse.Namespace, duration: float | None
) -> tuple[Example, list[Signal], Recording]:
    given = _given_without_file(options)
    name = options.signal or ('paper' if given or duration else 'encoder')
    example = EXAMPLES[name]
    times = np.arange(0, round((duration or example.duration) * 1e9), example.interval)
    values = np.column_stack(example.columns(times * 1e-9))
    signal = Signal(Selection(name, name), {**example.settings, **given})
    return example, [signal], Recording(times, values, np.ones(values.shape, dtype=bool), [])


def _curve(recording: Recording, column: int) -> Curve:
    times, values = recording.signal(column)
    return recording.elapsed(times), values


def _references(recording: Recording, signals: int) -> dict[str, Curve]:
    """Return the reference for each component of the first signal that has one."""
    if len(recording.layouts) == signals:
        return {}
    shape, layout = recording.layouts[0].shape, recording.layouts[-1]
    half = {Shape.POINT: 'linear.', Shape.ROTATION: 'angular.'}.get(shape, '')
    if shape is Shape.POSE or layout.shape is not (Shape.POINT if half else shape):
        raise InputError(
            f'--reference is {layout.shape.value}, which cannot be the derivative of '
            f'{shape.value}. For a pose, give its position or its orientation as --field.'
        )
    return {half + label: _curve(recording, column) for label, column in layout.columns.items()}


def _traces(
    signal: Signal,
    layout: Layout,
    recording: Recording,
    heard: dict[str, Heard],
    references: dict[str, Curve],
) -> Iterator[tuple[str, Trace]]:
    name = signal.selection.name
    axes = [(label, column) for label, column, _ in twist_axes(layout)]
    for label, column in axes if layout.shape in POSE_LABELS else layout.columns.items():
        key = f'{name}/{label}' if label else name
        topics = heard[key].topics
        # The node says nothing while it has no estimate, so the line must break where ready falls.
        falls = [(time, np.nan) for time in _changes(topics['ready'])[1::2]]
        times, derivative = np.array(sorted(topics['derivative'] + falls)).reshape(-1, 2).T
        ready = _held(topics['ready'], times) > 0.0
        bound = _nearest(topics['error_bound'], times) if topics['error_bound'] else None
        samples = _curve(recording, column)
        trace = Trace(key, samples, times, derivative, ready, bound, references.get(label))
        yield key, replace(trace, guaranteed=is_guaranteed(signal, layout, label))


def _changes(flag: Series) -> list[float]:
    """Return when a flag rose and fell, in turn."""
    steps = np.diff([int(ready) for _, ready in flag], prepend=0)
    return [flag[index][0] for index in np.flatnonzero(steps)]


def _held(series: Series, times: np.ndarray) -> np.ndarray:
    """Return a topic's latest value at each of `times`."""
    sent, values = np.array([(-np.inf, 0.0), *series]).T
    return values[np.searchsorted(sent, times, side='right') - 1]


def _nearest(series: Series, times: np.ndarray) -> np.ndarray:
    """Return the value that a topic had in the same tick as each of `times`."""
    sent, values = np.array(series).T
    return values[np.searchsorted(0.5 * (sent[1:] + sent[:-1]), times)]


def _with_story(trace: Trace, example: Example) -> Trace:
    t, x = trace.samples
    difference = t[1:], np.diff(x) / np.diff(t)
    return replace(trace, difference=difference, fault=example.fault, unit='rad')


def _report(signal: Signal, components: list[tuple[Heard, Trace]]) -> None:
    name, T = signal.selection.name, signal.settings().T
    changes = _changes(components[0][0].topics['ready'])
    starts = [trace.samples[0][0] for _, trace in components if len(trace.samples[0])]
    if not changes or not starts:
        print(f'{name}: ready never rose. Play more than T = {T:g} s, or see the log.')
        return
    start = min(starts)
    story = [f'fell at {changes[1] - start:.2f} s'] if len(changes) > 1 else ['stayed true']
    story += [f'rose again at {time - start:.2f} s' for time in changes[2:3]]
    story += [f'fell {len(changes) // 2} times in all'] * (len(changes) > 3)
    print(
        f'{name}: ready rose {changes[0] - start:.3f} s after the first sample '
        f'(T = {T:g} s), {"and " * (len(story) == 1)}{", ".join(story)}'
    )
    errors = np.concatenate([_errors(heard, trace.reference) for heard, trace in components])
    if len(errors):
        print(
            f'{name}: error against the reference after ready: '
            f'RMS {np.sqrt(np.mean(errors**2)):.4g}, largest {np.abs(errors).max():.4g}, '
            f'over {len(errors)} estimates'
        )
    medians = {
        'angular ' * ('/angular.' in trace.name): np.median(trace.bound[trace.ready])
        for _, trace in components
        if trace.bound is not None and trace.ready.any()
    }
    for kind, median in medians.items():
        print(f'{name}: median guaranteed {kind}error bound {median:.4g}')


def _errors(heard: Heard, reference: Curve | None) -> np.ndarray:
    if reference is None or not (known := np.isfinite(reference[1])).any():
        return np.empty(0)
    times, derivative = np.array(heard.estimates).reshape(-1, 2).T
    return derivative - np.interp(times, reference[0][known], reference[1][known])
