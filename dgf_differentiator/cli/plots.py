"""Plots of a signal, its derivative with the error band, and where ready was true."""

from dataclasses import dataclass
import math
import re
from typing import Any

import numpy as np

from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.errors import missing_extra
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout

_BINS = 2000
_SCREEN = 14.0, 8.0  # inches, at 110 pixels each
_MOST_SIGNALS, _MOST_LABELS = 12, 12
_TWIST = {'linear': 'linear velocity (per s)', 'angular': 'angular velocity (rad/s)'}


@dataclass(frozen=True)
class Trace:
    """One signal's curves. `derivative`, `ready` and `bound` are given at `times`, in seconds.

    A component is named SIGNAL/COMPONENT. `difference` is the plain difference quotient, and
    `fault` when the sensor was broken. `guaranteed` says that `bound` rests on a given noise
    bound, not on a learnt one. `frame` names the axes of a twist. Offline, nothing is shaded.
    """

    name: str
    samples: tuple[np.ndarray, np.ndarray]
    times: np.ndarray
    derivative: np.ndarray
    ready: np.ndarray
    bound: np.ndarray | None
    reference: tuple[np.ndarray, np.ndarray] | None = None
    difference: tuple[np.ndarray, np.ndarray] | None = None
    fault: tuple[float, float] | None = None
    unit: str = ''
    guaranteed: bool = False
    frame: str = ''
    offline: bool = False

    @property
    def component(self) -> str:
        """The joint or the axis; the name, if the signal is one number."""
        return self.name.partition('/')[2] or self.name

    @property
    def band_label(self) -> str:
        """What the error band may be called."""
        return 'guaranteed band' if self.guaranteed else 'error band (learnt noise)'


def twist_axes(layout: Layout) -> list[tuple[str, int, str]]:
    """Return each axis of a twist, the column to show above it, and the name of its bound."""
    halves = ('linear', '', 'error_bound'), ('angular', 'q', 'angular_error_bound')
    return [
        (f'{half}.{axis}', layout.columns[prefix + axis], bound)
        for half, prefix, bound in halves
        for axis in 'xyz'
        if prefix + axis in layout.columns
    ]


def is_guaranteed(signal: Signal, layout: Layout, label: str) -> bool:
    """Whether every noise bound that a component's error bound rests on is given as a number."""
    linear, angular = signal.given_for(label).get('noise'), signal.whole.angular_noise
    halves = {Shape.POSE: [linear, angular], Shape.ROTATION: [angular]}
    return all(noise not in (None, 'auto') for noise in halves.get(layout.shape, [linear]))


