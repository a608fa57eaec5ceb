"""An old true opens nothing, but a sender whose clock differs is still heard."""

import random
import sys

import pytest
from std_msgs.msg import Bool

from dgf_differentiator.ros.gate.flag import Flag, Heard, Verdict
from dgf_differentiator.ros.gate.pauses import Pauses
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.ros.gate.transit import Transit

HEARTBEAT = 0.08
# To this gate, every message looks as if it had been under way for 1.5 s.
CLOCK_AHEAD = """
import time
from dgf_differentiator.ros.main import ready_gate
real = time.time_ns
time.time_ns = lambda: real() + 1_500_000_000
ready_gate()
"""


class Link:
    """One topic, from a sender whose clock is `behind` the gate's."""

    def __init__(self, behind):
        self.flag, self.transit = Flag(GateSettings(), Pauses()), Transit(0.5)
        self.now, self.behind = 100.0, behind

    def deliver(self, value, after, under_way=0.001):
        self.now += after
        age = self.transit.age(under_way + self.behind, self.now)
        heard = Heard(value, self.now, self.now - under_way, None, age)
        return self.flag.judge([heard], self.now, False) is Verdict.READY

    def stream(self, value, seconds):
        return [self.deliver(value, HEARTBEAT) for _ in range(round(seconds / HEARTBEAT))]


@pytest.mark.parametrize('behind', [0.0, 0.3, 7.0, -7.0, 1e6])
@pytest.mark.parametrize('seed', range(8))
def test_a_backlog_opens_nothing_until_it_is_fresh(behind, seed):
    pick, link = random.Random(seed), Link(behind)
    if behind:
        link.stream(False, pick.uniform(2.2, 9.0))
    for _ in range(5):
        age = pick.uniform(0.6, 30.0)
        link.now += age
        while age > 0.51:  # it is read at least twenty times as fast as it was sent
            pause = pick.uniform(0.0, HEARTBEAT / 20)
            assert not link.deliver(True, pause, age)
            age += pause - HEARTBEAT
        assert link.deliver(True, HEARTBEAT)
        link.stream(False, pick.uniform(0.1, 3.0))


def test_old_trues_that_come_singly_never_look_like_another_clock():
    link = Link(0.0)
    assert not any(link.deliver(True, 1.5, 1.5) for _ in range(20))


@pytest.mark.parametrize('behind', [0.0, 0.45, 0.6, 1e6, -1e6])
def test_another_clock_costs_two_seconds_at_most_and_its_steps_are_no_loss(behind):
    link = Link(behind)
    opened = link.stream(True, 3.0)
    first = opened.index(True)
    assert first * HEARTBEAT <= (2.1 if behind > 0.5 else 0.0) and all(opened[first:])
    for step in (3.0, -5.0):
        link.behind += step
        assert all(link.stream(True, 1.0))


def test_over_dds(rig):
    command = [sys.executable, '-c', CLOCK_AHEAD, '--ros-args', '-r', f'__ns:={rig.namespace}']
    process = rig.spawn(command)
    single = rig.stream('ready', lambda t, _: Bool(data=True), Bool, 1.0)
    rig.play(single, 4.0)
    assert process.code is None
    rig.stream(single.publisher, single.make, Bool, 20)
    rig.until(lambda: process.code is not None)
    assert process.code == 0
