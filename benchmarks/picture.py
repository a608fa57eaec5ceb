"""Every estimator's error on every signal, as a picture in build/."""

from matplotlib.figure import Figure

from benchmarks import hindsight, peers
from benchmarks.signals import Case
from dgf_differentiator import differentiate

_LIMITS = 0.3, 10.0
_TICKS = 0.3, 0.5, 0.7, 1.0, 1.3, 2.0, 3.0, 5.0, 10.0
_FAMILIES = {
    'Kalman, order 2 to 4': (('Kalman 2', 'Kalman 3', 'Kalman 4'), 's', 'tab:blue'),
    'Savitzky-Golay': (('Savitzky-Golay',), '^', 'tab:green'),
    'low-pass, Butterworth or window': (('low-pass', 'Butterworth', 'window'), 'v', 'tab:purple'),
    'super-twisting': (('super-twisting',), 'D', 'tab:brown'),
    'plain difference': (('difference',), 'x', 'gray'),
}


def _within(ratio: float) -> float:
    return min(max(ratio, _LIMITS[0]), _LIMITS[1])


def draw(name: str, groups: dict[str, tuple[list[Case], dict[str, float]]]) -> None:
    """Draw each group's cases, with the smoother's ratio for each by name."""
    sizes = [len(cases) for cases, _ in groups.values()]
    figure = Figure((9.0, 1.3 + 0.24 * sum(sizes) + 0.4 * len(sizes)), layout='constrained')
    column = figure.subplots(len(sizes), sharex=True, squeeze=False, height_ratios=sizes)[:, 0]
    for axes, (title, (cases, ratios)) in zip(column, groups.items(), strict=True):
        rows = range(len(cases))
        ours = [_within(ratios[case.name]) for case in cases]
        axes.plot(ours, rows, 'o', color='tab:red', ms=7, zorder=4, label='ours, smoothing')
        plain = [
            peers.rms(case, differentiate(case.t, case.x, **case.settings).derivative)
            / hindsight.least_error(case)
            for case in cases
        ]
        label = 'ours, no smoothing'
        axes.plot(list(map(_within, plain)), rows, 'o', color='tab:red', mfc='none', label=label)
        errors = [hindsight.errors(case) for case in cases]
        for label, (names, marker, colour) in _FAMILIES.items():
            spots = [_within(min(e[peer] for peer in names) / min(e.values())) for e in errors]
            axes.plot(spots, rows, marker, color=colour, ms=4, alpha=0.8, label=label)
        axes.axvline(1.0, color='black', lw=0.8)
        axes.set(xscale='log', xlim=(0.28, 10.7), ylim=(len(cases) - 0.4, -0.6))
        axes.set_title(title, loc='left', fontsize=10)
        axes.set_yticks(rows, [case.name.replace('__', ' ') for case in cases], fontsize=8)
        axes.set_xticks(_TICKS, [f'{tick:g}' for tick in _TICKS])
        axes.minorticks_off()
        axes.grid(alpha=0.25)
        numbers = axes.secondary_yaxis('right')
        numbers.set_yticks(rows, [f'{ratios[case.name]:.2f}' for case in cases])
        numbers.tick_params(length=0, labelsize=8, labelcolor='tab:red')
    column[-1].set_xlabel("RMS error ÷ the best peer's; points beyond the scale lie at its ends")
    handles = column[0].get_legend_handles_labels()
    figure.legend(*handles, loc='outside upper center', ncols=4, fontsize=8, frameon=False)
    figure.savefig(hindsight.BUILD / f'{name}.png', dpi=110)
