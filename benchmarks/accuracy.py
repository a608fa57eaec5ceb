"""Accuracy against each peer's best setting, chosen with hindsight."""

from collections.abc import Iterable
from dataclasses import replace
import math
from typing import Any

import numpy as np

from benchmarks import hindsight, peers, picture, recorded, report
from benchmarks.fit import FITTED_SEED, cached_fit
from benchmarks.signals import Case, generated
from benchmarks.simulated import simulated
from dgf_differentiator import Differentiator
from dgf_differentiator.estimator.results import Estimates
from dgf_differentiator.identify import identify
from dgf_differentiator.kernel.smoother.constants import Constants

HELD_OUT_SEED, HELD_OUT_SIMULATION = 6, 101
Target = tuple[str, float, str, float]


def ours(case: Case, constants: Constants | None = None, **settings: Any) -> Estimates:
    """Run the whole estimator, with smoothing and the case's settings unless others are given."""
    estimator = Differentiator(**{**case.settings, 'smoothing': True, **settings})
    if constants is not None:
        estimator._estimator.smoother.constants = constants
    return estimator.process(case.t, case.x)


def ratio(case: Case, constants: Constants | None = None, **settings: Any) -> float:
    """Return our RMS error over the best peer's."""
    estimate = ours(case, constants, **settings).derivative
    return peers.rms(case, estimate) / hindsight.least_error(case)


def geometric_mean(numbers: Iterable[float]) -> float:
    """Return the geometric mean."""
    return float(np.exp(np.mean(np.log(list(numbers)))))


def drops(case: Case, **settings: Any) -> int:
    """Count the falls of ready, other than at gaps beyond the timeout. Never rising is one."""
    ready = ours(case, **settings).ready
    falls = ready[:-1] & ~ready[1:] & (np.diff(case.t) <= settings.get('timeout', case.timeout))
    return int(falls.sum()) if ready.any() else 1


def caught_freezes(case: Case) -> list[bool]:
    """Hold the value for 2 T, at one of 60 times each, and return whether ready was then down."""
    caught = []
    for at in np.linspace(0.1 * len(case.t), 0.9 * len(case.t), 60).astype(int):
        end = np.searchsorted(case.t, case.t[at] + 2.0 * case.T)
        x = case.x[np.minimum(np.arange(end), at - 1)]
        ready = ours(replace(case, t=case.t[:end], x=x)).ready
        if ready[at - 1]:
            caught.append(not ready[-1])
    return caught


def _judged(name: str, ratios: list[float], mean: float, worst: float) -> list[Target]:
    return [
        (f'{name}: geometric mean', geometric_mean(ratios), '≤', mean),
        (f'{name}: worst', max(ratios), '≤', worst),
    ]


def real_targets() -> list[Target]:
    """Score the recordings, none with constants that were fitted on its source."""
    fits, channels, others = cached_fit(), list(recorded.channels()), list(recorded.others())
    learnt = {case.name: ratio(case, fits[case.source]) for case in channels}
    apart = {case.name: ratio(case) for case in others}
    identified = [
        ratio(case, fits[case.source], **identify(case.t, case.x).settings()) for case in channels
    ]
    picture.draw(
        'accuracy_recorded',
        {
            'Channels, each with constants fitted without its source': (channels, learnt),
            'Five more sources, never fitted on': (others, apart),
        },
    )
    rates = [
        peers.rms(case, ours(case, fits[case.source]).derivative) for case in recorded.body_rates()
    ]
    print(f'\nBody rates against the gyro, x, y, z: {", ".join(map(report.number, rates))} rad/s.')
    shares = [100.0 * np.mean(caught_freezes(case)) for case in channels + others]
    report.table(
        'Freezes that drop ready, with no setting (%)',
        ['Mean over the signals', 'Lowest', 'Highest'],
        [(np.mean(shares), min(shares), max(shares))],
    )
    return [
        *_judged('Channels, given L and T', list(learnt.values()), 1.0, 1.3),
        (
            'The same mean without the best channel',
            geometric_mean(sorted(learnt.values())[1:]),
            '≤',
            1,
        ),
        *_judged("Channels, with `identify`'s settings", identified, 1.0, 1.3),
        *_judged('Five more sources, given L and T', list(apart.values()), 1.0, 1.3),
        (
            'Drops of ready on all of these, outages aside',
            sum(map(drops, channels + others)),
            '≤',
            0,
        ),
        ('Body rates against the gyro, RMS in rad/s', math.hypot(*rates) / 3**0.5, '≤', 0.105),
    ]


