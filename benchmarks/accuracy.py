"""Accuracy against each peer's best setting, chosen with hindsight."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks import peers, report
from benchmarks.signals import Case, generated, held_out, recorded
from dgf_differentiator import differentiate

OURS = ('smoothing', 'default')


class Score(NamedTuple):
    """One estimator on one signal. Times are in milliseconds."""

    rms: float
    largest: float
    lag: float
    settle: float


def score(case: Case, estimate: np.ndarray) -> Score:
    """Score an estimate.

    Lag is the delay of the reference that fits the estimate best. It has settled from the time
    after which its error stays within 1.5 times its largest on the scored samples.
    """
    error = np.abs(estimate - case.truth)
    largest = float(error[case.scored].max())
    t, scored = case.t[case.scored], estimate[case.scored]
    delays = np.geomspace(1e-5, 1.0, 120)
    delays = np.concatenate([[0.0], delays, -delays])
    misfit = [np.mean((np.interp(t - d, case.t, case.truth) - scored) ** 2) for d in delays]
    unsettled = np.flatnonzero(error > 1.5 * largest)
    settle = case.t[unsettled[-1] + 1] - case.t[0] if len(unsettled) else 0.0
    return Score(peers.rms(case, estimate), largest, 1e3 * delays[np.argmin(misfit)], 1e3 * settle)


def compete(case: Case) -> dict[str, Score]:
    """Score our two outputs, which get only L, T and noise, and every peer."""
    scores = {}
    for name in OURS:
        settings = {'L': case.L, 'T': case.T, 'noise': case.noise, 'smoothing': name == OURS[0]}
        scores[name] = score(case, differentiate(case.t, case.x, **settings).derivative)
    for name in peers.PEERS:
        estimate, memory = peers.best(case, name)
        if name == 'Kalman':
            estimate = peers.filterpy_kalman(case, memory)
        scores[name] = score(case, estimate)
    return scores


def _best_peer(scores: dict[str, Score]) -> str:
    return min(peers.PEERS, key=lambda name: scores[name].rms)


def _ratios(results: dict[str, dict[str, Score]], name: str) -> np.ndarray:
    return np.array([row[name].rms / row[_best_peer(row)].rms for row in results.values()])


def _geometric_mean(numbers: np.ndarray) -> float:
    return float(np.exp(np.log(numbers).mean()))


def _tables(title: str, results: dict[str, dict[str, Score]]) -> None:
    names = [*OURS, *peers.PEERS]
    ratios = np.transpose([_ratios(results, name) for name in names])
    rows = [(case, *row) for case, row in zip(results, ratios, strict=True)]
    rows.append(('**geometric mean**', *map(_geometric_mean, ratios.T)))
    report.table(f"{title}: RMS error ÷ the best peer's", ['Signal', *names], rows)
    rows = []
    for case, scores in results.items():
        trio = [scores[name] for name in (*OURS, _best_peer(scores))]
        cells = (' / '.join(map(report.number, xs)) for xs in zip(*trio, strict=True))
        rows.append((case, *cells))
    header = ['Signal', 'RMS error', 'Largest error', 'Lag (ms)', 'Time to settle (ms)']
    report.table(f'{title}: smoothing / default / best peer', header, rows)


def main() -> None:
    """Run the benchmark."""
    cases = [*generated(), *recorded()]
    results = {case.name: compete(case) for case in cases}
    ratios = _ratios(results, 'smoothing')
    hostile = [case for case in cases if case.worst_case]
    floors = [2.0 * math.sqrt(case.noise * case.L) + 0.5 * case.L * case.h for case in hostile]
    worst = {
        name: max(results[c.name][name].largest / f for c, f in zip(hostile, floors, strict=True))
        for name in OURS
    }
    report.targets(
        'Accuracy targets',
        [
            (
                'RMS error with smoothing ÷ best peer, geometric mean',
                _geometric_mean(ratios),
                '≤',
                0.95,
            ),
            ('The same without its best signal', _geometric_mean(np.sort(ratios)[1:]), '≤', 0.95),
            ('The same on the worst signal', ratios.max(), '≤', 1.1),
            ('Largest error under worst-case noise ÷ (2√(NL) + Lh/2)', worst['smoothing'], '≤', 2),
        ],
    )
    print(f'\nWithout smoothing the last figure is {worst["default"]:.3g}.')
    _tables('Benchmark signals', results)
    if others := {case.name: compete(case) for case in held_out()}:
        _tables('Held-out signals', others)
    else:
        print('\n../shared/recordings is absent, so only generated signals were scored.')
