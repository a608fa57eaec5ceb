"""Live retuning, reset, and the effect of every parameter."""

import math
import os

import numpy as np
import pytest
from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger
import yaml

from dgf_differentiator import tune
from dgf_differentiator.settings.config import SHARED_SPECS, is_ros_parameter
from support.install import ROOT
from support.rig import joints, on_joints


@pytest.fixture
def running(rig):
    """Two ready signals at unit speed: `a` on the shared L, and `b` on its own."""
    parameters = on_joints('a', 'b')
    parameters['signals']['b']['L'] = 2
    rig.start(parameters)
    flags = rig.listen('a/ready'), rig.listen('b/ready')
    rig.stream('joints', lambda t, stamp: joints(stamp, a=t, b=t))
    rig.until(lambda: all(flag.last for flag in flags))
    return flags


def gains(rig, name):
    status = rig.status(name)
    return tuple(float(status[key]) for key in ('k1', 'k2', 'k3'))


def restarts(rig, flags, *expected):
    """Wait until each flag has fallen and risen so many times, and stays there."""

    def reached():
        return [len(flag.changes()) for flag in flags] == [1 + 2 * n for n in expected]

    rig.until(reached, f'{expected} restarts')
    rig.more(flags[0], 3)
    assert reached()


def test_a_change_restarts_only_the_signals_it_touches_without_a_bump(rig, running):
    derivative = rig.listen('a/derivative')
    assert rig.set({'L': 5}).successful
    restarts(rig, running, 1, 0)
    assert rig.set({'signals.b.T': 0.2}).successful  # the file left this one out
    restarts(rig, running, 1, 1)
    assert rig.set({'L': 5.0, 'signals.a.L': 5, 'signals.b.L': 2.0}).successful
    restarts(rig, running, 1, 1)
    for unset in (None, 'unset'):
        assert rig.set({'signals.b.L': unset}).successful
        assert gains(rig, 'b') == pytest.approx(tune(5, 0.2))
        assert rig.set({'signals.b.L': 3}).successful
    assert derivative.data == pytest.approx([1] * len(derivative))


def test_a_bad_change_is_refused_whole(rig, running):
    for change, reason in (
        ({'L': -1}, 'L is -1'),
        ({'T': 0.1, 'gamma': 1.5}, "signal 'b': gamma is 1.5"),
        ({'signals.a.max_outliers': 1.5}, 'whole number'),
        ({'T': 'soon'}, "T is 'soon'"),
        ({'T': [1.0]}, 'T is'),
        ({'T': None}, 'T is missing'),
        ({'rate': 1e6}, 'rate is'),
        ({'dgf': 'epx'}, "Did you mean 'exp'"),
        ({'dgf': 'math:sqrt'}, 'at start-up'),
        ({'signals.a.topic': 'other'}, 'read-only'),
        ({'wrap': 1.0}, 'read-only'),
    ):
        result = rig.set(change)
        assert not result.successful and reason in result.reason
    assert (rig.get('L'), rig.get('T'), rig.get('gamma')) == (1, 0.3, None)
    assert gains(rig, 'a') == pytest.approx(tune(1, 0.3))
    restarts(rig, running, 0, 0)


def test_each_tuning_parameter_changes_the_gains(rig, running):
    settings = {'L': 1, 'T': 0.3}
    for change in ({'dgf': 'exp'}, {'gamma': 9}, {'k1_normalized': 4}, {'time_bound': 'exact'}):
        settings.update(change)
        assert rig.set(change).successful
        k3 = tune(**settings).k3
        rig.status('a', lambda status, k3=k3: math.isclose(float(status['k3']), k3))


def test_an_exact_retune_does_not_stall_the_timer(rig, running):
    estimates = rig.listen('estimates')
    rig.more(estimates, 1)
    assert rig.set({'signals.a.time_bound': 'exact', 'signals.a.k1_normalized': 0.5}).successful
    restarts(rig, running, 1, 0)
    # Ticks went on during the search: there are more without `a` than T alone would give.
    assert sum(message.name == ['b'] for message in estimates) > 1.3 * 0.3 * 100
    assert gains(rig, 'a') == pytest.approx(tune(1, 0.3, time_bound='exact', k1_normalized=0.5))


def test_noise_max_error_smoothing_and_timeout_have_their_effect(rig, running):
    ready, stream, rng = running[0], rig.streams[0], np.random.default_rng(0)
    bound, derivative = rig.listen('a/error_bound'), rig.listen('a/derivative')
    rig.more(derivative, 20)
    assert not bound
    assert rig.set({'noise': 1e-3}).successful
    stream.make = lambda t, stamp: joints(stamp, a=t + rng.uniform(-1e-3, 1e-3), b=t)
    rig.more(bound, 150)
    assert abs(derivative.last - 1) <= max(bound.data[-3:])
    rough = np.std(derivative.data[-100:])
    assert rig.set({'smoothing': True}).successful
    rig.more(derivative, 200)
    assert np.std(derivative.data[-100:]) < rough / 2
    assert rig.set({'max_error': 1e-3}).successful
    rig.status('a', lambda status: 'max_error' in status['message'])
    assert rig.set({'max_error': 'unset', 'timeout': 1.5}).successful
    rig.until(lambda: ready.last)
    stream.paused = True
    rig.until(lambda: not ready.last)
    assert ready.changes()[-1][0] - stream.last_sent > 1.49e9


