"""Five minutes at 1 kHz over DDS in each of two set-ups, with a fault every three seconds."""

from collections import Counter
import math
import random
import signal
import time

import numpy as np
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState

from benchmarks import report
from benchmarks.harness import DEEP, Harness, paced, running

SECONDS, RATE, JOINTS = 300.0, 1000.0, 7
L, T, NOISE, TIMEOUT = 10.0, 0.5, 1e-4, 0.3
CYCLE = 3000  # samples from one fault to the next
# Each fault, and for how many samples it lasts.
FAULTS = {
    'repeated stamp': 1,
    'out of order': 1,
    'NaN': 20,
    'short array': 20,
    '1e308': 1,
    'stamp years ahead': 1,
    'zero stamps': 500,
    'loop': 1,
    'coarse clock': 1000,
    'silence': 1000,
    'stall': 1500,
    'jump': 1,
    'second publisher': 1000,
    'glitch': 3,
    'zeros': 1500,
    'frozen': 1500,
    'out of range': 600,
    'joint missing': 600,
    'retune': 1,
}
HARMLESS = {'repeated stamp', 'out of order', 'NaN', 'short array', 'glitch', 'retune'}
SHARED = {
    'L': L,
    'T': T,
    'timeout': TIMEOUT,
    'smoothing': True,
    'valid_min': -5.0,
    'keep_ready': True,
}
SETUPS = {
    'Seven signals, noise given': ({**SHARED, 'noise': NOISE, 'max_outliers': 3}, False),
    '`position[*]`, noise learnt': (SHARED, True),
}


def tolerance(h: float) -> float:
    """Return twice the error that noise can force. A fault spoils an estimate far beyond it."""
    return 2.0 * (2.0 * math.sqrt(NOISE * L) + 0.5 * L * h)


class Driver:
    """Publishes sin(π t), whose period of 2 s lets a looped stamp keep its truth."""

    def __init__(self, harness: Harness) -> None:
        """Start on an even second."""
        self._harness = harness
        self._rival = harness.node.create_publisher(JointState, 'joints', DEEP)
        self._random = random.Random(0)
        self._start = time.time_ns() // (2 * 10**9) * 2 * 10**9 - 1000 * 10**9
        self._offset = 2.0
        self._x = 0.0
        self._parameters = harness.node.create_client(
            SetParameters, 'dgf_differentiator/set_parameters'
        )
        self.dark: list[tuple[int, int]] = []
        self.coarse = range(0)  # the stamps at which samples were 0.1 s apart
        self.missing = range(0)  # those at which the last joint was left out

    def send(self, index: int, fault: str | None, age: int) -> None:
        """Send sample `index`, which is `age` samples into `fault`."""
        self._start -= 20 * 10**9 * (fault == 'loop')
        self._offset += 0.05 * (fault == 'jump')
        stamp = self._start + index * 10**6
        x = math.sin(math.pi * index / RATE) + self._offset + self._random.uniform(-NOISE, NOISE)
        self._x = x = self._x if fault == 'frozen' else x
        wrong = {
            'NaN': math.nan,
            '1e308': 1e308,
            'glitch': x + 0.04,
            'zeros': 0.0,
            'out of range': -9.0,
        }
        positions = [wrong.get(fault, x)] * {'short array': 0, 'joint missing': JOINTS - 1}.get(
            fault, JOINTS
        )
        if fault == 'coarse clock' and age == 0:
            self.coarse = range(stamp, stamp + 11 * 10**8)
        if fault == 'joint missing' and age == 0:
            self.missing = range(stamp, stamp + FAULTS[fault] * 10**6)
        if fault == 'retune':
            value = Parameter('L', value=self._random.uniform(L, 1.1 * L))
            self._parameters.call_async(
                SetParameters.Request(parameters=[value.to_parameter_msg()])
            )
        stamps = {
            'stamp years ahead': stamp + 10**17,
            'zero stamps': 0,
            'coarse clock': stamp // 10**8 * 10**8,
        }
        if fault == 'stall' and age in (0, FAULTS[fault] - 1):
            self._harness.process.send_signal(signal.SIGCONT if age else signal.SIGSTOP)
        if fault in ('silence', 'stall') and age >= 500 * (fault == 'stall'):
            if age == 500 * (fault == 'stall'):
                self.dark.append((time.time_ns() + round(1e9 * (TIMEOUT + 0.02)), 0))
            self.dark[-1] = self.dark[-1][0], time.time_ns() + round(0.9e9 * T)
            return
        self._harness.publish(stamps.get(fault, stamp), positions)
        if fault in ('repeated stamp', 'out of order'):
            self._harness.publish(stamp - 1_500_000 * (fault == 'out of order'), [x + 1] * JOINTS)
        if fault == 'second publisher':
            self._harness.publish(stamp + 400_000, [x + 0.05] * JOINTS, self._rival)


