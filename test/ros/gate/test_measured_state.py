"""The node's topic for pid_controller, which matches joints by their order."""

import math
import sys

import numpy as np
import pytest

from support.rig import joints

MultiDOFCommand = pytest.importorskip('control_msgs.msg').MultiDOFCommand
TOPIC = 'dgf_differentiator/arm/measured_state'


def arm(**settings):
    return {
        'L': 1,
        'T': 0.3,
        'signals': {'arm': {'topic': 'joints', 'field': 'position[*]', **settings}},
    }


def test_it_keeps_the_order_of_only_and_gives_nothing_that_is_not_ready(rig):
    rig.start(arm(only=['c', 'a', 'b'], timeout=2.0))
    heard = rig.listen(TOPIC, MultiDOFCommand)
    stream = rig.stream('joints', lambda t, stamp: joints(stamp, a=1 + 0.1 * t, x=0.0, c=-0.3 * t))
    rig.until(lambda: heard and np.isfinite(heard[-1].values_dot[:2]).all())
    assert math.isnan(heard[-1].values[2]) and math.isnan(heard[-1].values_dot[2])
    rig.stream('joints', lambda t, stamp: joints(stamp, b=5 + 0.2 * t))
    rig.until(lambda: np.isfinite(heard[-1].values_dot).all())
    c, a, b = heard[-1].values
    assert c == pytest.approx(-3 * (a - 1), abs=0.01) and b > 5
    assert list(heard[-1].values_dot) == pytest.approx([-0.3, 0.1, 0.2], abs=0.02)
    stream.paused = True
    rig.until(lambda: np.isnan(heard[-1].values_dot[:2]).all())
    for message in heard:
        assert message.dof_names == ['c', 'a', 'b']
        assert (np.isnan(message.values) == np.isnan(message.values_dot)).all()


@pytest.mark.parametrize('lacking', ['only', 'control_msgs'])
def test_the_node_runs_without_it(rig, lacking):
    code = "import sys; sys.modules['control_msgs'] = None\n" * (lacking == 'control_msgs')
    code += 'from dgf_differentiator.ros.main import differentiator_node as run; run()'
    parameters = ['L:=1', 'T:=0.3', 'signals.arm.topic:=joints', 'signals.arm.field:=position[*]']
    parameters += ['signals.arm.only:=[a]'] * (lacking != 'only')
    ros = [
        '--ros-args',
        '-r',
        f'__ns:={rig.namespace}',
        *(w for p in parameters for w in ('-p', p)),
    ]
    rig.spawn([sys.executable, '-c', code, *ros])
    states = rig.listen('arm/joint_states')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    rig.until(lambda: states and math.isfinite(states[-1].velocity[0]))
    assert not rig.node.count_publishers(f'{rig.namespace}/{TOPIC}')
