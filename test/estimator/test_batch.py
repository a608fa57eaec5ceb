"""Arrays and single samples give the same numbers."""

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate

SETTINGS = [
    {},
    {'dgf': 'exp', 'initial': (3, -2), 'wrap': 2.0},
    {'noise': 1e-3, 'max_error': 0.3, 'jerk': 1.0},
    {'noise': 1e-3, 'smoothing': True},
    {'smoothing': True, 'repeats': 'skip', 'scale': -0.5, 'valid_max': 1.65},
]


def faulty():
    rng = np.random.default_rng(0)
    t = np.cumsum(rng.uniform(1e-4, 2e-3, 20000))
    x = np.sin(t) + rng.uniform(-1e-3, 1e-3, len(t))
    x[[0, 500, 501]], x[3000], x[9000:] = np.nan, 1e308, x[9000:] + 0.7
    t[700], t[900], t[5000], t[12000:] = t[699], t[897], 1e9, t[12000:] - 5
    return t, x


def assert_same(a, b):
    for left, right in zip(a, b, strict=True):
        np.testing.assert_array_equal(left, right)


@pytest.mark.parametrize('settings', SETTINGS)
def test_arrays_match_single_updates(settings):
    t, x = faulty()
    d = Differentiator(L=1, T=1, **settings)
    singles = zip(*map(d.update, t, x), strict=True)
    result = differentiate(t, x, L=1, T=1, **settings)
    assert_same(singles, result)
    assert 0.3 < result.ready.mean() < 0.9


@pytest.mark.parametrize('settings', SETTINGS)
def test_arrays_may_come_in_parts(settings):
    t, x = faulty()
    t = (t * 1e9).astype('m8[ns]') if 'noise' in settings else t
    d = Differentiator(L=1, T=1, **settings)
    parts = [d.process(t[p], x[p]) for p in np.s_[0:7000, 7000:8000, 8000:]]
    joined = [None if f[0] is None else np.concatenate(f) for f in zip(*parts, strict=True)]
    assert_same(joined, differentiate(t, x, L=1, T=1, **settings))


@pytest.mark.parametrize(
    ('times', 'values'), [([0, 1], [0]), ([[0, 1]], [[0, 1]]), (['a'], [0]), (0, 0)]
)
def test_bad_arrays_are_refused(times, values):
    with pytest.raises(ValueError, match='times'):
        differentiate(times, values, L=1, T=1)


def test_no_samples_give_empty_arrays():
    assert differentiate([], [], L=1, T=1, noise=0).error_bound.shape == (0,)
