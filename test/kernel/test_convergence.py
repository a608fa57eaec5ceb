"""The sampled differentiator against closed forms and the paper's differential equations."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from dgf_differentiator import Differentiator, SuperTwisting, differentiate, tune
from dgf_differentiator.kernel import solvers
from dgf_differentiator.theory.examples import paper_signal
from support.signals import bang_bang, uneven_times

both = pytest.mark.parametrize('dgf', ['ured', 'exp'])


def test_figure_1_converges_at_0_32_s():
    t = np.arange(0, 2, 1e-4)
    x, v = paper_signal(t)
    result = differentiate(t, x, L=1, T=1, time_bound=6.9, initial=(0, 0))
    assert t[np.abs(result.derivative - v) > 1e-3][-1] == pytest.approx(0.32, abs=0.005)
    assert (result.ready == (t >= 1)).all()


@both
@pytest.mark.parametrize('extra', [{}, {'noise': 0.0}, {'noise': 0.0, 'smoothing': True}], ids=str)
def test_exact_data_are_within_half_l_h_whenever_ready(dgf, extra):
    rng = np.random.default_rng(1)
    for _ in range(250):
        L, T = 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-2, 2)
        h = T / rng.choice([3, 4, 10, 30, 100])
        t = uneven_times(rng, h, round(6 * T / h))
        x, v = bang_bang(rng, t, L, speed=L * T * rng.choice([0, 1, -1e3]))
        result = differentiate(t, x, L=L, T=T, dgf=dgf, timeout=2 * h, **extra)
        assert (result.ready == (t - t[0] >= T)).all()
        steps = np.diff(t, prepend=0)
        rounding = 1e-14 * np.abs(x).max() / steps.min()
        assert (np.abs(result.derivative - v) <= L * steps / 2 + rounding)[result.ready].all()


@both
def test_any_initial_error_converges_and_is_not_ready_before(dgf):
    rng = np.random.default_rng(2)
    for _ in range(250):
        L, T = 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-2, 2)
        h = T * 10 ** rng.uniform(-2.5, 2)
        t = uneven_times(rng, h, round(2.5 * T / h) + 60)
        x, v = bang_bang(rng, t, L)
        initial = rng.choice([-1, 1], 2) * 10 ** rng.uniform(-3, 9, 2)
        result = differentiate(t, x, L=L, T=T, dgf=dgf, timeout=2 * h, initial=initial)
        assert np.isfinite([result.value, result.derivative]).all()
        assert result.ready[np.searchsorted(t, t[0] + T) + 32 :].all() and result.ready[-1]
        assert (np.abs(result.derivative - v)[result.ready] <= L * h / 2 * (1 + 1e-6)).all()


@both
@pytest.mark.parametrize('L', [1e-12, 1e12])
@pytest.mark.parametrize('T', [1e-6, 1e6])
@pytest.mark.parametrize('extra', [{}, {'noise': 1e12}, {'noise': 1e12, 'smoothing': True}])
def test_nothing_overflows_at_the_ends_of_the_ranges(dgf, L, T, extra):
    rng = np.random.default_rng(3)
    t = np.cumsum(10 ** np.sort(rng.uniform(-13, 11, 400)))
    x = rng.choice([-1, 1], 400) * 10 ** rng.choice(
        [-300.0, 0, 11, 30], 400, p=[0.3, 0.3, 0.38, 0.02]
    )
    result = differentiate(t, x, L=L, T=T, dgf=dgf, timeout=1e12, initial=(1e30, -1e30), **extra)
    assert np.isfinite([result.value, result.derivative]).all()


@both
def test_it_approaches_the_differential_equations(dgf):
    k1, k2, k3 = tune(1, 1, dgf=dgf)

    def slope(t, y):
        e = float(paper_signal(np.array(t))[0]) - y[0]
        z = k3**2 * abs(e)
        if dgf == 'ured':
            nu1, nu2 = abs(e) ** 0.5 + k3**2 * abs(e) ** 1.5, 1 + 4 * z + 3 * z**2
        else:
            nu1, nu2 = math.sqrt(math.expm1(z)) / k3, math.exp(z)
        return [k1 * math.copysign(nu1, e) + y[1], k2 * math.copysign(nu2, e)]

    end, start = 0.12, (0.55, -1.0)  # it ends before sliding, where the solver would chatter
    truth = solve_ivp(slope, (0, end), start, 'Radau', rtol=1e-9, atol=1e-11, dense_output=True)
    errors = []
    for h in (1e-3, 1e-4, 1e-5):
        t = np.arange(0, end, h)
        result = differentiate(t, paper_signal(t)[0], L=1, T=1, dgf=dgf, initial=start)
        errors.append(np.abs([result.value, result.derivative] - truth.sol(t)).max())
    assert errors[2] < errors[1] / 5 < errors[0] / 25
    assert errors[2] < 2e-3


@pytest.mark.parametrize(
    ('solve', 'phi', 'nu'),
    [
        (solvers.solve_sqrt, math.sqrt, lambda x: 1),
        (solvers.solve_ured, lambda x: x**0.5 + x**1.5, lambda x: 1 + 4 * x + 3 * x * x),
        (
            solvers.solve_exp,
            lambda x: math.expm1(min(x, 700)) ** 0.5,
            lambda x: math.exp(min(x, 700)),
        ),
    ],
)
def test_solvers_agree_with_scipy(solve, phi, nu):
    rng = np.random.default_rng(4)

    def excess(s, a1, a2, c):
        x = math.exp(s)
        return math.log((x + a1 * phi(x) + a2 * nu(x)) / c)

    for _ in range(500):
        a1, a2 = 10 ** rng.uniform(-8, 4, 2)
        c = a2 * (1 + 10 ** rng.uniform(-3, 20))
        root = math.exp(brentq(excess, -150, 70, (a1, a2, c), xtol=1e-13))
        assert solve(c, a1, a2) == pytest.approx((root, nu(root)), rel=1e-8, abs=0)


def test_super_twisting_converges_later_from_further_and_never_claims_ready():
    t = np.arange(0, 30, 1e-3)
    settled = []
    for slope in (1, 10, 50):
        result = SuperTwisting(6, 4.5, initial=(0, 0)).process(t, slope * t)
        assert not result.ready.any()
        settled.append(t[np.abs(result.derivative - slope) > 1e-6][-1])
    assert np.divide(settled, settled[0]) == pytest.approx([1, 10, 50], rel=0.02)  # homogeneity


def test_nanoseconds_keep_epoch_precision():
    epoch, d = 1_797_000_000_123_456_789, Differentiator(L=1e-3, T=0.01, noise=0)
    estimates = [d.update_ns(epoch + 100_003 * k, 1e3 * 100_003e-9 * k) for k in range(200)]
    assert estimates[-1].ready
    assert estimates[-1].derivative == pytest.approx(1e3, abs=1e-6)
