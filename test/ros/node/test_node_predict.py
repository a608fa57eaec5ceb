"""`predict`, over DDS."""

import math

from geometry_msgs.msg import PoseStamped
import numpy as np
import pytest

from support.poses import fill_pose
from support.rig import joints, stamp_ns, stamped

LATE = 60_000_000


@pytest.mark.parametrize('predict', [0.0, 0.05])
def test_outputs_hold_for_the_tick_and_carry_its_stamp(rig, predict):
    arm = {'topic': 'joints', 'field': 'position[*]'}
    signals = {'ahead': {**arm, 'predict': predict}, 'held': arm}
    rig.start({'L': 5, 'T': 0.3, 'smoothing': True, 'timeout': 1.0, 'signals': signals})
    ahead, held = rig.listen('ahead/joint_states'), rig.listen('held/joint_states')
    bounds = [rig.listen(f'{name}/error_bound') for name in signals]
    stream = rig.stream('joints', lambda t, s: joints(s - LATE, a=math.sin(2 * t)), rate=20)
    rig.play(stream, 5.0)

    def errors(heard):
        t = (np.array(heard.sent[-300:]) - stream.start + LATE) * 1e-9 + predict
        states = np.array([[m.position[0], m.velocity[0]] for m in heard[-300:]])
        return np.abs(states - np.transpose([np.sin(2 * t), 2 * np.cos(2 * t)]))

    assert np.all(errors(ahead).mean(axis=0) < 0.5 * errors(held).mean(axis=0))
    leads = [stamp_ns(m) - sent for m, sent in zip(ahead, ahead.sent, strict=True)]
    assert np.median(leads) * 1e-9 == pytest.approx(predict, abs=0.005)
    assert np.mean(bounds[0].data[-300:]) > np.mean(bounds[1].data[-300:]) + 5 * predict


def test_it_can_be_set_live_and_odometry_still_comes_once_per_sample(rig):
    own = {'topic': 'pose', 'field': 'pose', 'child_frame_id': 'base'}
    rig.start({'L': 1.5, 'angular_L': 2.0, 'T': 0.3, 'timeout': 1.0, 'signals': {'a': own}})
    ready, odometry, twists = map(rig.listen, ('ready', 'a/odometry', 'a/twist'))
    stream = rig.stream(
        'pose', lambda t, stamp: fill_pose(stamped(PoseStamped(), stamp), t), PoseStamped, 20
    )
    rig.until(lambda: ready.last)
    assert rig.set({'predict': 0.1}).successful
    rig.more(odometry, 20)
    t = (stamp_ns(odometry[-1]) - stream.start) * 1e-9
    assert t > stream.t and len(twists) > 3 * len(odometry) and len(ready.changes()) == 1
    got, true = odometry[-1].pose.pose.position, fill_pose(PoseStamped(), t).pose.position
    assert math.dist([got.x, got.y, got.z], [true.x, true.y, true.z]) < 0.01
