"""The node says which kernel it runs, and `fast` is only a question about that."""

import math
import os

import pytest

from dgf_differentiator.compiled import KERNEL, WHY_PLAIN
from support.rig import joints, on_joints

PLAIN = {**os.environ, 'DGF_PLAIN': '1'}


def test_the_first_log_line_and_the_diagnostics_name_the_kernel(rig):
    node = rig.start(on_joints('a', fast=True))
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    assert rig.status('a', lambda status: status['ready'] == 'True')['kernel'] == KERNEL
    assert node.log.splitlines()[0].endswith(f'kernel: {KERNEL}')
    assert ('fast is set' in node.log) == bool(WHY_PLAIN)
    assert rig.set({'dgf': 'exp'}).successful


@pytest.mark.parametrize('fast', [False, True])
def test_fast_on_a_plain_kernel_is_a_warning(rig, fast):
    node = rig.start(on_joints('a', fast=fast), env=PLAIN)
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t))
    status = rig.status('a', lambda status: status['ready'] == 'True')
    assert status['kernel'] == 'plain Python, since DGF_PLAIN is set'
    assert ('[WARN]' in node.log and 'fast is set' in node.log) == fast


def test_an_overloaded_plain_node_says_how_to_get_the_compiled_kernel(rig):
    arm = {'topic': 'joints', 'field': 'position[*]'}
    rig.start({'L': 1, 'T': 0.3, 'smoothing': True, 'signals': {'arm': arm}}, env=PLAIN)
    names = [f'j{index}' for index in range(900)]
    rig.stream('joints', lambda t, s: joints(s, **dict.fromkeys(names, math.sin(t))), rate=300)
    status = rig.status('arm', lambda status: 'overloaded' in status['message'])
    assert 'python3-mypy' in status['message']
