"""Messages into signals, on a made-up clock and with no message numbers."""

import math
from types import SimpleNamespace as Message

from geometry_msgs.msg import Pose, TransformStamped
import numpy as np
import pytest

from dgf_differentiator.live import Delivery, LiveSignal
from dgf_differentiator.live.age import Skew
from dgf_differentiator.live.feeder import Feeder
from dgf_differentiator.messages.fields import header_stamp
from dgf_differentiator.settings.config import parse
from support.poses import fill_pose, tumbling
from support.rig import joints, stamped
from support.signals import falls, sensor
from support.tables import read_output, write_csv

EPOCH = 10**15


def run(timeline, blank=None, publishers=1, **settings):
    """Feed (time, message) pairs to one signal. Return it, and its ready after each."""
    signal = LiveSignal(parse({'L': 1.5, 'T': 0.3, 'signals.a.topic': 'a', **settings}).signals[0])
    timeline = sorted(timeline, key=lambda pair: pair[0])
    feeder, ready = Feeder([signal], blank or timeline[0][1]), []
    for t, message in timeline:
        feeder.feed(
            message, Delivery(header_stamp(message), ns(t), t, 0.0, None, False, publishers)
        )
        signal.poll(t, ns(t))
        ready.append(signal.ready)
    return signal, np.array(ready)


def ns(t):
    return EPOCH + round(t * 1e9)


def transform(t, child, parent='odom', shift=0.0, clock=0.0):
    message = fill_pose(stamped(TransformStamped(), ns(t + clock)), t, shift=shift)
    message.header.frame_id, message.child_frame_id = parent, child
    return message


TF = {'field': 'transforms[base].transform', 'angular_L': 2.0, 'blank': Message(transforms=[])}


def test_tf_goes_by_child_frame_and_by_the_elements_own_time():
    rng, timeline = np.random.default_rng(0), []
    for t in np.arange(0, 2, 0.01):
        both = [transform(t, '/base', clock=-50), transform(2 * t, 'wheel')]
        timeline.append(
            (t + rng.uniform(0, 0.008), Message(transforms=both[:: rng.choice([1, -1])]))
        )
        timeline.append((t, Message(transforms=[transform(t, 'laser', shift=5)])))
    signal, ready = run(timeline, publishers=3, **TF)
    assert ready[70:].all() and signal.stamp == ns(1.99 - 50)
    assert np.ravel(signal.estimate[:2]) == pytest.approx(np.ravel(tumbling(1.99)[2:]), abs=0.02)


def test_a_new_parent_restarts_and_two_broadcasters_of_one_frame_are_not_ready():
    times = np.arange(0, 2, 0.01)
    timeline = [
        (t, Message(transforms=[transform(t, 'base', 'odom' if t < 1 else 'map')])) for t in times
    ]
    assert falls(run(timeline, **TF)[1]) == [100]
    timeline = [
        (t + lag, Message(transforms=[transform(t + lag, 'base', shift=5 * lag)]))
        for t in times
        for lag in (0, 0.004)
    ]
    assert not run(timeline, publishers=2, smoothing=True, **TF)[1].any()


@pytest.mark.parametrize('key', ['name', 'id'])
def test_a_body_is_never_mistaken_for_another(key):
    def bodies(t):
        present = [1, 2, 3] if t < 1 else [2, 3] if t < 2 else [1, 3]
        names = {n: n if key == 'id' else str(n) for n in present}
        return Message(bodies=[Message(**{key: names[n]}, x=n * t) for n in present])

    for end, speed in ((1.9, 2), (2.4, 2), (2.9, None)):
        timeline = [(t, bodies(t)) for t in np.arange(0, end, 0.01)]
        signal, _ = run(timeline, field='bodies["2"].x', blank=Message(bodies=[]))
        assert (signal.estimate and signal.estimate.derivative) == pytest.approx(speed)
    assert falls(run(timeline, field='bodies[0].x', L=1e6)[1])[0] == 100


