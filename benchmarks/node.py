"""The node's CPU, memory and delay, against a node that does no mathematics."""

import math
import random
import time
from typing import NamedTuple

import numpy as np

from benchmarks import report
from benchmarks.harness import paced, running
from dgf_differentiator.cli.playback import NODE_MODULE

BASELINE = 'benchmarks.baseline_node'
WARM_UP, SECONDS, ROUNDS = 2.0, 8.0, 3
# A driver has its own clock. In lockstep, the delay would depend on the phase that a run drew.
DRIFT = 1.002


class Cost(NamedTuple):
    """One run. `cpu` and `ticks` are shares, and the delays are in ticks."""

    cpu: float
    megabytes: float
    ticks: float
    median_delay: float
    p99_delay: float
    lost: float


def measure(joints: int, input_rate: float, rate: float, module: str) -> Cost:
    """Feed a noisy sine to each joint, and watch the node."""
    noise = random.Random(0)
    with running(joints, {'rate': rate, 'L': 9.0, 'T': 0.5, 'noise': 1e-3}, module) as harness:
        start, stamps, published, heard = time.time_ns(), [], [], []
        for index in paced(input_rate * DRIFT, (WARM_UP + SECONDS) / DRIFT):
            if index == WARM_UP * input_rate:
                first, cpu = time.time_ns(), harness.cpu_seconds()
            x = math.sin(3.0 * index / input_rate) + noise.uniform(-1e-3, 1e-3)
            stamps.append(start + round(1e9 * index / input_rate))
            published.append(time.time_ns())
            harness.publish(stamps[-1], [x] * joints)
            if index % 5 == 0:
                heard += [(sent, stamp, len(m.name)) for sent, stamp, m in harness.estimates()]
        last, cpu = time.time_ns(), harness.cpu_seconds() - cpu
        megabytes = harness.process.memory_info().rss / 1e6
        lost = 0
        if module == NODE_MODULE:
            time.sleep(0.2)
            lost = max(len(stamps) - int(values['accepted']) for values in harness.counts())
        heard += [(sent, stamp, len(m.name)) for sent, stamp, m in harness.estimates()]
    sent, used, _ = np.array([row for row in heard if row[0] >= first and row[2] == joints]).T
    samples = slice(round(WARM_UP * input_rate), -50)
    answered = sent[np.searchsorted(used, stamps[samples])]
    delays = np.percentile(answered - published[samples], [50, 99]) * 1e-9 * rate
    elapsed = (last - first) * 1e-9
    return Cost(cpu / elapsed, megabytes, np.sum(sent < last) / elapsed / rate, *delays, lost)


def main() -> None:
    """Run the benchmark."""
    setups = {
        'ours, 7 joints at 1 kHz, 100 Hz timer': (7, 1000.0, 100.0, NODE_MODULE),
        'baseline, the same': (7, 1000.0, 100.0, BASELINE),
        'ours, 7 joints at 1 kHz, 1 kHz timer': (7, 1000.0, 1000.0, NODE_MODULE),
        'baseline, the same ': (7, 1000.0, 1000.0, BASELINE),
        'ours, 10 joints, 200 Hz in and out': (10, 200.0, 200.0, NODE_MODULE),
        'ours, 100 joints, 200 Hz in and out': (100, 200.0, 200.0, NODE_MODULE),
    }
    rounds = np.array([[measure(*setup) for setup in setups.values()] for _ in range(ROUNDS)])
    costs = [Cost(*row) for row in np.median(rounds, axis=0)]
    slow, slow_base, quick, quick_base, ten, hundred = costs
    report.targets(
        'Node cost',
        [
            (
                'CPU ÷ baseline, 7 joints at 1 kHz, 100 Hz timer',
                slow.cpu / slow_base.cpu,
                '≤',
                0.5,
            ),
            ('Samples lost, in all runs', rounds[:, :, -1].sum(), '≤', 0),
            ('CPU ÷ baseline with a 1 kHz timer', quick.cpu / quick_base.cpu, '≤', 1),
            ('Ticks published at 1 kHz (%)', 100.0 * quick.ticks, '≥', 99),
            ('CPU with 100 joints ÷ with 10', hundred.cpu / ten.cpu, '≤', 5),
            ('Median delay, 100 Hz timer (ticks)', slow.median_delay, '≤', 1),
            ('Median delay, 1 kHz timer (ticks)', quick.median_delay, '≤', 1),
            ('Resident memory ÷ baseline', slow.megabytes / slow_base.megabytes, '≤', 1.5),
        ],
    )
    report.table(
        'Node runs',
        [
            'Run',
            'CPU (% of a core)',
            'MB',
            'Ticks (%)',
            'Median delay (ticks)',
            'p99 delay (ticks)',
        ],
        [
            (name, 100.0 * cost.cpu, cost.megabytes, 100.0 * cost.ticks, *cost[3:5])
            for name, cost in zip(setups, costs, strict=True)
        ],
    )
