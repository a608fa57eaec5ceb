"""The offline smoother against a zero-phase Butterworth filter that is tuned with hindsight."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from itertools import islice
import time
import tracemalloc

import numpy as np
import scipy.interpolate

from benchmarks import offline_peers as peers
from benchmarks import recorded, report
from benchmarks.signals import Case
from benchmarks.simulated import simulated
from dgf_differentiator import differentiate_offline

# The method and its constants were chosen on these, and on the simulation with TUNED_SEED.
TUNED_ON = 'comma', 'dfki_double', 'panda', 'tumvi', 'ucsd', 'hanyang', 'sts3215'
TUNED_SEED, HELD_OUT_SEED = 1, 101
_EXCERPT = 2000  # samples; the peers' searches take minutes on more


def measured() -> Iterator[Case]:
    """Yield the recordings whose reference is not our own low-pass of the same samples."""
    yield from recorded.channels()
    yield from recorded.channels('rough')
    yield from islice(recorded.others(), 2)


def ours(case: Case) -> np.ndarray:
    """Return our derivative, with no settings."""
    return differentiate_offline(case.t, case.x).derivative


def summary(ratios: list[float]) -> str:
    """Write the geometric mean, and the worst in brackets."""
    return f'{np.exp(np.mean(np.log(ratios))):.2f} ({report.number(max(ratios))})'


def _ratios(method: Callable[[Case], np.ndarray], cases: list[Case]) -> list[float]:
    return [peers.rms(case, method(case)) / peers.least_error(case) for case in cases]


def _excerpt(case: Case) -> Case:
    """Return the middle of a recording, or 10 s of it if that is more."""
    size = max(_EXCERPT, round(10.0 / case.h))
    part = slice(first := max((len(case.t) - size) // 2, 0), first + size)
    return replace(case, t=case.t[part], x=case.x[part], truth=case.truth[part])


def _accuracy() -> None:
    cases = list(measured())
    groups = {
        'Recordings, held out': [case for case in cases if case.source not in TUNED_ON],
        'Recordings, tuned on': [case for case in cases if case.source in TUNED_ON],
        'Simulated sensors, held out': list(simulated(HELD_OUT_SEED)),
    }
    ratios = {name: _ratios(ours, group) for name, group in groups.items() if group}
    title = 'Offline: RMS error ÷ the best zero-phase Butterworth'
    rows = [(name, len(found), summary(found)) for name, found in ratios.items()]
    report.table(f'{title}; the target is 1.1 (2)', ['Signals', 'Count', 'Mean (worst)'], rows)
    if not cases:
        return
    each = [
        pair for name in [*groups][:2] for pair in zip(groups[name], ratios[name], strict=True)
    ]
    report.table('Each recording', ['Recording', 'Ratio'], [(c.name, r) for c, r in each])
    methods: dict[str, Callable[[Case], np.ndarray]] = {'`differentiate_offline`': ours}
    if hasattr(scipy.interpolate, 'make_smoothing_spline'):
        methods["SciPy's cross-validated spline"] = peers.cross_validated_spline
    if find_spec('pynumdiff'):
        methods['PyNumDiff, told the bandwidth'] = peers.pynumdiff_butterworth
    excerpts = [[*map(_excerpt, group)] for group in [*groups.values()][:2]]
    report.table(
        f'{title}, on excerpts',
        ['Method', 'Held out', 'Tuned on'],
        ((name, *(summary(_ratios(f, e)) for e in excerpts)) for name, f in methods.items()),
    )


def _cost(rows: int) -> tuple[float, float]:
    """Return the CPU seconds and the peak megabytes for a noisy sine at 1 kHz."""
    t = np.arange(rows) * 1e-3
    x = np.sin(3.0 * t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, rows)
    start = time.process_time()
    differentiate_offline(t, x)
    seconds = time.process_time() - start
    tracemalloc.start()  # it slows Python, so the time is taken apart
    differentiate_offline(t, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    """Run the benchmark."""
    _accuracy()

    rows = [(f'{rows:,}', *_cost(rows)) for rows in (100_000, 1_000_000)]
    report.table('Offline: cost', ['Rows', 'CPU seconds', 'Peak MB'], rows)
