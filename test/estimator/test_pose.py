"""Twists from poses, against closed-form motions and a gyro."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dgf_differentiator import PoseDifferentiator, differentiate_poses
from support.poses import tumbling
from support.signals import falls

TIMES = np.arange(0, 8, 0.01)
BOUNDS = {'L': 1.1, 'angular_L': 1.5, 'T': 0.3}


def distance(a, b):
    return np.linalg.norm(a - b, axis=1)


@pytest.mark.parametrize('axis', [(0, 1, 0), (1, 2, 3), (0, 0, -1)])
def test_a_steady_spin_is_exact_at_every_attitude_and_for_any_sign_and_norm(axis):
    omega, rng = np.divide(axis, np.linalg.norm(axis)), np.random.default_rng(0)
    q = (
        Rotation.from_rotvec([0.4, 0, 0]) * Rotation.from_rotvec(np.outer(TIMES, omega))
    ).as_quat()
    q *= rng.choice([-1, 1, 0.5, -3], (len(q), 1))
    result = differentiate_poses(TIMES, orientations=q, angular_L=1, T=0.3)
    assert result.ready[30:].all() and not result.linear.any()
    assert distance(result.angular, omega)[1:].max() < 1e-9


@pytest.mark.parametrize('frame', ['body', 'world'])
@pytest.mark.parametrize('smoothing', [False, True])
@pytest.mark.parametrize('noise', [0.0, 1e-4, 3e-3])
def test_the_bounds_hold_for_both_vectors(frame, smoothing, noise):
    p, q, linear, angular = tumbling(TIMES, frame=frame)
    rng, attitude = np.random.default_rng(1), Rotation.from_quat(q)
    p = p + rng.uniform(-noise, noise, p.shape)
    q = (attitude * Rotation.from_rotvec(rng.uniform(-noise, noise, p.shape))).as_quat()
    settings = {'noise': noise, 'angular_noise': noise, 'smoothing': smoothing, 'frame': frame}
    result = differentiate_poses(TIMES, p, q, **BOUNDS, **settings)
    assert result.ready[30:].all()
    assert (distance(result.linear, linear) <= result.linear_error_bound).all()
    assert (distance(result.angular, angular) <= result.angular_error_bound).all()
    assert np.median(result.angular_error_bound) < 4 * (2 * np.sqrt(1.5 * noise) + 0.0075)


@pytest.mark.parametrize('bad', [(0, 0, 0, 0), (np.nan, 0, 0, 1), (np.inf, 0, 0, 1)])
def test_an_unusable_quaternion_is_skipped(bad):
    p, q, _, angular = tumbling(TIMES)
    q[[0, 200, 201, 500]] = bad
    d = PoseDifferentiator(**BOUNDS, noise='auto')
    result = d.process(TIMES, p, q)
    assert result.ready[32:].all() and d.counts.skipped == 4
    assert (distance(result.angular, angular) <= result.angular_error_bound)[1:].all()


def test_a_flipped_attitude_leaves_no_trace():
    p, q, linear, angular = tumbling(TIMES)
    flipped = Rotation.from_quat(q) * Rotation.from_rotvec([0, 0, np.pi])
    q[100::100] = flipped.as_quat()[100::100]
    result = differentiate_poses(TIMES, p, q, **BOUNDS, smoothing=True)
    assert not falls(result.ready) and result.ready[-1]
    assert distance(result.angular, angular)[50:].max() < 0.05
    assert distance(result.linear, linear)[50:].max() < 0.05


def test_a_point_has_no_spin_and_a_retune_reaches_every_axis():
    d = PoseDifferentiator(L=1, T=0.3, scale=1e-3)
    result = d.process(TIMES, np.outer(TIMES, [1000, 2000, 0]))
    assert result.linear[-1] == pytest.approx([1, 2, 0]) and not result.angular.any()
    whole = PoseDifferentiator(**BOUNDS)
    assert whole.process(TIMES, *tumbling(TIMES)[:2]).ready[-1]
    assert whole.retune(angular_L=3) and 'retune' in whole.why_not_ready()


def test_the_covariance_is_that_of_the_body_frame():
    rng, d = np.random.default_rng(2), PoseDifferentiator(**BOUNDS, noise='auto')
    p = rng.uniform(-1, 1, (len(TIMES), 3)) * [1e-2, 1e-5, 1e-5]
    d.process(TIMES, p, [Rotation.from_euler('z', 90, degrees=True).as_quat()] * len(TIMES))
    matrix = np.reshape(d.covariance(), (6, 6))
    assert matrix == pytest.approx(matrix.T) and (np.linalg.eigvalsh(matrix) > 0).all()
    assert matrix[1, 1] > 10 * matrix[0, 0]  # the world's x is the body's -y


@pytest.mark.parametrize(
    ('settings', 'pose', 'words'),
    [
        ({'L': 1}, ((0, 0, 0), (0, 0, 0, 1)), 'angular_L is missing'),
        ({'L': 1, 'angular_L': 1}, ((0, 0, 0), (0, 0, 1)), 'must be 4 numbers'),
        ({'L': 1, 'frame': 'wrld'}, (), "Did you mean 'world'"),
        ({}, (), 'L is missing'),
    ],
)
def test_mistakes_are_named(settings, pose, words):
    with pytest.raises(ValueError, match=words):
        PoseDifferentiator(T=1, **settings).update(0, *pose)


def test_a_recorded_pose_agrees_with_its_gyro(recordings):
    table = np.loadtxt(recordings / 'channels' / 'tumvi__pose.csv.gz', delimiter=',', skiprows=1)
    t, p, q, gyro = table[:, 0], table[:, 1:4], table[:, 4:8], table[:, 8:]
    result = differentiate_poses(t, p, q, L=20, angular_L=70, T=0.5, smoothing=True)
    assert result.ready.mean() > 0.95
    assert np.sqrt(np.mean((result.angular - gyro)[result.ready] ** 2)) <= 0.105


@pytest.mark.parametrize('part', [0, 1], ids=['position', 'orientation'])
def test_the_pose_is_carried_over_a_glitch(part):
    pose, d = tumbling(TIMES[:200])[:2], PoseDifferentiator(**BOUNDS, smoothing=True)
    glitched = [half.copy() for half in pose]
    glitched[part][-3:, 0] += 0.5
    assert d.process(TIMES[:200], *glitched).ready[-1] and d.outliers >= 3
    assert [*d.position, *d.orientation] == pytest.approx(
        np.append(pose[0][-1], pose[1][-1]), abs=2e-3
    )


def noisy_tumble(seed=0):
    p, q, linear, angular = tumbling(TIMES)
    rng = np.random.default_rng(seed)
    attitude = Rotation.from_quat(q) * Rotation.from_rotvec(rng.normal(0, 3e-4, p.shape))
    return p + rng.normal(0, 3e-4, p.shape), attitude, linear, angular


def flipped(attitude, axis, where):
    turns = np.outer(where, np.multiply(axis, 3.1 / np.linalg.norm(axis)))
    return (attitude * Rotation.from_rotvec(turns)).as_quat()


@pytest.mark.parametrize('axis', [(1, 0, 0), (1, 1, 0), (1, -2, 3)])
@pytest.mark.parametrize('run', [1, 2, 3])
def test_flipped_attitudes_in_a_row_are_outliers(axis, run):
    p, attitude, _, angular = noisy_tumble()
    q = flipped(attitude, axis, (np.arange(len(TIMES)) % 150 >= 150 - run) & (TIMES < 7))
    result = differentiate_poses(TIMES, p, q, **BOUNDS, smoothing=True)
    assert result.ready[100:].all() and distance(result.angular, angular)[100:].max() < 0.15


@pytest.mark.parametrize('jumps', ['restart', 'follow'])
def test_a_corrected_pose_gives_no_spike(jumps):
    p, attitude, linear, angular = noisy_tumble()
    late = TIMES >= 4
    q = (Rotation.from_rotvec(np.outer(late, [0, 0, 0.3])) * attitude).as_quat()
    p = p + np.outer(late, [0.5, -0.4, 0])
    result = differentiate_poses(TIMES, p, q, **BOUNDS, smoothing=True, jumps=jumps)
    assert result.ready[100:].all() == (jumps == 'follow') and result.ready[-1]
    assert distance(result.angular, angular)[100:].max() < 0.15
    assert distance(result.linear, linear)[100:].max() < 0.6  # 0.3 rad turns the body's axes


@pytest.mark.parametrize('repeats', ['keep', 'fault', 'rest'])
def test_a_pose_held_in_flight_is_not_ready_or_is_at_rest(repeats):
    p, attitude, _, _ = noisy_tumble()
    q = attitude.as_quat()
    p[400:445], q[400:445] = p[399], q[399]
    result = differentiate_poses(TIMES, p, q, **BOUNDS, smoothing=True, repeats=repeats)
    assert result.ready[399]
    if repeats == 'rest':
        assert result.ready[405:445].all() and np.abs(result.angular[405:445]).max() < 0.01
    else:
        assert not result.ready[405:445].any()
