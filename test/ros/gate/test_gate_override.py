"""The gate yields to anyone else who switches its controllers."""

import pytest

from support.gate import BOTH, OK, Gate

pytest.importorskip('controller_manager_msgs')

from support.manager import Controller, Manager, robot


def start(rig, distro='jazzy', **parameters):
    """Teleop moves the arm's joint by another interface, so the manager would let both run."""
    others = {'teleop': Controller(['j1/effort']), 'lamp': Controller(['gpio/light'])}
    parameters = {'fallback_controllers': ['hold'], 'reactivate': True, **parameters}
    return Manager(rig, robot(['hold'], **others), distro), Gate(rig, **parameters)


def fall_and_rise(gate):
    gate.show(False)
    gate.status('call ~/rearm', state='overridden', ready='False')
    gate.show(True)
    gate.status(state='overridden', ready='True')
    gate.show(True, 1.0)


@pytest.mark.parametrize('seen', [True, False], ids=['long before', 'as ready falls'])
@pytest.mark.parametrize(
    ('on', 'off', 'left'),
    [(['hold'], BOTH, {'hold'}), (['teleop'], BOTH, {'teleop'}), ([], ['hand'], set())],
    ids=['to the fallback', 'to a third', 'one stopped'],
)
def test_it_activates_nothing_until_rearm_but_still_deactivates(rig, on, off, left, seen):
    manager, gate = start(rig, 'humble' if seen else 'jazzy')
    gate.open()
    manager.switch(on, off)
    if seen:
        gate.status('someone else', state='overridden')
    before = len(manager.requests)
    fall_and_rise(gate)
    assert manager.active == left
    assert not any(request.activate_controllers for request in manager.requests[before:])
    gate.logs('WARN', 'deactivated hand')
    gate.logs('WARN', 'the gate activates nothing')
    manager.switch(stop=left - {'hold'})
    assert gate.rearm().success
    gate.status(state='active', level=OK)
    assert manager.active == BOTH
    gate.show(False)
    rig.until(lambda: manager.active == {'hold'})


@pytest.mark.parametrize('fallbacks', [['hold'], ['']], ids=['from the fallback', 'no fallback'])
def test_an_operator_takes_over_between_a_loss_and_the_return(rig, fallbacks):
    manager, gate = start(rig, fallback_controllers=fallbacks)
    manager.switch(stop={'hold'} - set(fallbacks))
    gate.open()
    gate.show(False)
    gate.status(state='waiting')
    manager.switch(['teleop'], manager.active)
    gate.show(True)
    gate.status('activated teleop', state='overridden')
    fall_and_rise(gate)
    assert manager.active == {'teleop'}


def test_what_an_operator_started_before_ready_is_stopped_on_a_loss(rig):
    manager, gate = start(rig)
    gate.status(**{'controller hold': 'active'})
    manager.switch(['arm'], ['hold'])
    gate.status(state='overridden')
    gate.show(True, 2.0)
    assert manager.active == {'arm'}
    gate.show(False)
    rig.until(lambda: not manager.active)


def test_spawners_and_other_joints_are_no_override(rig):
    manager, gate = start(rig)
    manager.switch(stop=['hold'])
    gate.status(**{'controller hold': 'inactive'})
    manager.switch(start=['hold'])
    gate.status(**{'controller hold': 'active'})
    for change in ({'start': ['lamp']}, {'stop': ['lamp']}):
        gate.open()
        gate.show(False)
        gate.status(state='waiting')
        manager.switch(**change)
    gate.open()
    assert 'someone else' not in gate.process.log


def test_a_new_manager_is_no_override(rig):
    manager, gate = start(rig)
    gate.open()
    manager.shut_down()
    gate.show(False)
    gate.status('is gone')
    manager = Manager(rig, robot(hold=None))
    gate.status(state='waiting')
    manager.load('hold', Controller(['j1/position'], state='active'))
    gate.open()
    assert manager.active == BOTH


def test_the_gates_own_late_activation_is_no_override(rig):
    manager, gate = start(rig, switch_timeout=1.0, reactivate=False)
    manager.hold_next()
    gate.show(True)
    rig.until(lambda: manager.held is not None)
    gate.show(False)
    gate.status(state='lost')
    before = len(manager.requests)
    manager.held.set_result(None)
    rig.until(lambda: len(manager.requests) > before and manager.active == {'hold'})
    assert 'someone else' not in gate.process.log
