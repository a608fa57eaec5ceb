"""Plots of a signal, its derivative with the error band, and where ready was true."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dgf_differentiator.errors import missing_extra

_BINS = 2000


@dataclass(frozen=True)
class Trace:
    """One signal's curves. `derivative`, `ready` and `bound` are given at `times`, in seconds."""

    name: str
    samples: tuple[np.ndarray, np.ndarray]
    times: np.ndarray
    derivative: np.ndarray
    ready: np.ndarray
    bound: np.ndarray | None
    reference: tuple[np.ndarray, np.ndarray] | None = None


def new_figure(width: float, height: float) -> Any:
    """Return a figure that needs no screen, or raise `InputError` if Matplotlib is absent."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra('a plot', 'matplotlib', 'plot') from None
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def draw(traces: list[Trace]) -> Any:
    """Return a figure with two panels for each signal."""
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