@pytest.mark.parametrize('kind', ['gaussian', 'uniform', 'quantised', 'dithered'])
@pytest.mark.parametrize(('publishers', 'decimals'), [(2, 15), (6, 15), (6, 6)])
@pytest.mark.slow
def test_a_lone_sensor_beside_idle_publishers_is_no_rival(kind, publishers, decimals):
    rng = np.random.default_rng(70)
    for _ in range(8):
        t, x, _ = sensor(rng, kind, 1.5, 10 ** rng.uniform(-6, -3.2), count=1000)
        values = x.round(decimals).tolist()
        timeline = [(time, Message(data=value)) for time, value in zip(t, values, strict=True)]
        ready = run(timeline, publishers=publishers, noise='auto')[1]
        assert not falls(ready) and ready[-1]


@pytest.mark.parametrize('rate', [100, 93, 50, 10, 1])
@pytest.mark.parametrize('noise', [0.0, 1e-3])
@pytest.mark.parametrize('motion', [math.sin, lambda t: 0.0], ids=['moving', 'at rest'])
def test_rivals_show_in_the_values(rate, noise, motion):
    rng = np.random.default_rng(71)
    timeline = [
        (t, Message(data=motion(t) + offset + rng.normal(0, noise)))
        for offset, times in ((0, np.arange(0, 6, 0.01)), (0.03, np.arange(0.0043, 6, 1 / rate)))
        for t in times
    ]
    signal, ready = run(timeline, publishers=2, smoothing=True)
    assert (
        not ready[0 if rate > 20 else 50 if rate > 5 else 250 :].any()
        and 'publishers' in signal.why_not_ready()
    )


