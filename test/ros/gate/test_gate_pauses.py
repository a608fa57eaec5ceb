"""The gate's rule for pauses of sim time, on timelines that keep to the node's contract."""

import random

import pytest

from dgf_differentiator.ros.gate.flag import Flag, Heard, Verdict
from dgf_differentiator.ros.gate.pauses import Pauses
from dgf_differentiator.ros.gate.settings import GateSettings


class World:
    """A simulator, a differentiator and a gate, in steps of a millisecond of wall time."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.clock_period = pick.choice([1, 10, 25, 100])
        self.speed = pick.choice([0.2, 1.0])
        self.sample_period = pick.choice([0.001, 0.01, 0.1])
        self.falls_after = (
            pick.randint(300, 400) if self.clock_period > 10 else pick.choice([60, 300])
        )
        self.pauses = Pauses()
        self.flag = Flag(GateSettings(), self.pauses)
        self.wall, self.sim, self.moved, self.sampled = 0, 100.0, 0, 0.0
        self.ready, self.queue, self.sim_times = False, [], [self.sim]
        self.delivering = True
        self.run(2000)

    def run(self, milliseconds, moving=True, driver=True, node=True):
        """Return the gate's verdicts meanwhile."""
        verdicts = []
        for _ in range(milliseconds):
            self.wall += 1
            was_ready = self.ready
            if moving and self.wall % self.clock_period == 0:
                self.sim += self.speed * self.clock_period * 1e-3
                self.moved = self.wall
                if driver and self.sim - self.sampled >= self.sample_period:
                    self.sampled, self.ready = self.sim, True
            self.sim_times.append(self.sim)
            if self.wall - self.moved >= self.falls_after or self.sim - self.sampled > 0.5:
                self.ready = False
            if node and (self.ready != was_ready or self.wall % 80 == 0):
                self.send(self.ready)
            if self.wall % 10 == 0:
                self.pauses.update(self.wall * 1e-3, self.moved * 1e-3, self.sim)
                heard, self.queue = (self.queue, []) if self.delivering else ([], self.queue)
                heard = [message._replace(arrival=self.wall * 1e-3) for message in heard]
                verdicts.append(self.flag.judge(heard, self.wall * 1e-3, False))
        return verdicts

    def send(self, value):
        known = self.sim_times[max(self.wall - 20, 0)]
        self.queue.append(Heard(value, 0.0, self.wall * 1e-3, known))


@pytest.fixture(params=range(24))
def world(request):
    return World(request.param)


def test_no_pause_is_a_loss_and_ready_returns(world):
    for _ in range(20):
        verdicts = world.run(world.random.choice([30, 250, 310, 420, 3000]), moving=False)
        verdicts += world.run(world.random.choice([100, 1000]))
        assert Verdict.NOT_READY not in verdicts
    assert world.run(1000)[-1] is Verdict.READY


def test_a_fall_counts_by_when_it_was_sent(world):
    verdicts = world.run(world.falls_after - world.clock_period - 20, moving=False)
    world.delivering = False
    verdicts += world.run(150, moving=False) + world.run(120)
    verdicts += world.run(50, moving=False)
    world.delivering = True
    verdicts += world.run(1000)
    assert Verdict.NOT_READY not in verdicts and verdicts[-1] is Verdict.READY
    world.delivering = False
    world.send(False)
    world.run(200, moving=False)
    world.delivering = True
    assert world.run(10, moving=False) == [Verdict.NOT_READY]


def test_nothing_starts_in_a_pause(world):
    assert set(world.run(2000, moving=False)[20:]) == {Verdict.PAUSED}


def test_one_false_while_time_moves_is_a_loss(world):
    for pause_before, pause_after in [(0, 0), (1000, 0), (0, 1000)] * 5:
        world.run(pause_before, moving=False)
        while not world.ready:
            world.run(1)
        if not pause_before:
            world.run(world.random.randint(1000, 1100))
        world.send(False)
        world.send(True)
        assert Verdict.NOT_READY in world.run(pause_after or 10, moving=not pause_after)
        world.run(1000)


@pytest.mark.parametrize('dead', ['driver', 'node'])
def test_a_death_in_a_pause_is_a_loss_once_time_moves(world, dead):
    assert Verdict.NOT_READY not in world.run(2000, moving=False, **{dead: False})
    paused_at, allowed = world.sim, 0.25 if dead == 'driver' else 0.0
    verdicts = []
    while world.sim - paused_at <= allowed:
        verdicts += world.run(10, **{dead: False})
    assert verdicts[-1] is Verdict.NOT_READY and Verdict.READY not in verdicts


def test_single_steps_do_not_hide_a_dead_driver(world):
    world.run(1000, moving=False)
    paused_at = world.sim
    while world.sim - paused_at <= 0.25:
        world.run(100, driver=False)
        verdict = world.run(400, moving=False)[-1]
    assert verdict is Verdict.NOT_READY


def test_time_set_back_in_a_pause_is_a_loss(world):
    world.run(1000, moving=False)
    world.sim = 0.0
    assert world.run(200, driver=False)[-1] is Verdict.NOT_READY
