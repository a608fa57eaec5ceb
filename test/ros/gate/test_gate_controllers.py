"""`ready_gate` switching controllers, against a stand-in for controller_manager."""

import signal

import pytest
from std_msgs.msg import Bool

from support.gate import BOTH, ERROR, OK, WARN, Gate
from support.rig import joints, on_joints

pytest.importorskip('controller_manager_msgs')

from support.manager import Controller, Manager, robot


def test_it_activates_on_ready_falls_back_on_loss_and_stays_off(rig):
    manager, gate = Manager(rig, robot(['hold'])), Gate(rig, fallback_controllers=['hold'])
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


def test_no_switch_skips_a_cycle(rig):
    manager, gate = Manager(rig, robot(['hold'])), Gate(rig, fallback_controllers=['hold'])
    gate.open()
    gate.show(False)
    gate.status(state='lost')
    assert manager.active == {'hold'} and manager.rules.skipped_cycles == 0


def test_rearm_says_why_nothing_starts(rig):
    _, gate = Manager(rig), Gate(rig)
    gate.status(f'waiting for ready: {rig.namespace}/ready is false')
    answer = gate.rearm().message
    for words in (f'{rig.namespace}/ready is false', f'{rig.namespace}/rig', '/diagnostics'):
        assert words in answer
    assert '~/reset' in answer and 'repeats: rest' in answer
    rig.streams.clear()
    rig.node.destroy_publisher(gate.stream.publisher)
    gate.status('ready is silent')
    assert 'ready is silent. It has no publisher' in gate.rearm().message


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
    gate.show(True)
    gate.status('/elsewhere/switch_controller')
    gate.show(True, 1.0)
    assert gate.process.log.count('/elsewhere/switch_controller') == 1 and not manager.requests


def test_nothing_starts_alone(rig):
    manager, gate = Manager(rig, robot(hand=None)), Gate(rig)
    gate.show(True)
    gate.status('hand is not loaded', level=WARN)
    gate.show(True, 1.0)
    assert not manager.active
    manager.load('hand', Controller(['j2/position']))
    rig.until(lambda: manager.active == BOTH)


def test_refusals_are_retried(rig):
    manager, gate = Manager(rig), Gate(rig)
    manager.refusals = 3
    gate.open()
    assert manager.active == BOTH and 'refused' in gate.process.log
    manager.refusals = 6
    gate.show(False)
    rig.until(lambda: not manager.active)


@pytest.mark.parametrize('lists', [True, False])
@pytest.mark.parametrize('active', [['arm'], ['arm', 'hand']])
def test_an_already_active_controller(rig, lists, active):
    manager, gate = Manager(rig, robot(active), lists=lists), Gate(rig)
    gate.show(True)
    rig.until(lambda: 'active are' in gate.process.log)
    assert manager.active == BOTH
    gate.show(False)
    gate.status(state='lost')
    assert not manager.active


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


def test_diagnostics_follow_the_state(rig):
    _, gate = Manager(rig), Gate(rig)
    gate.status(state='waiting', level=WARN, waiting_for=f'{rig.namespace}/ready')
    gate.show(True)
    assert gate.status(state='active', level=OK, ready='True')['controller arm'] == 'active'
    gate.show(False)
    assert gate.status('rearm', state='lost', level=WARN)['controller arm'] == 'inactive'
    gate.status(last_loss=f'{rig.namespace}/ready fell')
    gate.rearm()
    gate.open()
    gate.stream.paused = True
    gate.status(last_loss=f'{rig.namespace}/ready was silent for silence_timeout')


def test_rearm_allows_one_activation_and_only_when_ready(rig):
    manager, gate = Manager(rig), Gate(rig, fallback_controllers=['hold'])
    gate.open()
    assert gate.rearm().success  # too early to count for the loss that follows
    for ready_first in (True, False):
        gate.show(False)
        gate.status(state='lost')
        gate.show(ready_first)
        gate.status(state='lost', ready=str(ready_first))
        assert manager.active == {'hold'}
        answer = gate.rearm().message
        assert ('now' if ready_first else 'when ready rises') in answer
        assert ('is false' in answer) != ready_first
        if not ready_first:
            gate.show(False, 1.0)
            assert manager.active == {'hold'}
        gate.open()
        assert manager.active == BOTH


def test_a_controller_that_someone_else_starts_after_a_loss(rig):
    manager, gate = Manager(rig), Gate(rig)
    gate.open()
    gate.show(False)
    gate.status(state='lost')
    manager.switch(start=['hand'])
    gate.status('hand is active, but not by the gate', level=ERROR)
    gate.logs('ERROR', 'hand is active, but not by the gate')
    gate.show(True)
    gate.status(ready='True')
    gate.show(True, 2.0)
    assert manager.active == {'hand'}
    gate.show(False)
    gate.status(state='overridden', level=WARN)
    assert not manager.active


def test_a_controller_that_someone_else_stops_is_started_only_by_rearm(rig):
    manager, gate = Manager(rig), Gate(rig, reactivate=True)
    gate.open()
    manager.switch(stop=['hand'])
    gate.status('hand is inactive', level=ERROR)
    assert manager.active == {'arm'} and gate.rearm().success
    gate.status(state='active', level=OK)
    assert manager.active == BOTH


def test_a_controller_that_runs_before_ready_is_reported_and_left(rig):
    manager, gate = Manager(rig, robot(['arm'])), Gate(rig)
    gate.status('arm is active before ready', level=WARN)
    assert manager.active == {'arm'}