@pytest.mark.parametrize('offsets', [(0, 0.05), (0, 0.05, 0.1)], ids=['two', 'three'])
@pytest.mark.parametrize('creep', [0.0, 1e-9, 1e-6, 1e-4])
def test_the_gap_between_rivals_at_rest_is_not_kept_as_an_encoders_count(offsets, creep):
    rng = np.random.default_rng(73)
    for _ in range(5):
        timeline = [
            (t, Message(data=offset + creep * t + 1 - math.cos(max(t - 1, 0))))
            for offset in offsets
            for t in np.arange(rng.uniform(0, 0.01), 4, 1 / rng.uniform(60, 100))
        ]
        signal, ready = run(timeline, publishers=len(offsets), L=10, T=0.5)
        # Three evenly spaced values at rest are also what a dithering encoder sends.
        assert not ready[0 if len(offsets) == 2 else len(ready) // 2 :].any()
        assert 'publishers' in signal.why_not_ready() and signal.hints() == []


@pytest.mark.parametrize('count', [2, 3, 4])
@pytest.mark.parametrize('rate', [50, 500])
@pytest.mark.parametrize('phases', [0.0, 6.0], ids=['one motion', 'a motion each'])
@pytest.mark.slow
def test_robots_that_share_a_topic_and_a_rate_are_never_ready(count, rate, phases):
    rng = np.random.default_rng(74)
    for _ in range(4):
        robots = zip(
            rng.uniform(0.1, 0.6, count).cumsum(), rng.uniform(0, phases, count), strict=True
        )
        timeline = [
            (t, Message(data=offset + math.sin(t + phase)))
            for offset, phase in robots
            for t in np.arange(rng.uniform(0, 1 / rate), 1.5, 1 / rate)
        ]
        assert not run(timeline, publishers=count, smoothing=True, L=10, T=0.5)[1].any()


@pytest.mark.parametrize('batch', [1, 4])
@pytest.mark.parametrize('lost', [0, 1, 7])
def test_lost_periods_show_in_the_send_times(batch, lost):
    rng, counts = np.random.default_rng(72), np.delete(np.arange(600), np.arange(300, 300 + lost))
    sent = (
        counts // batch * batch + rng.uniform(0, 0.1, 600)[counts // batch]
    ) * 0.01 + counts % batch * 1e-5
    timeline = [(t, Message(data=0.02 * k)) for t, k in zip(sent, counts.tolist(), strict=True)]
    signal, ready = run(timeline, time_source='period', sample_period=0.01, L=1e4)
    assert len(falls(ready)) == bool(lost) and ready[-1] and signal.hints() == []


def test_it_says_when_lost_periods_cannot_be_seen():
    timeline = [(0.03 * k, Message(data=0.02 * k)) for k in range(100)]
    signal, _ = run(timeline, time_source='period', sample_period=0.01)
    assert signal.ready and 'would go unseen' in signal.hints()[0]


@pytest.mark.parametrize('speed', [72.0, -5.0, 900.0])
def test_a_plain_yaw_in_degrees_is_not_wrapped_at_two_pi(speed):
    timeline = [(t, Message(yaw=(speed * t + 180) % 360 - 180)) for t in np.arange(0, 8, 0.05)]
    for end in (12, 40, 160):
        signal, ready = run(timeline[:end], field='yaw', L=12)
        assert ready[-1] and signal.estimate.derivative == pytest.approx(speed)
    assert not falls(ready) and 'degrees' in signal.hints()[0]


def test_radians_still_wrap_through_an_error_code_and_wrap_0_is_none():
    times = np.arange(0, 8, 0.05)
    timeline = [(t, Message(yaw=999.0 if 1 < t < 1.3 else 2 * t % math.tau)) for t in times]
    assert run(timeline, field='yaw')[1][40:].all()
    assert falls(run(timeline, field='yaw', wrap=0)[1])[1:] == [63, 126]


def test_joints_beyond_the_limit_are_a_problem():
    signal, ready = run(
        [(0.0, joints(1, **{f'j{n}': 0.0 for n in range(1001)}))], field='position[*]'
    )
    assert 'more than 1000' in signal.problem and not ready.any()


@pytest.mark.parametrize('offset', [0, 3 * 10**9, -3 * 10**9, -(10**6)])
def test_a_senders_clock_is_taken_as_ours_unless_it_cannot_be(offset):
    skew, errors = Skew(), []
    for sent in range(EPOCH, EPOCH + 4 * 10**9, 3_100_000):
        taken = ((sent + 200_000) // 10**7 + 1) * 10**7
        errors.append(skew.local(sent + offset, taken - 10**7, taken) - sent)
    assert np.ptp(errors[-600:]) == 0 and abs(errors[-1]) <= (10**7 if offset else 0)


@pytest.mark.parametrize('seed', range(3))
def test_a_noisy_yaw_in_degrees_is_the_same_from_a_file(dgf, tmp_path, seed):
    times, rng = np.arange(400) * 0.02, np.random.default_rng(seed)
    yaw = (72 * times + rng.normal(0, 0.2, 400) + 180) % 360 - 180
    path = write_csv(tmp_path / 'a.csv', time=times.round(2), yaw=yaw)
    rows = read_output(dgf('run', path, '--field', 'yaw', '--L', 12, '--T', 0.3, '--smoothing')[1])
    timeline = [(t, Message(yaw=x)) for t, x in zip(times, yaw.tolist(), strict=True)]
    for end in (20, 60, 400):
        signal, ready = run(timeline[:end], field='yaw', L=12, smoothing=True)
        assert ready.tolist() == rows['yaw/ready'][:end].tolist()
        assert signal.estimate.derivative == rows['yaw/derivative'][end - 1]
    assert signal.estimate.derivative == pytest.approx(72, abs=3) and signal.ready


def test_a_scalar_covariance_beside_a_pose_is_left_alone():
    timeline = [
        (t, Message(pose=fill_pose(Pose(), t), covariance=0.1)) for t in np.arange(0, 0.5, 0.01)
    ]
    signal, ready = run(timeline, field='pose', angular_L=2.0)
    assert ready[-1] and signal.reader.covariance is None
