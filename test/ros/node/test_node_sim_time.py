"""The node on sim time."""

from itertools import count

import numpy as np
import pytest
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64

from support.rig import clock, joints, on_joints, stamp_ns

pytestmark = pytest.mark.usefixtures('either_middleware')


class Simulator:
    """Steps of 10 ms. Each sends the clock, then a stamped and a bare sample at 2 per second."""

    def __init__(self, rig, **shared):
        parameters = on_joints('a', use_sim_time=True, **shared)
        parameters['signals']['bare'] = {'topic': 'bare'}
        rig.start(parameters, '-r', f'/clock:={rig.namespace}/clock')
        self.ready, self.estimates = rig.listen('ready'), rig.listen('estimates')
        self.clocks, self.bare = rig.publisher('clock', Clock), rig.publisher('bare', Float64)
        self.steps, self.running, self.ticking, self.driving = 100, True, True, True
        self.stream = rig.stream('joints', self._step)

    def _step(self, t, _):
        self.steps += self.running
        if self.ticking:
            self.clocks.publish(clock(self.steps * 10**7))
        if self.driving:
            self.bare.publish(Float64(data=0.02 * self.steps))
            return joints(self.steps * 10**7, a=0.02 * self.steps)


def test_ready_needs_a_clock_that_moves(rig):
    simulator = Simulator(rig)
    simulator.ticking, own = False, rig.listen('a/ready')
    rig.status(
        'a', lambda status: 'has not started' in status['message'] and int(status['accepted']) > 60
    )
    assert not any(own.data)
    simulator.ticking = True
    rig.until(lambda: own.last and simulator.estimates)
    simulator.ticking = False  # the stamps run on
    rig.until(lambda: not own.last)
    rig.play(simulator.stream, 0.7)
    assert len(own.changes()) == 2


@pytest.mark.parametrize('driving', [False, True], ids=['silent', 'repeating'])
def test_a_pause_costs_no_countdown(rig, driving):
    simulator = Simulator(rig, T=1.0, noise=1e-9)
    rig.until(lambda: simulator.ready.last)
    simulator.running, simulator.driving = False, driving
    rig.until(lambda: not simulator.ready.last)
    rig.play(simulator.stream, 1.0)
    assert not simulator.ready.last
    paused_at, heard = simulator.steps * 10**7, len(simulator.estimates)
    simulator.running = simulator.driving = True
    rig.until(lambda: simulator.ready.last)
    rig.more(simulator.estimates, 5)
    first = next(m for m in simulator.estimates[heard:] if len(m.name) == 2)
    assert stamp_ns(first) - paused_at < 0.9e9
    assert rig.status('a')['restarts'] == rig.status('bare')['restarts'] == '0'
    speeds = np.concatenate([message.velocity for message in simulator.estimates])
    assert speeds == pytest.approx(2)


def test_a_driver_that_died_in_the_pause_is_not_ready_after_it(rig):
    simulator = Simulator(rig)
    rig.until(lambda: simulator.ready.last)
    simulator.running = simulator.driving = False
    rig.until(lambda: not simulator.ready.last)
    simulator.running = True
    rig.status('a', lambda status: 'within timeout' in status['last_restart'])
    assert len(simulator.ready.changes()) == 2


def test_a_slow_simulation_stays_ready_while_its_samples_are_fresh_by_sim_time(rig):
    rig.start(on_joints('a', use_sim_time=True, T=0.2), '-r', f'/clock:={rig.namespace}/clock')
    ready, clocks, steps = rig.listen('ready'), rig.publisher('clock', Clock), count(1000)

    def step(t, _):  # a tenth of real speed, and a 10 Hz sensor
        now = next(steps) * 10**6
        clocks.publish(clock(now))
        return joints(now, a=2e-9 * now) if now % 10**8 == 0 else None

    stream = rig.stream('joints', step)
    rig.until(lambda: ready.last)
    rig.play(stream, 2.5)
    assert len(ready.changes()) == 1 and rig.status('a')['message'] == 'ready'