def guessed_l() -> None:
    """Score the recordings with a wrong L, and the rough ones, all at T = 0.5."""
    clean, rough = [*recorded.channels(), *recorded.others()], list(recorded.channels('rough'))
    factors = {'A good L': 1.0, 'L ÷ 3': 1 / 3, 'L ÷ 10': 0.1, 'L × 10': 10.0}
    runs = [(name, clean, factor, {}) for name, factor in factors.items()]
    runs += [('Rough', rough, 1.0, {}), ('Rough, `timeout` 1000', rough, 1.0, {'timeout': 1e3})]
    rows = []
    for name, cases, factor, settings in runs:
        ratios, worst, dropped = [], [], 0
        for case in cases:
            given, best = replace(case, L=factor * case.L, T=0.5), hindsight.least_error(case)
            result = ours(given, **settings)
            ratios.append(peers.rms(case, result.derivative) / best)
            errors = np.abs(result.derivative - case.truth)[result.ready & case.scored]
            worst.append(errors.max(initial=best) / best)
            dropped += drops(given, **settings) > 0
        figures = geometric_mean(ratios), max(ratios), geometric_mean(worst)
        rows.append((name, *figures, f'{dropped} of {len(cases)}'))
    header = ['Signals', 'Geometric mean', 'Worst', 'Largest error while ready', 'With drops']
    report.table("A guessed L, and rough signals: error ÷ the best peer's RMS error", header, rows)


def learnt_bound(cases: list[Case]) -> None:
    """Print how often a recording's reference lies beyond a ready estimate's bound."""
    shares, worst = [], 0.0
    for case in cases:
        result = ours(case)
        ratios = (np.abs(result.derivative - case.truth) / result.error_bound)[result.ready]
        shares.append(100.0 * np.mean(ratios > 1.0))
        worst = max(worst, ratios.max())
    header = ['Samples (%)', 'In the worst recording (%)', 'Largest error ÷ bound']
    report.table(
        'Ready, and beyond the learnt bound', header, [(np.mean(shares), max(shares), worst)]
    )


def prediction() -> None:
    """Compare `predict` with holding the estimate, against the reference at the later time."""
    horizons, rows = (0.02, 0.05, 0.1), []
    sets = {'Channels': recorded.channels(), 'Five more sources': recorded.others()}
    for name, cases in {**sets, 'Rough': recorded.channels('rough')}.items():
        ratios = np.array([[predicted(case, horizon) for horizon in horizons] for case in cases])
        rows.append((name, *(f'{geometric_mean(r):.2f} ({r.max():.2f})' for r in ratios.T)))
    header = ['Signals', *(f'{1e3 * horizon:g} ms' for horizon in horizons)]
    report.table('`predict`: RMS error ÷ that of holding, geometric mean (worst)', header, rows)


def predicted(case: Case, horizon: float) -> float:
    """Return the RMS error of a prediction over that of the estimate as it stands."""
    estimator, rows = Differentiator(**case.settings, smoothing=True), []
    for t, x in zip(case.t.tolist(), case.x.tolist(), strict=True):
        held = estimator.update(t, x)
        rows.append((held.ready, held.derivative, estimator.predict(horizon).derivative))
    ready, *estimates = np.transpose(rows)
    counted = (ready > 0) & case.scored & (case.t + horizon <= case.t[-1])
    errors = (estimates - np.interp(case.t + horizon, case.t, case.truth))[:, counted]
    return float(np.linalg.norm(errors[1]) / np.linalg.norm(errors[0]))


def generated_targets(cases: list[Case]) -> list[Target]:
    """Score the fixed signals."""
    ratios = [ratio(case) for case in cases]
    random = [case for case in cases if not case.worst_case]
    worst = 0.0
    for case in cases:
        if case.worst_case:
            error = np.abs(ours(case).derivative - case.truth)[case.scored].max()
            floor = 2.0 * math.sqrt(float(case.noise) * case.L) + 0.5 * case.L * case.h
            worst = max(worst, error / floor)
    return [
        *_judged('`noise` given', ratios, 0.9, 1.1),
        ('The same without worst-case noise', geometric_mean(map(ratio, random)), '≤', 0.9),
        *_judged('Noise learnt', [ratio(case, noise='auto') for case in random], 1.0, 1.3),
        ('Largest error under worst-case noise ÷ (2√(NL) + Lh/2)', worst, '≤', 2),
    ]


