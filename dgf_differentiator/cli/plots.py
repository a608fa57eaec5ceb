"""Plots of a signal, its derivative with the error band, and where ready was true."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dgf_differentiator.errors import missing_extra
from dgf_differentiator.recordings import Layout

_BINS = 2000


@dataclass(frozen=True)
class Trace:
    """One signal's curves. `derivative`, `ready` and `bound` are given at `times`, in seconds.

    `difference` is the plain difference quotient, and `fault` when the sensor was broken.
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


def twist_axes(layout: Layout) -> list[tuple[str, int, str]]:
    """Return each axis of a twist, the column to show above it, and the name of its bound."""
    halves = ('linear', '', 'error_bound'), ('angular', 'q', 'angular_error_bound')
    return [
        (f'{half}.{axis}', layout.columns[prefix + axis], bound)
        for half, prefix, bound in halves
        for axis in 'xyz'
        if prefix + axis in layout.columns
    ]


def new_figure(width: float, height: float) -> Any:
    """Return a figure that needs no screen, or raise `InputError` if Matplotlib is absent."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra('a plot', 'matplotlib', 'plot') from None
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def draw(traces: list[Trace]) -> Any:
    """Return a figure with two panels for each signal."""
    if len(traces) == 1 and traces[0].fault:
        return _draw_story(traces[0], traces[0].fault)
    figure = new_figure(9.0, min(4.6 * len(traces), 200.0))
    ratios = {'height_ratios': [2, 3] * len(traces)}
    axes = figure.subplots(2 * len(traces), 1, sharex=True, gridspec_kw=ratios)
    for trace, upper, lower in zip(traces, axes[::2], axes[1::2], strict=True):
        upper.plot(*_thin(*trace.samples), color='0.2', linewidth=1.0)
        upper.set_ylabel(trace.name)
        _fit(upper, trace.samples[1])
        _draw_derivative(lower, trace)
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.margins(x=0.0)
    axes[-1].set_xlabel('time since the first sample (s)')
    return figure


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
        middle.fill_between(t, *edges, label='guaranteed band', **band)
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


def _draw_derivative(panel: Any, trace: Trace) -> None:
    t, derivative = trace.times, trace.derivative
    edges = np.flatnonzero(np.diff(trace.ready.astype(int), prepend=0, append=0)).reshape(-1, 2)
    spans = [(t[first], t[min(end, len(t) - 1)] - t[first]) for first, end in edges]
    shade = {'color': 'tab:green', 'alpha': 0.13, 'linewidth': 0}
    panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), label='ready', **shade)
    # The start-up transient can be huge; the scale follows the part that is promised.
    shown = trace.ready if trace.ready.any() else np.ones(len(t), dtype=bool)
    extent = derivative[shown]
    if trace.bound is not None and len(t):
        bound = np.where(np.isfinite(trace.bound), trace.bound, np.nan)
        starts = np.unique(np.linspace(0, len(t) - 1, _BINS).astype(int))
        low = np.fmin.reduceat(derivative - bound, starts)
        high = np.fmax.reduceat(derivative + bound, starts)
        band = {'color': 'tab:blue', 'alpha': 0.25, 'linewidth': 0}
        panel.fill_between(t[starts], low, high, label='guaranteed error band', **band)
        extent = np.concatenate([extent - bound[shown], extent + bound[shown]])
    if trace.reference is not None:
        panel.plot(*_thin(*trace.reference), color='tab:orange', linewidth=2.0, label='reference')
    panel.plot(*_thin(t, derivative), color='tab:blue', linewidth=1.0, label='derivative')
    panel.set_ylabel('derivative (per s)')
    panel.legend(loc='lower right', bbox_to_anchor=(1, 1), ncol=4, frameon=False, borderpad=0)
    _fit(panel, extent)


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
