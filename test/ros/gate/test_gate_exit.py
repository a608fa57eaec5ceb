"""Every way in which the gate is told to end, or loses its terminal."""

import os
import pty
import signal
import subprocess
import sys

import pytest
from std_msgs.msg import Bool

from support.gate import BOTH, Gate
from support.rig import executable, joints

pytest.importorskip('controller_manager_msgs')

from support.manager import Manager

# Opening a terminal makes it that of a new session, so that closing it sends SIGHUP.
IN_TERMINAL = """
import os, sys
os.setsid()
terminal = os.open(sys.argv[1], os.O_RDWR)
for stream in range(3):
    os.dup2(terminal, stream)
os.execv(sys.argv[2], sys.argv[2:])
"""


def gate_command(rig):
    parameters = ['-p', 'controllers:=[arm,hand]', '-p', 'silence_timeout:=3.0']
    return [*executable('ready_gate'), '--ros-args', '-r', f'__ns:={rig.namespace}', *parameters]


def in_terminal(rig, command):
    """Return the process, and a function that closes its terminal."""
    window, terminal = pty.openpty()
    process = rig.spawn([sys.executable, '-c', IN_TERMINAL, os.ttyname(terminal), *command])
    return process, lambda: (os.close(window), os.close(terminal))


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT])
def test_a_signal_is_a_loss(rig, number):
    manager, gate = Manager(rig), Gate(rig, fallback_controllers=['hold'])
    gate.open()
    gate.process.send(number)
    rig.until(lambda: gate.process.code is not None)
    assert manager.active == {'hold'} and gate.process.code == 128 + number
    assert '[ERROR' not in gate.process.log and 'rearm' not in gate.process.log


def test_closing_the_terminal_is_a_loss(rig):
    manager = Manager(rig)
    process, close = in_terminal(rig, gate_command(rig))
    rig.stream('ready', lambda t, _: Bool(data=True), Bool, 20)
    rig.until(lambda: manager.active == BOTH)
    close()
    rig.until(lambda: process.code is not None)
    assert not manager.active and process.code == 128 + signal.SIGHUP


def test_closing_the_differentiators_terminal_publishes_false(rig):
    ros = ['--ros-args', '-r', f'__ns:={rig.namespace}', '-p', 'L:=1', '-p', 'T:=0.3']
    ros += ['-p', 'signals.a.topic:=joints', '-p', 'signals.a.field:=position[a]']
    process, close = in_terminal(rig, [*executable('differentiator_node'), *ros])
    ready = rig.listen('ready')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: ready.last)
    close()
    rig.until(lambda: process.code is not None and ready.last is False)
    assert process.code == 0


@pytest.mark.parametrize('how', ['nohup', 'closed pipe', 'Ctrl-Z'])
def test_it_keeps_guarding(rig, how):
    manager, flag = Manager(rig), Bool(data=True)
    command = ['nohup'] * (how == 'nohup') + gate_command(rig)
    # A group of its own, since Linux drops Ctrl-Z for a group that no shell could resume.
    gate = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, preexec_fn=os.setpgrp
    )
    try:
        stream = rig.stream('ready', lambda t, _: flag, Bool, 20)
        rig.until(lambda: manager.active == BOTH)
        if how == 'closed pipe':
            gate.stdout.close()
        else:
            gate.send_signal(signal.SIGHUP if how == 'nohup' else signal.SIGTSTP)
        rig.play(stream, 1.0)
        assert manager.active == BOTH
        flag.data = False
        rig.until(lambda: not manager.active)
        rig.play(stream, 0.5)
        assert gate.poll() is None
    finally:
        gate.kill()
        gate.wait()
        gate.stdout.close()


@pytest.mark.parametrize('asked', [False, True], ids=['gone first', 'gone while asked'])
def test_it_ends_calmly_when_the_manager_ends_too(rig, asked):
    manager, gate = Manager(rig), Gate(rig, switch_timeout=600.0)
    gate.open()
    manager.hold_next()
    if asked:
        gate.process.send(signal.SIGINT)
        rig.until(lambda: manager.held is not None)
    manager.shut_down()
    gate.process.send(signal.SIGINT)
    rig.until(lambda: gate.process.code is not None)
    assert '[ERROR' not in gate.process.log and 'deactivated' not in gate.process.log


def test_it_raises_the_alarm_when_the_manager_stays_and_refuses(rig):
    manager, gate = Manager(rig), Gate(rig, switch_timeout=1.0)
    gate.open()
    manager.refusals = 1000
    gate.process.send(signal.SIGINT)
    rig.until(lambda: gate.process.code is not None)
    gate.logs('ERROR', 'stopping, but the controllers may still be active')