def second_derivative(cases: list[Case]) -> float:
    """Return the geometric mean of the second derivative's RMS error over the best peer's."""
    ratios = []
    for case in cases:
        if case.acceleration is not None:
            jerk = 1.5 * float(np.abs(np.gradient(case.acceleration, case.t)).max())
            bent = replace(case, truth=case.acceleration)
            best = min(hindsight.errors(bent, peers.SECOND_DERIVATIVE).values())
            ratios.append(peers.rms(bent, ours(case, jerk=jerk).second_derivative) / best)
    return geometric_mean(ratios)


def calibration(name: str, cases: Iterable[Case]) -> tuple[Any, ...]:
    """Compare the errors with the standard deviations that the smoother states for them."""
    ratios, within = [], []
    for case in cases:
        estimator = Differentiator(**case.settings, smoothing=True)
        rows = [
            (estimator.update(t, x).derivative, estimator._estimator.smoother.variance())
            for t, x in zip(case.t.tolist(), case.x.tolist(), strict=True)
        ]
        estimate, stated = np.transpose(rows)
        ratios.append(peers.rms(case, estimate) / math.sqrt(stated[case.scored].mean()))
        within.append(np.mean(((estimate - case.truth) ** 2 <= 9.0 * stated)[case.scored]))
    return (name, *map(float, np.quantile(ratios, [0.5, 0.0, 1.0])), 100.0 * np.mean(within))


def check_twins(case: Case) -> None:
    """Raise unless the Kalman filters that are searched give FilterPy's numbers."""
    for order in (2, 3, 4):
        twin, real = peers.kalman(order)(case, 50.0), peers.filterpy_kalman(case, order, 50.0)
        np.testing.assert_allclose(twin[case.scored], real[case.scored], atol=1e-6)


def main() -> None:
    """Run the benchmark."""
    fresh, fitted = list(generated(HELD_OUT_SEED)), list(generated(FITTED_SEED))
    pairings = list(simulated(HELD_OUT_SIMULATION))
    check_twins(next(case for case in fresh if 'jitter' in case.name))
    calibrations = [calibration('Simulated sensors', pairings)]
    if recorded.RECORDINGS.is_dir():
        report.targets("Recordings: RMS error ÷ the best peer's", real_targets())
        guessed_l()
        learnt_bound([*recorded.channels(), *recorded.others()])
        learnt_bound(list(recorded.channels('rough')))
        prediction()
        calibrations.append(calibration('Channels', recorded.channels()))
    else:
        print('\n../shared/recordings is absent, so only generated signals were scored.')

    by_sensor: dict[str, list[float]] = {}
    for case in pairings:
        by_sensor.setdefault(case.name.split(', ')[1], []).append(ratio(case))
    by_sensor['**all**'] = [each for ratios in by_sensor.values() for each in ratios]
    report.table(
        "Simulated sensors, held out, noise learnt: RMS error ÷ the best peer's",
        ['Sensor', 'Geometric mean', 'Worst'],
        [(name, geometric_mean(ratios), max(ratios)) for name, ratios in by_sensor.items()],
    )
    report.targets('Generated signals, with noise not fitted on', generated_targets(fresh))
    report.targets('Generated signals, as fitted on', generated_targets(fitted))
    ratios = {case.name: ratio(case) for case in fresh}
    picture.draw('accuracy_generated', {'Generated signals, noise given': (fresh, ratios)})
    random = [case for case in fresh if not case.worst_case]
    report.targets(
        "Second derivative: RMS error ÷ the best peer's, geometric mean",
        [
            ('Generated signals', second_derivative(fresh), '≤', 1),
            ('The same without worst-case noise', second_derivative(random), '≤', 1),
            ('Simulated sensors', second_derivative(pairings), '≤', 1),
        ],
    )
    header = ['Signals', 'Median', 'Lowest', 'Highest', 'Errors within three deviations (%)']
    report.table('RMS error ÷ stated standard deviation', header, calibrations)
