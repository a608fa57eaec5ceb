"""`predict` against closed forms, and against holding on real channels."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dgf_differentiator import Differentiator, PoseDifferentiator


def errors(t, x, truth, horizon, **settings):
    """The RMS errors of predicting and of holding, and whether the bound always held."""
    d, rows = Differentiator(T=0.5, **settings), []
    for sample in zip(t, x, strict=True):
        held, ahead = d.update(*sample), d.predict(horizon)
        rows.append((ahead.derivative, held.derivative, ahead.error_bound or np.inf, ahead.ready))
    ahead, held, bound, ready = np.transpose(rows)
    ahead, held = (np.abs(v - truth(t + horizon))[ready > 0] for v in (ahead, held))
    return np.linalg.norm(ahead), np.linalg.norm(held), np.all(ahead <= bound[ready > 0])


@pytest.mark.parametrize('mode', [{}, {'noise': 1e-6}, {'smoothing': True}], ids=str)
def test_on_a_clean_sine_it_more_than_halves_the_error_within_its_bound(mode):
    t = np.arange(200) / 20
    ahead, held, bounded = errors(t, np.sin(2 * t), lambda t: 2 * np.cos(2 * t), 0.08, L=5, **mode)
    assert ahead < 0.4 * held and bounded


@pytest.mark.parametrize('smoothing', [False, True])
@pytest.mark.parametrize(('hertz', 'noise'), [(0.1, 3e-3), (6.0, 1e-6)])
def test_an_acceleration_that_is_noise_or_does_not_last_is_left_out(smoothing, hertz, noise):
    t, w = np.arange(3000) / 200, math.tau * hertz
    x = np.sin(w * t) / w**2 + np.random.default_rng(0).uniform(-noise, noise, len(t))
    settings = {'L': 2, 'noise': noise, 'smoothing': smoothing}
    ahead, held, bounded = errors(t, x, lambda t: np.cos(w * t) / w, 0.1, **settings)
    assert ahead < 1.1 * held and bounded


def test_max_error_applies_to_the_prediction():
    d = Differentiator(L=2, T=0.1, noise=0.0, max_error=0.2)
    d.process(np.arange(50) / 100, np.zeros(50))
    assert d.predict(0.05).ready and not d.predict(0.15).ready


@pytest.mark.parametrize('frame', ['body', 'world'])
def test_a_pose_and_its_twist_are_those_of_the_later_time(frame):
    def state(t):
        turn = Rotation.from_rotvec([0.0, 0.0, 0.5 * t * t])
        velocity = np.array([t, 1.0, 0.0])
        linear = turn.inv().apply(velocity) if frame == 'body' else velocity
        return [0.5 * t * t, t, 0.0], turn.as_quat(), linear

    d = PoseDifferentiator(2, 0.3, 2, smoothing=True, frame=frame)
    for t in np.arange(201) / 100:
        d.update(t, *state(t)[:2])
        twist = d.predict(0.1)
    position, orientation, linear = state(2.1)
    assert np.concatenate(d.pose_after(0.1)) == pytest.approx([*position, *orientation], abs=2e-3)
    assert [*twist.linear, *twist.angular] == pytest.approx([*linear, 0, 0, 2.1], abs=0.02)
    assert d.covariance(0.1)[0] > d.covariance()[0]


def test_on_real_channels_it_is_never_much_worse_than_holding(recordings):
    for row in np.genfromtxt(
        recordings / 'channels/index.csv',
        None,
        delimiter=',',
        names=True,
        encoding='utf-8',
        usecols=('name', 'L'),
    ):
        path = recordings / 'channels' / f'{row["name"]}.csv.gz'
        t, x, v = np.loadtxt(path, delimiter=',', skiprows=1).T
        settings = {'L': row['L'], 'smoothing': True}
        ahead, held, _ = errors(t, x, lambda s, t=t, v=v: np.interp(s, t, v), 0.05, **settings)
        assert ahead < 1.1 * held, row['name']