def soak(shared: dict, whole: bool) -> tuple[Counter[str], list[float]]:
    """Return the counts of one run, and the node's memory after each fault."""
    tally: Counter[str] = Counter()
    memory = []
    with running(JOINTS, shared, whole=whole) as harness:
        driver, was_ready, reason = Driver(harness), False, ''
        diagnostics = harness.diagnostics()
        # Stopped while it holds a lock of Fast DDS's shared memory, the node blocks the driver.
        # Catching up would squeeze the time that the node is given to recover.
        held_up: list[float] = []
        for index in paced(RATE, SECONDS, held_up):
            cycle, age = divmod(index, CYCLE)
            fault = list(FAULTS)[cycle % len(FAULTS)]
            driver.send(index, fault if cycle and age < FAULTS[fault] else None, age)
            if index % 20:
                continue
            for _, stamp, message in harness.estimates():
                speeds = [v for v in message.velocity if not math.isnan(v)]
                # With zero stamps the time is the wall clock's, which says nothing of the truth.
                if stamp < time.time_ns() - 100 * 10**9:
                    truth = math.pi * math.cos(math.pi * (stamp % (2 * 10**9)) * 1e-9)
                    limit = tolerance(0.1 if stamp in driver.coarse else 1.0 / RATE)
                    tally['judged'] += len(speeds)
                    tally[f'wrong after {fault}'] += sum(abs(v - truth) > limit for v in speeds)
                    late = 1e-9 * (stamp - driver.missing.start) * (stamp in driver.missing)
                    tally['unexcused'] += sum(
                        abs(v - truth) > limit + 2.0 * L * late * (name == f'joint_{JOINTS - 1}')
                        for name, v in zip(message.name, message.velocity, strict=True)
                    )
            for message, _, sent, *_ in harness.ready.drain():
                tally['needless'] += was_ready and not message.data and fault in HARMLESS
                was_ready = message.data
                tally['blind'] += was_ready and any(a < sent < b for a, b in driver.dark[-2:])
            for message, *_ in diagnostics.drain():
                reason = message.status[0].message
            if age == CYCLE - 20:
                if not was_ready:
                    tally['unrecovered'] += 1
                    print(f'not ready 3 s after fault {cycle} ({fault}): {reason}', flush=True)
                memory.append(harness.process.memory_info().rss / 1e6)
    tally['held up'] = len(held_up)
    return tally, memory


def main() -> None:
    """Run the soak."""
    for title, setup in SETUPS.items():
        tally, memory = soak(*setup)
        wrong = {key: count for key, count in tally.items() if key.startswith('wrong') and count}
        settled = memory[len(FAULTS) :]  # once every fault has been seen
        report.targets(
            f'Soak: {title}',
            [
                (
                    'Ready estimates beyond 2 × (2√(NL) + Lh/2) of the truth',
                    sum(wrong.values()),
                    '≤',
                    0,
                ),
                ('The same, allowing 2 L Δ for a joint missing for Δ', tally['unexcused'], '≤', 0),
                ('Ready flags while the driver was silent', tally['blind'], '≤', 0),
                ('Drops of ready at a fault that should cost none', tally['needless'], '≤', 0),
                ('Faults not recovered from within 3 s', tally['unrecovered'], '≤', 0),
                (
                    'Resident memory, highest ÷ lowest',
                    np.max(settled) / np.min(settled),
                    '≤',
                    1.02,
                ),
            ],
        )
        print(f'\n{len(memory) - 1} faults, {tally["judged"]} ready estimates.', wrong or '')
        print(f'The driver was held up {tally["held up"]} times.')
