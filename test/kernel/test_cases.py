"""The inputs in ../shared/cases that an estimator can be judged on alone."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from dgf_differentiator import Differentiator
from support.install import ROOT
from support.signals import falls

CASES = ROOT.parent / 'shared' / 'cases'
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason='needs ../shared/cases')


def run(name, L, **settings):
    table = np.genfromtxt(CASES / f'{name}.csv', delimiter=',', skip_header=1)
    t, x, v = table[:, 0], table[:, 1], table[:, -1]
    d = Differentiator(L, 0.5, smoothing=True, **settings)
    result = d.process(t, x)
    error = np.nan_to_num(np.abs(result.derivative - v)) * result.ready
    return SimpleNamespace(
        t=t,
        ready=result.ready,
        error=error,
        falls=t[falls(result.ready)],
        hints=' '.join(d.hints()),
    )


def longest(wrong):
    edges = np.flatnonzero(np.diff(wrong, prepend=False, append=False))
    return (edges[1::2] - edges[::2]).max(initial=0)


@pytest.mark.parametrize(
    ('name', 'L', 'settings', 'drops', 'most_error'),
    [
        ('averaged_step', 5, {}, 1, 0.1),
        ('hum', 5, {}, 1, 0.1),
        ('vibration', 5, {}, 0, 0.2),
        ('freeze_after_fault', 5, {}, 2, 0.1),
        ('resent', 5, {'repeats': 'skip'}, 0, 0.1),
        ('stalled_link', 5, {}, 1, 0.1),
        ('low_L', 5, {}, 0, 0.1),
        ('slam_corrections', 5, {'jumps': 'follow'}, 0, 0.3),
        ('terrain_step', 10, {'jumps': 'follow'}, 0, 0.3),
        ('fast_wrap', 50, {'wrap': math.tau}, 0, 1),
        ('noisy_depth', 0.5, {}, 0, 0.1),
        ('mocap_glitches', 3.8, {}, 0, 0.1),
        ('mocap_zeros', 3.8, {}, 1, 0.1),
        ('outlier_burst', 0.5, {}, 0, 0.5),
        ('range_saturates', 0.46, {}, 1, 0.1),
        ('usb_batches', 4, {}, 0, 0.1),
    ],
)
def test_it_is_right_while_ready_and_drops_once_per_fault(name, L, settings, drops, most_error):
    case = run(name, L, **settings)
    assert len(case.falls) == drops and case.error.max() <= most_error and case.ready.mean() > 0.3


def test_a_hum_is_not_ready_while_it_lasts():
    case = run('hum', 5)
    assert not case.ready[case.t > 2.005].any()


def test_an_encoder_that_freezes_at_0_8_under_an_l_of_40_is_seen_within_40_ms():
    case = run('frozen_encoder', 40)
    assert case.ready[(case.t > 0.6) & (case.t < 3)].all() and not case.ready[case.t > 3.04].any()


def test_resent_values_are_right_or_not_ready_and_name_their_setting():
    case = run('resent', 5)
    assert case.error.max() < 0.15 and case.ready[-1] and 'repeats: skip' in case.hints


@pytest.mark.parametrize(
    ('name', 'L', 'settings', 'drops'),
    [
        ('held_keypoint', 8, {}, 5),
        ('bounce', 2, {}, 1),
        ('bounce', 2, {'max_speed': 5}, 0),
        ('hard_stop', 15, {'repeats': 'rest'}, 0),
    ],
)
def test_it_is_wrong_on_at_most_five_samples_in_a_row(name, L, settings, drops):
    case = run(name, L, **settings)
    assert longest(case.error > 0.5) <= 5 and len(case.falls) <= drops and case.ready.mean() > 0.7
