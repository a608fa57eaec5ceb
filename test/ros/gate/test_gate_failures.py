"""Switches that do not do what was asked, under the rules of Humble's manager and of Jazzy's."""

import pytest

from support.gate import BOTH, ERROR, WARN, Gate

pytest.importorskip('controller_manager_msgs')

from support.manager import Controller, Manager, robot

pytestmark = pytest.mark.parametrize('distro', ['humble', 'jazzy'])


@pytest.mark.parametrize('known', [True, False], ids=['seen before', 'started just now'])
def test_a_chain_is_stopped_from_the_top(rig, distro, known):
    others = {
        'middle': Controller(['arm/in']),
        'top': Controller(['middle/in']),
        'other': Controller(['j3/position']),
    }
    manager = Manager(rig, robot(['other'], **others), distro)
    gate = Gate(rig, fallback_controllers=['hold'])
    gate.open()
    manager.switch(start=['middle', 'top'])
    gate.show(True, 1.5 * known)
    gate.show(False)
    gate.logs('WARN', 'deactivated arm, hand, and top, middle')
    gate.status(state='lost', level=WARN)
    assert manager.active == {'hold', 'other'}


@pytest.mark.parametrize('claims', [['j3/position'], []], ids=['controller', 'broadcaster'])
def test_one_that_reads_the_gated_controller_is_stopped_only_if_it_holds_it(rig, distro, claims):
    reader = Controller(claims, ['arm/out' if distro == 'jazzy' else 'j1/position'])
    bystander = Controller([], ['j1/position'], 'active')
    manager, gate = Manager(rig, robot(reader=reader, bystander=bystander), distro), Gate(rig)
    gate.open()
    manager.switch(start=['reader'])
    gate.show(False)
    gate.status(state='lost')
    assert manager.active == ({'bystander'} if distro == 'jazzy' else {'bystander', 'reader'})


def test_a_controller_that_will_not_stop_is_named_until_it_does(rig, distro):
    manager, gate = Manager(rig, robot(), distro), Gate(rig)
    gate.open()
    manager.set_fail('hand', 'stuck')
    gate.show(False)
    gate.status('hand is STILL ACTIVE', level=ERROR)
    gate.logs('ERROR', 'hand is STILL ACTIVE')
    assert manager.active == {'hand'} and 'deactivated' not in gate.process.log
    assert not gate.rearm().success
    manager.set_fail('hand', '')
    gate.status(state='lost', level=WARN)
    assert not manager.active


@pytest.mark.parametrize('fail', ['failure', 'error'])
def test_a_failed_activation_is_undone_and_not_repeated(rig, distro, fail):
    controllers = robot(['hold'], hand=Controller(['j2/position'], fail=fail))
    manager, gate = Manager(rig, controllers, distro), Gate(rig, fallback_controllers=['hold'])
    gate.show(True)
    gate.status('hand is', state='failed', level=ERROR)
    assert manager.active == {'hold'}
    manager.set_fail('hand', '')
    gate.show(False)
    gate.status(state='lost')
    gate.show(True, 1.5)
    assert manager.active == {'hold'}
    if fail == 'failure':
        assert gate.rearm().success
        rig.until(lambda: manager.active == BOTH)


@pytest.mark.parametrize('deactivate_on_loss', [True, False])
def test_a_loss_during_a_failing_activation_leaves_nothing_running(
    rig, distro, deactivate_on_loss
):
    manager = Manager(rig, robot(hand=Controller(['j2/position'], fail='failure')), distro)
    gate = Gate(rig, deactivate_on_loss=deactivate_on_loss, switch_timeout=20.0)
    manager.hold_next()
    gate.show(True)
    rig.until(lambda: manager.held is not None)
    gate.show(False)
    gate.status(ready='False')
    manager.held.set_result(None)
    rig.until(lambda: 'activating' not in gate.status()['state'])
    assert not manager.active


def test_a_failed_activation_leaves_the_controller_below_running(rig, distro):
    changes = {'arm': Controller(['pid/in'], fail='failure'), 'pid': Controller(['j1/position'])}
    manager, gate = Manager(rig, robot(['pid'], **changes), distro), Gate(rig)
    gate.show(True)
    gate.status(state='failed')
    assert manager.active == {'pid'}


@pytest.mark.parametrize(
    ('bad', 'words'),
    [
        (None, 'not loaded'),
        (Controller(['j4/position'], state='unconfigured'), 'unconfigured'),
        (Controller(['j4/position'], fail='failure'), 'inactive'),
        (Controller(['j3/position']), 'inactive'),
    ],
    ids=['not loaded', 'unconfigured', 'fails', 'its joint is taken'],
)
@pytest.mark.parametrize('good', [[], ['hold']], ids=['alone', 'one of two'])
def test_a_bad_fallback_is_named_and_spoils_nothing_else(rig, distro, bad, words, good):
    controllers = robot(['other'], other=Controller(['j3/position']), brake=bad)
    manager = Manager(rig, controllers, distro)
    gate = Gate(rig, fallback_controllers=['brake', *good])
    gate.open()
    if words != 'inactive':
        gate.logs('WARN', f'brake is {words}')
    gate.show(False)
    gate.status(f'brake is {words}', state='lost', level=ERROR)
    gate.logs('ERROR', f'could not activate the fallback: brake is {words}')
    assert manager.active == {'other', *good}


def test_a_fallback_is_stopped_also_if_the_controllers_run_already(rig, distro):
    controllers = robot(['arm', 'hand', 'brake'], brake=Controller(['j3/position']))
    manager, gate = Manager(rig, controllers, distro), Gate(rig, fallback_controllers=['brake'])
    gate.open()
    assert manager.active == BOTH
