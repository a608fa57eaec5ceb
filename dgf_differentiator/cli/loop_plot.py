"""The picture of the demo's control loop."""

from typing import Any

import numpy as np

from dgf_differentiator.cli.loop import FREEZE, History
from dgf_differentiator.cli.plots import new_figure

_OURS = {'color': 'tab:blue', 'linewidth': 1.8}
_PLAIN = {'color': '0.72', 'linewidth': 0.7, 'label': 'with a plain difference'}
_DASHED = {'color': 'black', 'linestyle': '--', 'linewidth': 0.9}


def draw_loop(ours: History, plain: History) -> Any:
    """Return a figure of the position, the velocity in its band, ready, and the effort."""
    figure = new_figure(9.0, 7.0)
    axes = figure.subplots(4, 1, sharex=True, gridspec_kw={'height_ratios': [3, 3, 0.8, 2.6]})
    position, velocity, ready, effort = axes
    t = ours.t

    position.plot(t, plain.angle, **{**_PLAIN, 'linewidth': 1.5})
    position.plot(t, ours.angle, label='joint', **_OURS)
    position.plot(t, ours.target, label='target', **_DASHED)
    position.set(ylabel='position (rad)', ylim=(-0.25, 1.45))

    estimate = np.where(ours.ready, ours.velocity, np.nan)
    if np.isfinite(estimate + ours.bound).any():
        band = {'color': 'tab:blue', 'alpha': 0.25, 'linewidth': 0, 'label': 'error bound'}
        velocity.fill_between(t, estimate - ours.bound, estimate + ours.bound, **band)
    velocity.plot(t, estimate, label='estimate', **_OURS)
    velocity.plot(t, ours.speed, label='truth', **_DASHED)
    velocity.set(ylabel='velocity (rad/s)')

    ready.fill_between(t, ours.ready, step='post', color='tab:green', alpha=0.3, linewidth=0)
    ready.step(t, ours.ready, where='post', color='tab:green', linewidth=1.5)
    ready.set(ylabel='ready', ylim=(-0.15, 1.15), yticks=[0, 1], yticklabels=['false', 'true'])

    effort.plot(t, plain.effort, **_PLAIN)
    effort.plot(t, ours.effort, label='with the estimate', **{**_OURS, 'linewidth': 1.2})
    effort.set(ylabel='effort (N m)', xlabel='time (s)', xlim=(0.0, t[-1]))

    for panel in (position, velocity, effort):
        panel.legend(loc='lower left', bbox_to_anchor=(0, 1), ncol=3, frameon=False, borderpad=0)
    _annotate(axes, ours)
    figure.align_ylabels()
    return figure


def _annotate(axes: Any, run: History) -> None:
    t, position, ready = run.t, axes[0], axes[2]
    if t[-1] > FREEZE:
        for panel in axes:
            panel.axvspan(FREEZE, t[-1], color='tab:red', alpha=0.08, linewidth=0)
        above = {'transform': position.get_xaxis_transform(), 'ha': 'center', 'va': 'bottom'}
        position.text((FREEZE + t[-1]) / 2, 1.03, 'encoder frozen', color='tab:red', **above)
    changes = t[np.flatnonzero(np.diff(run.ready)) + 1][:2].tolist()
    edges = [0.0, *changes, t[-1]]
    phases = zip(('held', 'PD control', 'braked'), edges, edges[1:], strict=False)
    for label, start, end in phases:
        ready.text((start + end) / 2, 0.45, label, ha='center', va='center')
