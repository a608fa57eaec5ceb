"""Arrays and times as people pass them."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from dgf_differentiator import Differentiator, differentiate, differentiate_poses
from support.poses import tumbling

TIMES = np.arange(300) / 100
VALUES = np.sin(TIMES)
SETTINGS = {'L': 1.2, 'T': 0.3}
POSE = {**SETTINGS, 'angular_L': 1.5}
START = datetime(2026, 3, 29, 0, 59, 59, tzinfo=timezone.utc)  # Berlin's clocks go on in 1 s
DATES = [START + timedelta(milliseconds=10 * n) for n in range(len(TIMES))]
HIDDEN = np.arange(len(TIMES)) % 50 > 44


def test_masked_values_are_skipped_like_nan():
    masked = np.ma.masked_array(np.where(HIDDEN, 0.0, VALUES), HIDDEN)
    expected = differentiate(TIMES, np.where(HIDDEN, np.nan, VALUES), **SETTINGS)
    result = differentiate(TIMES, masked, **SETTINGS)
    np.testing.assert_array_equal(result.derivative, expected.derivative)
    assert result.ready[40:].all()


def test_masked_poses_are_skipped():
    p, q, linear, _ = tumbling(TIMES)
    mask = np.outer(HIDDEN, [True, False, False])
    result = differentiate_poses(TIMES, np.ma.masked_array(p + mask, mask), q, **POSE)
    assert result.ready[40:].all() and np.abs(result.linear - linear)[40:].max() < 0.15


@pytest.mark.parametrize(
    'times',
    [
        DATES,
        pd.DatetimeIndex(DATES).tz_convert('Europe/Berlin'),
        pd.Series(DATES),
        pd.DatetimeIndex(DATES).tz_localize(None).to_numpy(),
        np.arange(len(TIMES)) * np.timedelta64(10, 'ms'),
    ],
    ids=['datetime', 'zone', 'series', 'datetime64', 'timedelta64'],
)
def test_dates_are_read_with_their_unit(times):
    expected = differentiate(TIMES, VALUES, **SETTINGS).derivative
    estimator = Differentiator(**SETTINGS)
    one_by_one = [estimator.update(t, x).derivative for t, x in zip(times, VALUES, strict=True)]
    at_once = differentiate(times, VALUES, **SETTINGS).derivative
    np.testing.assert_allclose([one_by_one, at_once], [expected] * 2, atol=1e-9)


def test_poses_may_be_data_frames():
    p, q, _, _ = tumbling(TIMES)
    frames = pd.DataFrame(p, columns=list('xyz')), pd.DataFrame(q, columns=list('xyzw'))
    result = differentiate_poses(pd.Series(TIMES), *frames, **POSE)
    np.testing.assert_array_equal(result.linear, differentiate_poses(TIMES, p, q, **POSE).linear)


def test_numpy_booleans_are_settings():
    assert Differentiator(**SETTINGS, smoothing=np.True_).settings.smoothing is True


def test_the_bound_grows_into_the_past_too():
    estimator = Differentiator(**SETTINGS, noise=1e-3)
    estimator.process(TIMES, VALUES)
    assert estimator.estimate(-10).error_bound >= 10 * SETTINGS['L']
