"""Fit the offline smoother's constants: `python -m benchmarks.offline_fit`."""

from itertools import product

import numpy as np

from benchmarks import offline_peers as peers
from benchmarks import report
from benchmarks.offline import TUNED_ON, TUNED_SEED, measured, summary
from benchmarks.signals import Case
from benchmarks.simulated import simulated
from dgf_differentiator.identify import identify
from dgf_differentiator.identify.whole import Series
from dgf_differentiator.offline.bandwidth import Constants
from dgf_differentiator.offline.smoother import smooth

GRID = [
    Constants(*each) for each in product((1.0, 1.5, 2.0), (1.2, 1.6, 2.2, 3.0), (2.5, 4.0, 6.0))
]


def _ratios(case: Case) -> list[float]:
    series, found = Series(case.t, case.x), identify(case.t, case.x)
    errors = [peers.rms(case, smooth(series, found, None, each)[0].derivative) for each in GRID]
    return list(np.divide(errors, peers.least_error(case)))


def main() -> None:
    """Print the best constants. Recordings and simulated sensors have the same weight."""
    groups = [[case for case in measured() if case.source in TUNED_ON], simulated(TUNED_SEED)]
    ratios = [np.transpose([_ratios(case) for case in group]) for group in groups]
    order = np.argsort(sum(np.log(group).mean(axis=1) for group in ratios))
    rows = [(*GRID[at], *(summary(list(group[at])) for group in ratios)) for at in order[:8]]
    report.table('The best constants', [*Constants._fields, 'Recordings', 'Simulated'], rows)


if __name__ == '__main__':
    main()
