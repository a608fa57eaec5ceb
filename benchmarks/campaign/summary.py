"""Many episodes, as tables."""

from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks import report
from benchmarks.campaign.episode import (
    GROUPS,
    HEALTHY,
    MODES,
    SHAPES,
    TWO_FAULTS,
    Outcome,
    draw,
    outcome,
)
from dgf_differentiator import differentiate

FIRST_SEED = 1_000_000  # the design was tried on lower seeds only
EPISODES = {'number': 6000, 'angle': 1200, 'pose': 600}


def outcomes(seeds: Iterable[int], **setup: Any) -> list[Outcome]:
    """Run the episodes on all cores. `setup` holds the other arguments of `outcome`."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(outcome, **setup), seeds, chunksize=25))


def percent(runs: list[Outcome], field: str, group: str | None = None) -> float:
    """Return how many of the runs, or of those in one group, have a field true."""
    return 100.0 * float(np.mean([getattr(r, field) for r in runs if group in (None, r.group)]))


def totals(runs: list[Outcome]) -> list[float]:
    """Return the hazards of each group, the needless drops, and the runs that end ready."""
    hazards = [percent(runs, 'hazard', group) for group in GROUPS]
    return [*hazards, percent(runs, 'dropped', HEALTHY), percent(runs, 'ends_ready')]


def by_kind(title: str, runs: list[Outcome]) -> None:
    """Print a row for each kind, with the seeds of its worst hazards."""
    kinds: dict[tuple[int, str], list[Outcome]] = {}
    for run in runs:
        kind = 'any' if run.group == TWO_FAULTS else run.kind
        kinds.setdefault((GROUPS.index(run.group), kind), []).append(run)
    rows = []
    for (group, kind), own in sorted(kinds.items()):
        hazards = sorted((run for run in own if run.hazard), key=lambda run: -run.worst)
        shares = (percent(own, field) for field in ('hazard', 'dropped', 'ends_ready'))
        seeds = ' '.join(str(run.seed) for run in hazards[:3])
        rows.append((GROUPS[group], kind, len(own), *shares, max(r.worst for r in own), seeds))
    header = ['Group', 'Kind', 'Episodes', 'Hazards (%)', 'Drops (%)', 'Ends ready (%)']
    report.table(title, [*header, 'Worst error ÷ top speed', 'Seeds of hazards'], rows)


def beyond_the_bound(seed: int) -> tuple[str, float, float]:
    """Return an episode's kind, its share of ready errors beyond the bound, and the worst."""
    episode = draw(seed)
    stream = episode.stream
    result = differentiate(stream.t, stream.x, **episode.settings(MODES[0]))
    ratios = (np.abs(result.derivative - stream.v) / result.error_bound)[result.ready]
    return episode.kind, float(np.mean(ratios > 1.0)), float(ratios.max())


def learnt_bound(seeds: range) -> None:
    """Print how often the bound fails on each healthy kind."""
    kinds: dict[str, list[list[float]]] = {}
    for kind, *figures in map(beyond_the_bound, (s for s in seeds if draw(s).group == HEALTHY)):
        kinds.setdefault(kind, []).append(figures)
    rows = []
    for kind, figures in kinds.items():
        shares, worst = np.transpose(figures)
        rows.append((kind, 100.0 * shares.mean(), 100.0 * shares.max(), worst.max()))
    header = ['Kind', 'Samples (%)', 'In the worst episode (%)', 'Largest error ÷ bound']
    report.table('Ready, and beyond the learnt bound', header, rows)


def main() -> None:
    """Run the benchmark."""
    for unseen, title in ((False, 'Open kinds'), (True, 'Held-out kinds')):
        rows = []
        for mode, shape in product(MODES, SHAPES):
            count = (
                EPISODES[shape] if mode == MODES[0] else min(EPISODES[shape], EPISODES['angle'])
            )
            seeds = range(FIRST_SEED, FIRST_SEED + count)
            runs = outcomes(seeds, shape=shape, mode=mode, unseen=unseen)
            if not rows:
                by_kind(f'{title}: a number, with `smoothing` and the noise learnt', runs)
            rows.append((mode, shape, count, *totals(runs)))
        header = ['Mode', 'Shape', 'Episodes', 'Hazards: one fault', 'Two', 'Healthy']
        report.table(f'{title} (%)', [*header, 'Needless drops', 'Ends ready'], rows)
    learnt_bound(range(FIRST_SEED, FIRST_SEED + 2400))
