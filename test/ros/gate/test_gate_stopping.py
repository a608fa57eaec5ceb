"""A velocity or an effort must not outlive its controller, or else the gate must say so."""

from copy import deepcopy
import signal

import pytest
from std_msgs.msg import Bool

from support.gate import ERROR, OK, WARN, Gate
from support.switch_rules import FORWARD, GROUP_VELOCITY, PID, TRAJECTORY, Controller

pytest.importorskip('controller_manager_msgs')

from support.manager import Manager

SPEEDS = ['j1/velocity', 'j2/velocity']
STILL = dict.fromkeys(SPEEDS, 0.0)
STOPPING = {'controllers': ['arm'], 'fallback_controllers': ['stop'], 'zero_fallbacks': ['stop']}


def wheels(**changes):
    return {name: Controller(SPEEDS, type=FORWARD) for name in ('arm', 'stop')} | changes


def moving(rig, loaded=None, distro='jazzy', prefix='', **parameters):
    manager = Manager(rig, loaded or wheels(), distro, prefix=prefix)
    gate = Gate(rig, controller_manager=f'{prefix}controller_manager', **STOPPING | parameters)
    gate.open()
    manager.command('arm', 0.5, -0.3)
    return manager, gate


@pytest.mark.parametrize(('distro', 'prefix'), [('humble', ''), ('jazzy', 'left/')])
def test_zeros_stop_the_joints_and_they_stay_stopped(rig, distro, prefix):
    manager, gate = moving(rig, distro=distro, prefix=prefix, reactivate=True)
    gate.status(level=OK)
    for speed in (0.4, -2.0, 1.0):
        manager.command('arm', speed, speed)
        before = len(manager.requests)
        gate.stream.publisher.publish(Bool(data=False))
        rig.until(lambda n=before: len(manager.requests) >= n + 2 and manager.active == {'arm'})
        assert manager.rules.commands == STILL
        gate.status(state='active')


def test_without_zeros_the_command_goes_on_and_the_gate_says_so(rig):
    manager, gate = moving(rig, zero_fallbacks=[''])
    gate.logs('WARN', 'j1/velocity, j2/velocity could outlive its controller')
    gate.status('zero_fallbacks', state='active', level=WARN)
    gate.show(False)
    gate.status('could outlive', state='lost')
    assert manager.active == {'stop'} and manager.rules.commands['j1/velocity'] == 0.5


def test_a_gate_that_is_ended_sends_them_first(rig):
    manager, gate = moving(rig)
    gate.process.send(signal.SIGTERM)
    rig.until(lambda: gate.process.code is not None)
    assert manager.rules.commands == STILL and '[ERROR' not in gate.process.log


def test_they_do_not_wait_for_a_controller_that_will_not_stop(rig):
    controllers = wheels(hand=Controller(['j3/position'], fail='stuck'))
    manager, gate = moving(rig, controllers, controllers=['arm', 'hand'])
    gate.show(False)
    gate.status('hand is STILL ACTIVE')
    rig.until(lambda: manager.rules.commands == STILL)


def test_a_fallback_that_a_failed_activation_restores_gets_them(rig):
    controllers = wheels(hand=Controller(['j3/position'], fail='failure'))
    controllers['stop'].state = 'active'
    manager, gate = (
        Manager(rig, controllers),
        Gate(rig, **STOPPING | {'controllers': ['arm', 'hand']}),
    )
    manager.command('stop', 0.2, 0.2)
    gate.show(True)
    gate.status(state='failed')
    assert manager.active == {'stop'} and manager.rules.commands == STILL


@pytest.mark.parametrize('by', ['the gate', 'an operator'])
def test_an_operator_can_drive_the_fallback(rig, by):
    manager, gate = moving(rig)
    if by == 'the gate':
        gate.show(False)
        gate.status(state='lost')
        gate.show(False, 0.3)
    else:
        manager.switch(['stop'], ['arm'])
    manager.command('stop', 0.1, 0.1)
    gate.show(False, 1.5)
    assert set(manager.rules.commands.values()) == {0.1}


@pytest.mark.parametrize(
    ('stop', 'words'),
    [
        (Controller(['j1/position', 'j2/velocity'], type=FORWARD), 'would move to position 0'),
        (Controller(SPEEDS, type=PID), '/stop/commands'),
    ],
    ids=['a position', 'no forward controller'],
)
def test_a_fallback_that_cannot_take_zeros_is_named(rig, stop, words):
    manager, gate = moving(rig, wheels(stop=stop))
    assert 'could outlive' in gate.status(words, state='active', level=WARN)['message']
    gate.show(False)
    gate.status(words, state='lost', level=ERROR)
    assert manager.active == {'stop'} and 0.0 not in manager.rules.commands.values()


def test_an_override_brings_the_warning_since_no_fallback_will_start(rig):
    manager, gate = moving(rig, wheels(hand=Controller()), controllers=['arm', 'hand'])
    gate.status(level=OK)
    manager.switch(stop=['hand'])
    gate.status('j2/velocity could outlive', state='overridden')


def on(interface, kind='custom/Controller', state='inactive'):
    return Controller([interface], state=state, type=kind)


PID_BELOW = {'arm': on('pid/in', TRAJECTORY), 'pid': on('j1/effort', PID, 'active')}
LAYOUTS = {
    'position': ({'arm': on('j1/position', FORWARD)}, None),
    'effort': ({'arm': on('j1/effort')}, 'j1/effort'),
    'zeroes itself': ({'arm': on('j1/velocity', TRAJECTORY)}, None),
    'so does a group': ({'arm': on('j1/velocity', GROUP_VELOCITY)}, None),
    'working fallback': ({'arm': on('j1/effort'), 'stop': on('j1/effort', TRAJECTORY)}, None),
    'idle fallback': ({'arm': on('j1/effort'), 'stop': on('j1/effort', PID)}, 'j1/effort'),
    'other interface': ({'arm': on('j1/velocity'), 'stop': on('j1/position')}, 'j1/velocity'),
    'chain below': (PID_BELOW, 'j1/effort'),
    'fallback on the chain': ({**PID_BELOW, 'stop': on('pid/in', TRAJECTORY)}, None),
    'chain above': (
        {'arm': on('j1/position'), 'top': Controller(['arm/in', 'j2/velocity'], state='active')},
        'j2/velocity',
    ),
}


@pytest.mark.parametrize(('controllers', 'left'), LAYOUTS.values(), ids=LAYOUTS)
def test_the_warning_names_what_could_outlive(rig, controllers, left):
    Manager(rig, deepcopy(controllers))
    fallbacks = ['stop' if 'stop' in controllers else '']
    gate = Gate(rig, controllers=['arm'], fallback_controllers=fallbacks)
    gate.show(True)
    status = gate.status(state='active')
    assert status['level'] == (WARN if left else OK)
    assert not left or f'on {left} could outlive' in status['message']
