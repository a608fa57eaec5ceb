"""The gate under a /clock that stops and starts."""

import signal

import pytest
from rosgraph_msgs.msg import Clock

from support.gate import BOTH, Gate, GateStatus
from support.rig import clock, joints, on_joints

pytest.importorskip('controller_manager_msgs')

from support.manager import Manager


class Simulator:
    """A 100 Hz clock, with a joint's position at each step while `measuring`."""

    def __init__(self, rig, joints_publisher=None, topic='/clock'):
        self.now, self.running, self.measuring = 10**9, True, joints_publisher is not None
        self._joints = joints_publisher
        self.stream = rig.stream(topic, self._step, Clock)

    def _step(self, t, stamp):
        self.now += 10**7 * self.running
        if self.running and self.measuring:
            self._joints.publish(joints(self.now, a=self.now * 1e-9))
        return clock(self.now)


@pytest.mark.parametrize('use_sim_time', [True, False])
def test_a_pause_is_a_loss_only_on_the_real_clock(rig, use_sim_time):
    manager, gate = Manager(rig), Gate(rig, use_sim_time=use_sim_time, resume_timeout=5.0)
    unheard = rig.node.create_publisher(Clock, '/clock', 1)
    simulator = Simulator(rig, topic='/clock' if use_sim_time else unheard)
    gate.open()
    simulator.running = False
    gate.status('sim time is paused' * use_sim_time)
    gate.show(False, 1.0)
    simulator.running = True
    gate.show(True)
    gate.status(ready='True', state='active' if use_sim_time else 'lost')
    assert manager.active == (BOTH if use_sim_time else set())


def test_nothing_is_activated_on_a_true_flag_in_a_pause(rig):
    manager, gate, simulator = Manager(rig), Gate(rig, use_sim_time=True), Simulator(rig)
    simulator.running = False
    gate.status('sim time is paused')
    gate.show(True, 1.0)
    assert not manager.requests
    simulator.running = True
    rig.until(lambda: manager.active == BOTH)


@pytest.mark.parametrize('dies', ['driver', 'node'])
def test_with_the_real_node_a_pause_costs_nothing_and_a_death_in_one_counts(rig, dies):
    manager, node = Manager(rig), rig.start(on_joints('a', use_sim_time=True))
    parameters = {'controllers': ['arm'], 'topics': ['dgf_differentiator/ready']}
    patient = {'use_sim_time': True, 'silence_timeout': 3.0, 'resume_timeout': 2.0}
    rig.start({**parameters, **patient}, program='ready_gate')
    ready, status = rig.listen('ready'), GateStatus(rig)
    simulator = Simulator(rig, rig.publisher('joints'))
    status(state='active')
    for last in (False, False, True):
        simulator.running = False
        rig.until(lambda: ready.last is False)
        if last and dies == 'node':
            node.send(signal.SIGKILL)
        simulator.measuring = not (last and dies == 'driver')
        rig.play(simulator.stream, 1.0)
        assert manager.active == {'arm'}
        simulator.running = True
        status(state='lost') if last else status(state='active', ready='True')
    assert not manager.active and len(manager.requests) == 2
