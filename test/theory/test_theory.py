"""The theory functions against closed forms, simulation and independent searches."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.optimize import brentq

from dgf_differentiator import SuperTwisting, differentiate, theory, tune
from dgf_differentiator.theory.functions import load

SQRT8 = math.sqrt(8)
both = pytest.mark.parametrize('dgf', ['ured', 'exp'])


def quintic(x):
    return math.sqrt(x) + x**2.5


def wavy(x):
    """Admissible, with D > 1: its slope falls sharply near x = 1."""
    return math.sqrt(x) * (1 + 0.01 * x + 0.3 * x**12 / (1 + x**12))


def settling_time(t, result, slope):
    return t[np.abs(result.derivative - slope) > 1e-6][-1]


@pytest.mark.parametrize(
    ('dgf', 'expected'),
    [
        ('ured', (math.pi, 3**-0.5, 1)),
        ('exp', (math.pi, 1, 1)),
        (lambda x: np.sign(x) * np.sqrt(np.exp(abs(x)) - 1), (math.pi, 1, 1)),
        (lambda x: x**0.5 + 4 * x**1.5, (math.pi / 2, 12**-0.5, 1)),
    ],
)
def test_constants_match_closed_forms(dgf, expected):
    assert theory.constants(dgf) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ('phi', 'condition'),
    [
        (lambda x: abs(x) ** 0.5 + abs(x) ** 1.5, 'DGF (i)'),
        (lambda x: max(math.sqrt(x), x * x), 'DGF (ii)'),
        (lambda x: math.sqrt(x) * (1 - x + 0.26 * x * x), 'DGF (iii)'),
        (lambda x: x + x**3, 'DGF (iv)'),
        (lambda x: 2 * math.sqrt(x) + x * x, 'DGF (v)'),
        (lambda x: math.pow(x, 0.4) + x * x, 'DGF (v)'),
        (math.sqrt, 'admissibility (i)'),
        (lambda x: math.sqrt(x) + x, 'admissibility (i)'),
        (lambda x: math.sqrt(x) + x * math.log1p(x), 'admissibility (i)'),
    ],
)
def test_the_failing_condition_is_named(phi, condition):
    with pytest.raises(theory.ConditionError) as error:
        tune(1, 1, dgf=phi)
    assert error.value.condition == condition and condition in str(error.value)
    if condition.startswith('admissibility'):
        theory.check_dgf(phi)


def test_a_function_that_raises_is_reported():
    with pytest.raises(ValueError, match='must take one float'):
        tune(1, 1, dgf=math.atan2)


@pytest.mark.parametrize('gains', [(6, 4.5, 1), (9, 2, 3), (1, 1, 1), (2, 5, 0.1)])
def test_largest_l_matches_the_integral_it_comes_from(gains):
    matrix = np.array([[-gains[0] / 2, 0.5], [-gains[1], 0]])
    step = expm(matrix * 0.01)
    states = [np.array([0.0, 1.0])]
    for _ in range(20000):
        states.append(step @ states[-1])
    integral = 0.01 * np.abs(np.array(states)[:, 0]).sum()
    assert theory.largest_lipschitz(gains) == pytest.approx(1 / integral, rel=1e-3)


@pytest.mark.parametrize('dgf', ['ured', 'exp', quintic])
@pytest.mark.parametrize('error', [(0, 1), (0.2, -3), (-0.1, -40), (0.3, 0)])
@pytest.mark.parametrize('k1', [1.5, SQRT8, 5])
@pytest.mark.slow
def test_the_convergence_time_integral_matches_simulation(dgf, error, k1):
    settings = {'L': 0, 'T': 1, 'gamma': 4, 'dgf': dgf, 'k1_normalized': k1, 'time_bound': 6}
    time = theory.convergence_time(error, tune(**settings), dgf)
    t = np.linspace(0, 1.2 * time, 12000)
    result = differentiate(t, 0 * t, initial=(-error[0], -error[1]), **settings)
    assert settling_time(t, result, 0) == pytest.approx(time, rel=0.015)


def test_the_integral_also_holds_for_the_plain_square_root():
    t = np.arange(0, 3, 1e-4)
    result = SuperTwisting(3, 4, initial=(0, 0)).process(t, 5 * t)
    time = theory.convergence_time((0, 5), (3, 4, 1), math.sqrt)
    assert settling_time(t, result, 5) == pytest.approx(time, rel=0.01)


@both
def test_the_integral_along_an_eigenvector_has_the_papers_closed_form(dgf):
    phi = {'ured': lambda x: x**0.5 + x**1.5, 'exp': lambda x: math.expm1(x) ** 0.5}[dgf]
    # For k = (3, 1, 1) the slow eigenvalue is -1/2, with eigenvector (1, 2).
    expected = quad(lambda x: 1 / phi(x), 0, 7)[0]
    assert theory.convergence_time((7, 2 * phi(7)), (3, 1, 1), dgf) == pytest.approx(
        expected, 1e-4
    )


@both
@pytest.mark.parametrize('sign', [-1, 1])
def test_the_perturbed_bound_holds_under_full_acceleration(dgf, sign):
    t = np.arange(0, 1, 5e-5)
    result = differentiate(t, 3 * t + sign * t * t / 2, L=1, T=1, dgf=dgf, initial=(0, 0))
    settled = t[np.abs(result.derivative - 3 - sign * t) > 1e-4][-1]
    bound = theory.convergence_time_bound((0, 3), tune(1, 1, dgf=dgf), 1, dgf)
    assert 0.6 * bound < settled <= bound * 1.005


@pytest.mark.parametrize(('dgf', 'expected'), [('ured', 2.8513), ('exp', 3.5597)])
def test_the_exact_global_time(dgf, expected):
    assert theory.global_time((SQRT8, 1, 1), dgf) == pytest.approx(expected, abs=1e-4)


@both
@pytest.mark.parametrize('k1', [5, 10, 15, 20])
def test_the_global_time_lies_just_above_the_lower_bound(dgf, k1):
    lower, gains = theory.lower_bound((k1, 1, 1), dgf), (k1, 1, 1)
    assert lower == pytest.approx(2 * math.pi / (k1 - math.sqrt(k1 * k1 - 8)))
    assert (
        lower <= theory.global_time(gains, dgf) <= 1.001 * lower < theory.upper_bound(gains, dgf)
    )


@pytest.mark.parametrize('dgf', ['ured', 'exp', wavy])
@pytest.mark.parametrize('gains', [(1, 3, 2), (2.5, 1, 0.3), (6, 4.5, 4.182)])
def test_no_initial_error_takes_longer_than_the_global_time(dgf, gains):
    phi, (k1, k2, k3) = load(dgf), gains
    # Run the paper's linear system backward from x1 = 0, to errors far out on its trajectories.
    back = expm(-np.array([[-k1 / 2, 0.5], [-k2, 0]]) * 64 / k1)
    errors = []
    for speed in np.geomspace(0.01, 100, 40):
        z1, z2 = back @ [0, speed]
        x = brentq(lambda x, z=z1: phi(x) - k3 * abs(z), 0, 700 if dgf == 'exp' else 1e12)
        errors.append((math.copysign(x / k3**2, z1), z2))
    longest = max(theory.convergence_time(error, gains, dgf) for error in errors)
    assert 0.97 < longest / theory.global_time(gains, dgf) < 1.0001


def test_the_scaling_law():
    gains, L, factor = theory.scale((2, 1.5, 0.7), 0.5, alpha=3, beta=0.2)
    assert (*gains, L) == pytest.approx((6, 13.5, 0.14, 4.5))
    before = theory.convergence_time_bound((1, 2), (2, 1.5, 0.7), 0.5)
    after = theory.convergence_time_bound((1 / 0.2**2, 2 * 3 / 0.2), gains, L)
    assert after == pytest.approx(factor * before, rel=1e-5)


def test_tightness():
    assert 3.9 < theory.tightness(1, 1, time_bound=6.9) < 4
    assert theory.tightness(1, 1, k1_normalized=1000) == pytest.approx(4.5 / 3.5, rel=1e-4)
    assert 1 < theory.tightness(1, 1, k1_normalized=2, time_bound='exact') < 1.3


def test_results_outside_their_conditions_are_refused():
    with pytest.raises(ValueError, match='global_time'):
        theory.upper_bound((1, 1, 1))
    with pytest.raises(ValueError, match=r'below 4\.5'):
        theory.upper_bound((6, 4.5, 1), L=4.5)
    with pytest.raises(ValueError, match='k2 is -1'):
        theory.lower_bound((6, -1, 1))


def test_the_exact_bound_makes_k3_about_2_4_times_smaller():
    assert tune(1, 1).k3 / tune(1, 1, time_bound='exact').k3 == pytest.approx(2.4, abs=0.03)


@pytest.mark.parametrize(
    'settings',
    [
        {'time_bound': 'exact'},
        {'time_bound': 'exact', 'dgf': 'exp'},
        {'time_bound': 'exact', 'k1_normalized': 1.0},
        {'time_bound': 'exact', 'dgf': wavy, 'k1_normalized': 2.0},
        {'dgf': wavy},
        {'dgf': f'{__name__}:quintic'},
    ],
    ids=str,
)
def test_other_tunings_keep_the_deadline(settings):
    gains = tune(1, 1, **settings)
    assert theory.largest_lipschitz(gains, settings.get('dgf', 'ured')) == pytest.approx(4.5)
    t = np.arange(0, 1.05, 1e-4)
    for slope, sign in ((3, 1), (-1e3, 1), (1e6, -1)):
        result = differentiate(t, sign * t * t / 2, L=1, T=1, initial=(0, slope), **settings)
        assert np.abs(result.derivative - sign * t)[t >= 1].max() <= 0.51e-4


def test_d_above_one_is_computed():
    x = np.linspace(0.5, 3, 25001)
    slope = np.gradient([wavy(value) for value in x], x)
    expected = (np.abs(np.gradient(slope, x)) / (2 * slope**3))[5:-5].max()
    assert theory.constants(wavy)[2] == pytest.approx(expected, rel=1e-3) and expected > 1.5


def test_a_users_copy_of_ured_gives_the_built_in_numbers():
    t = np.arange(0, 1, 1e-3)
    ours, theirs = (
        differentiate(t, np.sin(t), L=1, T=1, dgf=dgf, initial=(5, -30)).derivative
        for dgf in ('ured', lambda x: x**0.5 + x**1.5)
    )
    assert theirs == pytest.approx(ours, abs=0.02)
