"""The paper's three simulations, run again with this package's implicit step."""

from typing import Any

import numpy as np

from dgf_differentiator.cli.plots import new_figure
from dgf_differentiator.estimator import Differentiator, SuperTwisting
from dgf_differentiator.theory.examples import paper_signal

STEP = 1e-4
PAPER_TIME_BOUNDS = {'ured': 6.9, 'exp': 7.1}
_CONVERGED = 1e-3  # twenty times the error that sampling leaves


def _run(t: np.ndarray, x: np.ndarray, dgf: str = 'ured', **settings: Any) -> np.ndarray:
    bound = PAPER_TIME_BOUNDS[dgf]
    paper = Differentiator(1.0, 1.0, dgf=dgf, time_bound=bound, initial=(0, 0), **settings)
    return paper.process(t, x).derivative


def _converged_at(t: np.ndarray, error: np.ndarray) -> float:
    late = np.flatnonzero(np.abs(error) > _CONVERGED)
    return float(t[late[-1]]) + STEP if len(late) else 0.0


def convergence() -> tuple[Any, str]:
    """Return Figure 1, the paper's signal from a zero state, and its finding in words."""
    t = np.arange(0.0, 4.0, STEP)
    value, truth = paper_signal(t)
    estimate = _run(t, value)
    tau = _converged_at(t, estimate - truth)
    figure = new_figure(6.4, 3.6)
    panel = figure.subplots()
    panel.plot(t, truth, color='tab:orange', linewidth=3, label="f'")
    panel.plot(t, estimate, color='tab:blue', label='y2')
    panel.axvline(tau, color='0.3', linestyle=':', label=f'converged, {tau:.3f} s')
    panel.axvline(1.0, color='0.3', linestyle='--', label='deadline T')
    _finish(panel, 'time (s)', 'derivative')
    return figure, f'converges at {tau:.3f} s'


def noise() -> tuple[Any, str]:
    """Return Figure 2, the largest error from 2 to 4 s under noise, and its finding."""
    t = np.arange(0.0, 4.0, STEP)
    value, truth = paper_signal(t)
    pattern = np.random.default_rng(0).uniform(-1.0, 1.0, len(t))
    levels = np.logspace(-10, 1, 23)
    rows = []
    for level in levels:
        x = value + level * pattern
        # Declaring the noise keeps large noise from being taken for jumps.
        ours = _run(t, x, noise=level)
        plain = SuperTwisting(6.0, 4.5, initial=(0, 0)).process(t, x).derivative
        rows.append([np.abs(estimate - truth)[t >= 2.0].max() for estimate in (ours, plain)])
    errors = np.array(rows)
    figure = new_figure(6.4, 3.6)
    panel = figure.subplots()
    panel.loglog(levels, errors[:, 0], 'o-', label='fixed-time (ured)')
    panel.loglog(levels, errors[:, 1], 'x--', label='super-twisting')
    _finish(panel, 'noise bound', 'largest error from 2 to 4 s')
    ratio = errors[:, 0] / errors[:, 1]
    alike = levels[np.argmax(np.abs(ratio - 1.0) > 0.1) - 1]
    return figure, (
        f'error {errors[0, 0]:.1e} as noise vanishes; within 10% of super-twisting up to noise '
        f'{alike:.0e}; {ratio[-3]:.0f} times larger at noise 1'
    )


def slopes() -> tuple[Any, str]:
    """Return Figure 3, the convergence time against the initial slope, and its finding."""
    t = np.arange(0.0, 1.2, STEP)
    initial_slopes = np.logspace(-1, 6, 22)
    figure = new_figure(6.4, 3.6)
    panel = figure.subplots()
    longest = dict.fromkeys(PAPER_TIME_BOUNDS, 0.0)
    for dgf, colour in zip(longest, ('tab:blue', 'tab:red'), strict=True):
        for omega, style in ((1.0, '-'), (10.0, '--'), (100.0, ':')):
            wave, rate = (np.cos(omega * t) - 1.0) / omega**2, -np.sin(omega * t) / omega
            times = [
                _converged_at(t, _run(t, wave + c * t, dgf) - rate - c) for c in initial_slopes
            ]
            longest[dgf] = max(longest[dgf], *times)
            panel.semilogx(initial_slopes, times, style, color=colour, label=f'{dgf}, ω={omega:g}')
    panel.axhline(1.0, color='0.3', linestyle='--', label='deadline T')
    panel.set_ylim(0.0, 1.05)
    _finish(panel, 'initial slope c', 'convergence time (s)')
    return figure, 'longest time ' + ', '.join(f'{s:.2f} s ({dgf})' for dgf, s in longest.items())


def _finish(panel: Any, x_label: str, y_label: str) -> None:
    panel.set(xlabel=x_label, ylabel=y_label)
    panel.grid(alpha=0.25)
    panel.legend(ncol=2, fontsize='small')


FIGURES = {'figure1.png': convergence, 'figure2.png': noise, 'figure3.png': slopes}