def new_figure(width: float, height: float) -> Any:
    """Return a figure that needs no screen, or raise `InputError` if Matplotlib is absent."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra('a plot', 'matplotlib', 'plot') from None
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def draw(traces: list[Trace]) -> Any:
    """Return a figure that fits a screen. The components of one signal share their panels."""
    if len(traces) == 1 and traces[0].fault:
        return _draw_story(traces[0], traces[0].fault)
    signals: dict[str, list[Trace]] = {}
    for trace in traces:
        signals.setdefault(trace.name.partition('/')[0], []).append(trace)
    if len(signals) > _MOST_SIGNALS:
        signals = {f'{len(signals)} signals': traces}
    columns = math.ceil(math.sqrt(len(signals)))
    figure = new_figure(*((10.0, 6.0) if len(signals) == 1 else _SCREEN))
    grid = figure.add_gridspec(math.ceil(len(signals) / columns), columns)
    for index, (name, own) in enumerate(signals.items()):
        _draw_signal(grid[index], name, own, small=len(signals) > 2)
    return figure


def _draw_signal(place: Any, name: str, traces: list[Trace], small: bool) -> None:
    """Draw the values above the derivative; of a pose, the linear above the angular velocity."""
    halves = {
        title: own
        for half, title in _TWIST.items()
        if (own := [trace for trace in traces if trace.component.startswith(f'{half}.')])
    }
    rates, frame = halves or {'derivative (per s)': traces}, traces[0].frame
    # A position is in the world's axes, so it does not go with a velocity in the body's.
    values = _TWIST['angular'] not in halves
    ratios = [2] * values + [3] * len(rates)
    grid = place.subgridspec(len(ratios), 1, height_ratios=ratios)
    panels = grid.subplots(sharex=True, squeeze=False)[:, 0]
    title = _plain(name) + f', in the {frame} frame' * bool(frame)
    panels[0].set_title(title, loc='left', fontsize='medium')
    if values:
        for trace, colour in zip(traces, _colours(traces, '0.2'), strict=True):
            panels[0].plot(*_thin(*trace.samples), color=colour, linewidth=1.0)
        panels[0].set_ylabel('position' if halves else 'value')
        _fit(panels[0], np.concatenate([trace.samples[1] for trace in traces]))
    for panel, (label, own) in zip(panels[int(values) :], rates.items(), strict=True):
        _draw_derivatives(panel, own)
        panel.set_ylabel(label.split()[0] if small else label)
        _legend(panel, small)
    for panel in panels:
        panel.grid(alpha=0.25)
        panel.margins(x=0.0)
    panels[-1].set_xlabel('time (s)' if small else 'time since the first sample (s)')


def _draw_story(trace: Trace, fault: tuple[float, float]) -> Any:
    """Draw a signal with a known fault: the plain difference, the estimate, and the flag."""
    figure = new_figure(9.0, 6.0)
    ratios = {'height_ratios': [2.0, 5.5, 0.9]}
    upper, middle, lower = axes = figure.subplots(3, 1, sharex=True, gridspec_kw=ratios)
    t, derivative = trace.times, np.where(trace.ready, trace.derivative, np.nan)
    upper.plot(*trace.samples, color='0.2', linewidth=1.0, drawstyle='steps-post')
    upper.set_ylabel(f'{trace.name} ({trace.unit})')
    where = {'transform': upper.get_xaxis_transform(), 'ha': 'center', 'va': 'bottom'}
    upper.text(sum(fault) / 2, 1.02, 'the sensor freezes', color='tab:red', **where)
    if trace.difference is not None:
        middle.plot(*trace.difference, color='0.75', linewidth=0.6, label='plain difference')
        _fit(middle, np.quantile(trace.difference[1], [0.01, 0.99]))
    if trace.bound is not None:
        band = {'color': 'tab:blue', 'alpha': 0.3, 'linewidth': 0, 'zorder': 3}
        edges = derivative - trace.bound, derivative + trace.bound
        middle.fill_between(t, *edges, label=trace.band_label, **band)
    middle.plot(t, derivative, color='tab:blue', linewidth=1.8, zorder=4, label='estimate')
    if trace.reference is not None:
        middle.plot(*trace.reference, 'k--', linewidth=0.9, zorder=5, label='truth')
    middle.set_ylabel(f'velocity ({trace.unit}/s)')
    middle.legend(loc='lower right', bbox_to_anchor=(1, 1), ncol=4, frameon=False, borderpad=0)
    flag = np.append(0.0, t), np.append(0.0, trace.ready)
    lower.fill_between(*flag, step='post', color='tab:green', alpha=0.3, linewidth=0)
    lower.step(*flag, where='post', color='tab:green', linewidth=1.5)
    lower.set(ylabel='ready', xlabel='time (s)', ylim=(-0.15, 1.15), yticks=[0, 1])
    lower.set_yticklabels(['false', 'true'])
    for panel in axes:
        panel.axvspan(*fault, color='tab:red', alpha=0.1, linewidth=0)
        panel.set_xlim(0.0, trace.samples[0][-1])
    figure.align_ylabels()
    return figure


def _draw_derivatives(panel: Any, traces: list[Trace]) -> None:
    """Draw derivatives with their bands, and shade where all of them are ready."""
    if not traces[0].offline:
        t = np.unique(np.concatenate([trace.times for trace in traces]))
        held = (np.append(False, x.ready)[np.searchsorted(x.times, t, 'right')] for x in traces)
        ready = np.all([*held], axis=0).astype(int)
        edges = np.flatnonzero(np.diff(ready, prepend=0, append=0)).reshape(-1, 2)
        spans = [(t[first], t[min(end, len(t) - 1)] - t[first]) for first, end in edges]
        shade = {'color': 'tab:green', 'alpha': 0.1, 'linewidth': 0, 'label': 'ready'}
        panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), **shade)
    extents, alone = [], len(traces) == 1
    # Bands on top of each other cannot be read, so only the curve that moves most has one.
    banded = max(traces, key=lambda x: np.nansum(np.abs(x.derivative[x.ready])))
    for trace, colour in zip(traces, _colours(traces, 'tab:blue'), strict=True):
        t, derivative = trace.times, trace.derivative
        # The start-up transient can be huge; the scale follows the part that is promised.
        shown = trace.ready | ~trace.ready.any()
        extents.append(derivative[shown])
        label = _plain(re.sub(r'^(linear|angular)\.', '', trace.component))
        if trace is banded and trace.bound is not None and len(t):
            bound = np.where(np.isfinite(trace.bound), trace.bound, np.nan)
            starts = np.unique(np.linspace(0, len(t) - 1, _BINS).astype(int))
            low = np.fmin.reduceat(derivative - bound, starts)
            high = np.fmax.reduceat(derivative + bound, starts)
            about = trace.band_label if alone else f'{label}: {trace.band_label}'
            band = {'color': colour, 'alpha': 0.25, 'linewidth': 0}
            panel.fill_between(t[starts], low, high, label=about, **band)
            if len(finite := bound[shown & np.isfinite(bound)]):  # its peaks may be cut off
                extents += [derivative[shown] + sign * np.median(finite) for sign in (-1, 1)]
        if trace.reference is not None:
            style = {'color': 'tab:orange', 'lw': 2.0} if alone else {'color': 'k', 'lw': 0.6}
            panel.plot(*_thin(*trace.reference), label='reference', **style)
        line = {'color': colour, 'linewidth': 1.0, 'zorder': 2 + (trace is banded)}
        panel.plot(*_thin(t, derivative), label='derivative' if alone else label, **line)
    _fit(panel, np.concatenate(extents))


def _colours(traces: list[Trace], alone: str) -> list[str]:
    return [alone] if len(traces) == 1 else [f'C{index % 10}' for index in range(len(traces))]


def _legend(panel: Any, small: bool) -> None:
    handles, labels = panel.get_legend_handles_labels()
    entries = dict(zip(labels[::-1], handles[::-1], strict=True))  # the first of each name
    labels = [*dict.fromkeys(labels)][:_MOST_LABELS]
    panel.legend(
        [entries[label] for label in labels],
        labels,
        loc='lower right',
        bbox_to_anchor=(1, 1),
        ncol=3 if small else 5,
        fontsize='x-small' if small else 'small',
        frameon=False,
        borderpad=0,
    )


def _plain(name: str) -> str:
    """Keep Matplotlib from taking a name for a formula, or for a label to hide."""
    return name[:40].replace('$', r'\$').lstrip('_')


def _fit(panel: Any, values: np.ndarray) -> None:
    values = values[np.abs(values) < 1e30]
    if len(values):
        margin = 0.08 * np.ptp(values) or 0.1 * abs(values[0]) or 1.0
        panel.set_ylim(values.min() - margin, values.max() + margin)


def _thin(t: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep each bin's lowest and highest point, so that a spike still shows."""
    if len(t) > 4 * _BINS:
        starts = np.linspace(0, len(t), _BINS, endpoint=False).astype(int)
        extremes = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
        t, y = np.repeat(t[starts], 2), extremes.ravel()
    return t, np.clip(y, -1e30, 1e30)
