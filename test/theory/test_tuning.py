"""The tuning theorem against the paper's numbers, and the settings' errors."""

import math
import subprocess
import sys

import pytest

from dgf_differentiator import Differentiator, tune
from dgf_differentiator.theory import upper_bound

K1 = (math.sqrt(8), 5, 10, 15, 20)
TABLE_1 = {'ured': (6.9, 9.3, 16.5, 24.1, 31.9), 'exp': (7.1, 9.4, 16.6, 24.2, 31.9)}


@pytest.mark.parametrize('dgf', TABLE_1)
def test_table_1(dgf):
    bounds = [upper_bound((k1, 1, 1), dgf) for k1 in K1]
    assert [math.ceil(10 * bound) / 10 for bound in bounds] == list(TABLE_1[dgf])
    # With L = 0 and gamma = T = 1, the theorem makes k3 the bound itself.
    tuned = [tune(0, 1, gamma=1, dgf=dgf, k1_normalized=k1).k3 for k1 in K1]
    assert tuned == pytest.approx(bounds)


def test_the_papers_gains():
    assert tune(L=1.0, T=1.0, time_bound=6.9) == pytest.approx((6, 4.5, 4.182), abs=5e-4)
    assert tune(L=1, T=1, dgf='exp', time_bound=7.1).k3 == pytest.approx(4.303, abs=5e-4)


@pytest.mark.parametrize(
    ('settings', 'words'),
    [
        ({'L': -1}, ['L is -1', 'from 0 to']),
        ({'L': math.nan}, ['L is nan']),
        ({'L': 10**400}, ['L is 1000']),
        ({'L': True}, ['L is True']),
        ({'L': '1,5'}, ["L is '1,5'", 'decimal point']),
        ({'L': None}, ['L is missing']),
        ({'L': 0}, ['gamma is required']),
        ({'T': 0}, ['T is 0', 'from 1e-06']),
        ({'T': math.inf}, ['T is inf']),
        ({'gamma': 1}, ['gamma is 1', 'above L = 1']),
        ({'dgf': 'urde'}, ["'urde'", "Did you mean 'ured'"]),
        ({'dgf': 'no_such_module:phi'}, ['no_such_module', 'PYTHONPATH']),
        ({'dgf': 'math:pi'}, ['not a function']),
        ({'k1_normalized': 2}, ['k1_normalized is 2', 'exact']),
        ({'time_bound': 'exakt'}, ["Did you mean 'exact'"]),
        ({'noise': -0.1}, ['noise is -0.1']),
        ({'max_outliers': 0.5}, ['max_outliers is 0.5', 'whole number']),
        ({'valid_min': 1, 'valid_max': 1}, ['valid_min is 1', 'below valid_max']),
        ({'scale': 0}, ['scale is 0']),
        ({'repeats': 'skp'}, ["Did you mean 'skip'"]),
        ({'time_source': 'header'}, ["'steady'"]),
        ({'smoothing': 'yes', 'noise': 0}, ['true or false']),
        ({'wrap': 1e-20}, ['wrap is 1e-20']),
        ({'timeout': -1}, ['timeout is -1']),
        ({'timout': 1}, ["Did you mean 'timeout'"]),
        ({'initial': (1, math.nan)}, ['initial is (1, nan)']),
        ({'initial': 3}, ['two numbers']),
    ],
)
def test_a_bad_setting_is_named(settings, words):
    with pytest.raises(ValueError) as error:
        Differentiator(**{'L': 1, 'T': 1, **settings})
    assert all(word in str(error.value) for word in words), error.value


def test_the_core_needs_neither_ros_nor_scipy():
    code = (
        'import sys; sys.modules.update(rclpy=None, scipy=None)\n'
        'import dgf_differentiator as d, dgf_differentiator.live, dgf_differentiator.cli\n'
        'print(d.differentiate([0, .5, 1], [0, 1, 2], L=1, T=1, noise=0, smoothing=True).ready[2])'
    )
    assert subprocess.check_output([sys.executable, '-c', code], text=True) == 'True\n'