def test_rate_changes_live_and_restarts_nothing(rig, running):
    estimates = rig.listen('estimates')
    assert rig.set({'rate': 20}).successful
    rig.more(estimates, 25)
    assert np.median(np.diff(estimates.sent[-15:])) == pytest.approx(0.05e9, rel=0.3)
    restarts(rig, running, 0, 0)


def test_reset_restarts_every_signal(rig, running):
    assert rig.call(Trigger, 'reset').success
    restarts(rig, running, 1, 1)


def test_every_parameter_is_described(rig, running):
    names = rig.call(ListParameters, 'list_parameters').result.names
    ours = [name for name in names if not is_ros_parameter(name)]
    assert len(ours) == 3 * len(SHARED_SPECS) - 4  # rate and fast are not per signal
    request = DescribeParameters.Request(names=ours)
    fixed = {'topic', 'type', 'field', 'time_source', 'sample_period', 'wrap', 'scale'}
    fixed |= {'time_field', 'time_unit', 'frame', 'child_frame_id', 'only', 'valid_if', 'fast'}
    for entry in rig.call(DescribeParameters, 'describe_parameters', request).descriptors:
        assert entry.description and entry.additional_constraints
        assert entry.read_only == (entry.name.split('.')[-1] in fixed)


def test_wrap_time_source_and_a_users_function(rig, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / 'test' / 'theory')
    parameters = on_joints('a', 'b', wrap=1.0, dgf='test_theory:quintic', noise=0.4, T=1.0)
    parameters['signals']['b']['time_source'] = 'message'
    path = os.pathsep.join([str(ROOT / 'test' / 'theory'), os.environ.get('PYTHONPATH', '')])
    rig.start(parameters, env={**os.environ, 'PYTHONPATH': path})
    estimates = rig.listen('estimates')
    # The stamps run at twice real time, so the two time sources disagree.
    rig.stream('joints', lambda t, _: joints(1 + round(2e9 * t), a=3 * t % 1, b=3 * t % 1))
    rig.until(lambda: sum(len(message.name) == 2 for message in estimates) > 50)
    speeds = np.median([message.velocity for message in estimates if len(message.name) == 2], 0)
    assert speeds == pytest.approx([1.5, 3], rel=0.2)
    assert gains(rig, 'a') == pytest.approx(tune(1, 1, dgf='test_theory:quintic'))


def dump(rig):
    return {
        name: rig.get(name) for name in rig.call(ListParameters, 'list_parameters').result.names
    }


def set_as_the_command_does(rig, values):
    """`ros2 param` reads each value's text as YAML, in which 1e-3 and None are text."""
    typed = [Parameter(k, value=yaml.safe_load(str(v))) for k, v in sorted(values.items())]
    request = SetParameters.Request(parameters=[p.to_parameter_msg() for p in typed])
    return rig.call(SetParameters, 'set_parameters', request).results


def test_loading_its_own_dump_works_and_undoes_later_changes(rig, running):
    assert rig.set({'L': 40, 'gamma': 50, 'signals.b.noise': 1e-5}).successful
    before = dump(rig)
    assert rig.set(
        {'L': 1, 'gamma': 3, 'signals.a.noise': 0.1, 'signals.b.noise': None}
    ).successful
    results = set_as_the_command_does(rig, before)
    assert [result.reason for result in results if not result.successful] == []
    assert dump(rig) == before and gains(rig, 'a') == pytest.approx(tune(40, 0.3, gamma=50))


def test_a_number_sent_as_text_works_beside_changes_that_fail(rig, running):
    changes = {'noise': '1e-3', 'T': '-1e-3', 'signals.a.topic': 'other', 'nonsense': 1}
    results = set_as_the_command_does(rig, changes)
    assert [result.successful for result in results] == [False, True, False, False]
    assert rig.get('noise') == 1e-3 and rig.status('a')['noise'] == '0.001'


def test_keep_ready_lets_a_running_signal_be_retuned(rig, running):
    assert rig.set({'keep_ready': True, 'noise': 0.0, 'timeout': 60}).successful
    for change in ({'L': 50, 'T': 2.0}, {'signals.a.time_bound': 'exact', 'signals.a.L': 500}):
        assert rig.set(change).successful
        status = rig.status('a')
        assert float(status['error_bound']) >= float(status['L']) * 0.01 / 2 >= 0.25
    k3 = tune(500, 2, time_bound='exact').k3
    rig.status('a', lambda status: math.isclose(float(status['k3']), k3))
    restarts(rig, running, 0, 0)


def test_a_joint_that_the_file_does_not_list_can_be_retuned(rig):
    rig.start({'L': 1, 'T': 0.3, 'signals': {'arm': {'topic': 'joints', 'field': 'position[*]'}}})
    ready, key = rig.listen('ready'), 'signals.arm.joints.j1.L'
    rig.stream('joints', lambda t, stamp: joints(stamp, j1=t, j2=t))
    rig.until(lambda: ready.last)
    assert 'must be a number' in rig.set({key: -1.0}).reason
    assert 'read-only' in rig.set({'signals.arm.joints.j1.wrap': 1.0}).reason
    assert "no signal 'leg'" in rig.set({'signals.leg.joints.j1.L': 1.0}).reason
    assert len(ready.changes()) == 1
    request = SetParameters.Request(parameters=[Parameter(key, value=7.0).to_parameter_msg()])
    assert rig.call(SetParameters, 'set_parameters', request).results[0].successful
    rig.until(lambda: len(ready.changes()) == 3)
    assert rig.get(key) == 7.0 and gains(rig, 'arm') == pytest.approx(tune(7, 0.3))
    assert rig.set({key: 'unset'}).successful
    rig.status('arm', lambda status: status['L'] == '1.0')
