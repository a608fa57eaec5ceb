"""The node's CPU, memory and delay, against a node that does no mathematics."""

import math
import random
import time
from typing import NamedTuple

import numpy as np
import psutil
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from benchmarks import report
from benchmarks.harness import await_subscriber, paced, running, started
from dgf_differentiator.cli.playback import NODE_MODULE
from dgf_differentiator.settings.parameter_file import render

BASELINE = 'benchmarks.baseline_node'
EMPTY = 'benchmarks.empty_node'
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


def measure(
    joints: int,
    input_rate: float,
    rate: float,
    module: str,
    whole: bool = False,
) -> Cost:
    """Feed a noisy sine to each joint, and watch the node."""
    noise = random.Random(0)
    mode = {'smoothing': True} if whole else {'noise': 1e-3}
    with running(joints, {'rate': rate, 'L': 9.0, 'T': 0.5, **mode}, module, whole) as harness:
        start, stamps, published, heard = time.time_ns(), [], [], []
        for index in paced(input_rate * DRIFT, (WARM_UP + SECONDS) / DRIFT):
            if index == WARM_UP * input_rate:
                first, cpu = time.time_ns(), harness.cpu_seconds()
            x = math.sin(3.0 * index / input_rate) + noise.uniform(-1e-3, 1e-3)
            stamps.append(start + round(1e9 * index / input_rate))
            published.append(time.time_ns())
            harness.publish(stamps[-1], [x] * joints)
            if index % 5 == 0:
                heard += [(sent, stamp, _known(m)) for sent, stamp, m in harness.estimates()]
        last, cpu = time.time_ns(), harness.cpu_seconds() - cpu
        megabytes = harness.process.memory_info().rss / 1e6
        lost = 0
        if module == NODE_MODULE:
            time.sleep(0.2)
            lost = max(len(stamps) - int(values['accepted']) for values in harness.counts())
        heard += [(sent, stamp, _known(m)) for sent, stamp, m in harness.estimates()]
    sent, used, _ = np.array([row for row in heard if row[0] >= first and row[2] == joints]).T
    samples = slice(round(WARM_UP * input_rate), -50)
    answered = sent[np.searchsorted(used, stamps[samples])]
    delays = np.percentile(answered - published[samples], [50, 99]) * 1e-9 * rate
    elapsed = (last - first) * 1e-9
    return Cost(cpu / elapsed, megabytes, np.sum(sent < last) / elapsed / rate, *delays, lost)


def _known(message: JointState) -> int:
    return sum(map(math.isfinite, message.velocity))


def idle_on_sim_time(module: str) -> float:
    """Return the share of a core that a node with no input takes under a 1 kHz /clock."""
    parameters = render({'use_sim_time': True, 'L': 9.0, 'T': 0.5}, {'a': {'topic': 'a'}})
    with started(parameters, module) as (node, pid):
        publisher, message, process = (
            node.create_publisher(Clock, '/clock', 10),
            Clock(),
            psutil.Process(pid),
        )
        await_subscriber(publisher)
        for index in paced(1000.0, WARM_UP + SECONDS):
            if index == 1000 * WARM_UP:
                before = sum(process.cpu_times()[:2])
            message.clock.sec, message.clock.nanosec = divmod((index + 1) * 10**6, 10**9)
            publisher.publish(message)
        return (sum(process.cpu_times()[:2]) - before) / SECONDS


def main() -> None:
    """Run the benchmark."""
    setups = {
        'ours, 7 joints at 1 kHz, 100 Hz timer': (7, 1000.0, 100.0, NODE_MODULE),
        'ours, the same as `position[*]` with smoothing': (7, 1000.0, 100.0, NODE_MODULE, True),
        'baseline, the same': (7, 1000.0, 100.0, BASELINE),
        'ours, 7 joints at 1 kHz, 1 kHz timer': (7, 1000.0, 1000.0, NODE_MODULE),
        'baseline, the same ': (7, 1000.0, 1000.0, BASELINE),
        'ours, 10 joints, 200 Hz in and out': (10, 200.0, 200.0, NODE_MODULE),
        'ours, 100 joints, 200 Hz in and out': (100, 200.0, 200.0, NODE_MODULE),
    }
    rounds = np.array([[measure(*setup) for setup in setups.values()] for _ in range(ROUNDS)])
    costs = [Cost(*row) for row in np.median(rounds, axis=0)]
    slow, whole, slow_base, quick, quick_base, ten, hundred = costs
    idle = [[idle_on_sim_time(module) for module in (NODE_MODULE, EMPTY)] for _ in range(ROUNDS)]
    ours_idle, empty_idle = np.median(idle, axis=0)
    report.targets(
        'Node cost',
        [
            (
                'CPU ÷ baseline, 7 joints at 1 kHz, 100 Hz timer',
                slow.cpu / slow_base.cpu,
                '≤',
                0.4,
            ),
            (
                'The same as `position[*]`, smoothing, noise learnt',
                whole.cpu / slow_base.cpu,
                '≤',
                0.45,
            ),
            ('CPU ÷ an empty node, idle under a 1 kHz /clock', ours_idle / empty_idle, '≤', 0.6),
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
