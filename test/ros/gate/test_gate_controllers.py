"""`ready_gate` switching controllers, against a stand-in for controller_manager."""

import signal

import pytest
from std_msgs.msg import Bool

from support.rig import joints, on_joints

pytest.importorskip('controller_manager_msgs')

from support.manager import Manager

BOTH = {'arm', 'hand'}


class Gate:
    """The gate, and a ready flag that the test sets."""

    def __init__(self, rig, **parameters):
        self.rig, self.ready = rig, False
        parameters = {'controllers': ['arm', 'hand'], 'silence_timeout': 1.5, **parameters}
        self.process = rig.start(parameters, program='ready_gate')
        self.stream = rig.stream('ready', lambda t, _: Bool(data=self.ready), Bool, 20)

    def show(self, ready, seconds=0.0):
        self.ready = ready
        self.rig.play(self.stream, seconds)


def test_it_activates_on_ready_falls_back_on_loss_and_stays_off(rig):
    manager, gate = Manager(rig, active=['hold']), Gate(rig, fallback_controllers=['hold'])
    gate.show(False, 0.5)
    assert not manager.requests
    gate.show(True)
    rig.until(lambda: manager.active == BOTH)
    gate.stream.publisher.publish(Bool(data=False))  # a single false among trues is a loss
    rig.until(lambda: manager.active == {'hold'})
    gate.show(True, 1.5)
    assert manager.active == {'hold'} and len(manager.requests) == 2
    assert gate.process.code is None and 'Restart the gate' in gate.process.log


def test_reactivate(rig):
    manager, gate = Manager(rig), Gate(rig, reactivate=True, fallback_controllers=['hold'])
    for _ in range(2):
        gate.show(True)
        rig.until(lambda: manager.active == BOTH)
        gate.show(False)
        rig.until(lambda: manager.active == {'hold'})


def test_deactivate_on_loss_false(rig):
    manager, gate = Manager(rig), Gate(rig, deactivate_on_loss=False)
    gate.show(True)
    rig.until(lambda: manager.active == BOTH)
    gate.show(False)
    rig.until(lambda: 'ready was lost' in gate.process.log)
    assert manager.active == BOTH


def test_a_killed_differentiator_deactivates(rig):
    manager, node = Manager(rig), rig.start(on_joints('a'))
    parameters = {'controllers': ['arm'], 'topics': ['dgf_differentiator/ready']}
    rig.start(parameters, program='ready_gate')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: manager.active == {'arm'})
    node.send(signal.SIGKILL)
    rig.until(lambda: not manager.active)


def test_stopping_the_gate_deactivates(rig):
    manager, gate = Manager(rig), Gate(rig)
    gate.show(True)
    rig.until(lambda: manager.active == BOTH)
    gate.process.send(signal.SIGTERM)
    rig.until(lambda: gate.process.code is not None)
    assert not manager.active


def test_a_late_service_is_used_only_while_ready(rig):
    gate = Gate(rig)
    gate.show(True)
    rig.until(lambda: 'waiting for the service' in gate.process.log)
    gate.show(False, 0.5)
    manager = Manager(rig)
    gate.show(False, 1.0)
    assert not manager.requests
    gate.show(True)
    rig.until(lambda: manager.active == BOTH)


def test_another_manager_name_and_an_absent_service(rig):
    manager, gate = Manager(rig), Gate(rig, controller_manager='/elsewhere')
    gate.show(True, 1.0)
    assert gate.process.log.count('/elsewhere/switch_controller') == 1 and not manager.requests


def test_refusals_are_retried_and_nothing_starts_alone(rig):
    manager, gate = Manager(rig, loaded=['arm']), Gate(rig)
    gate.show(True)
    rig.until(lambda: len(manager.requests) >= 3)
    assert not manager.active and 'refused' in gate.process.log
    manager.loaded.add('hand')
    rig.until(lambda: manager.active == BOTH)
    manager.refusals = 2
    gate.show(False)
    rig.until(lambda: not manager.active)


@pytest.mark.parametrize('lists', [True, False])
@pytest.mark.parametrize('active', [['arm'], ['arm', 'hand']])
def test_an_already_active_controller(rig, lists, active):
    manager, gate = Manager(rig, active=active, lists=lists), Gate(rig)
    gate.show(True)
    rig.until(lambda: 'active are' in gate.process.log)
    assert manager.active == BOTH
    gate.show(False)
    rig.until(lambda: not manager.active)


def test_a_fallback_that_is_not_loaded_does_not_keep_the_controllers_running(rig):
    manager, gate = Manager(rig), Gate(rig, fallback_controllers=['typo'])
    gate.show(True)
    rig.until(lambda: manager.active == BOTH)
    gate.show(False)
    rig.until(lambda: not manager.active and 'could not activate the fallback' in gate.process.log)


@pytest.mark.parametrize('late', [False, True], ids=['answered', 'answered after switch_timeout'])
def test_ready_falls_while_the_activation_is_in_flight(rig, late):
    manager, gate = Manager(rig), Gate(rig, switch_timeout=1.0 if late else 20.0)
    manager.hold_next()
    gate.show(True)
    rig.until(lambda: manager.held is not None)
    gate.show(False, 0.3)
    gate.show(True)
    rig.until(lambda: len(manager.requests) == 1 + late)
    manager.held.set_result(None)
    rig.until(lambda: len(manager.requests) == 2 + late and not manager.active)
    gate.show(True, 1.0)
    assert not manager.active
