"""config/closed_loop.yaml, with our two nodes real and the stand-in for ros2_control."""

from xml.etree import ElementTree

import numpy as np
import pytest
from std_srvs.srv import Trigger
import yaml

from support.gate import OK, GateStatus
from support.install import ROOT
from support.rig import joints
from support.switch_rules import Controller

MultiDOFCommand = pytest.importorskip('control_msgs.msg').MultiDOFCommand
pytest.importorskip('controller_manager_msgs')
Manager = pytest.importorskip('support.manager').Manager

TEXT = (ROOT / 'config/closed_loop.yaml').read_text('utf-8')
NODES = {key[4:]: value['ros__parameters'] for key, value in yaml.safe_load(TEXT).items()}


def controller(name, joints_key, interface_key):
    claims = [f'{joint}/{NODES[name][interface_key]}' for joint in NODES[name][joints_key]]
    return Controller(claims, type=NODES['controller_manager'][name]['type'])


def test_it_activates_stops_on_a_retune_and_is_rearmed(rig):
    pid = controller('arm_pid', 'dof_names', 'command_interface')
    stop = controller('arm_stop', 'joints', 'interface_name')
    hardware = ElementTree.parse(ROOT / 'config/closed_loop.urdf').findall('ros2_control/joint')
    offered = [f'{j.get("name")}/{j.find("command_interface").get("name")}' for j in hardware]
    assert pid.claims == stop.claims == offered
    manager, status = Manager(rig, {'arm_pid': pid, 'arm_stop': stop}), GateStatus(rig)
    rig.start(TEXT)
    patient = TEXT.replace('silence_timeout: 0.3', 'silence_timeout: 3.0')  # for a busy machine
    rig.start(patient, program='ready_gate')
    heard = rig.listen('dgf_differentiator/arm/measured_state', MultiDOFCommand)
    rig.stream('joint_states', lambda t, stamp: joints(stamp, elbow=0.2 * t, shoulder=-0.5 * t))
    status(state='active', level=OK)
    rig.until(lambda: heard and np.allclose(heard[-1].values_dot, [-0.5, 0.2], atol=0.01))
    assert heard[-1].dof_names == NODES['arm_pid']['dof_names']
    manager.command('arm_pid', -0.5, 0.2)
    assert rig.set({'T': 0.6}).successful
    status(state='lost')
    assert manager.active == {'arm_stop'} and set(manager.rules.commands.values()) == {0.0}
    assert rig.call(Trigger, 'rearm', node='ready_gate').success
    status(state='active', level=OK)
    assert manager.active == {'arm_pid'}
