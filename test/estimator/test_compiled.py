"""The compiled kernel is the plain one: the same bits, and the same tolerance of its callers."""

import copy
from fractions import Fraction
import math
import os
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

from dgf_differentiator import Differentiator, PoseDifferentiator, SuperTwisting, differentiate
from dgf_differentiator.compiled import WHY_PLAIN
from dgf_differentiator.kernel import solvers
from dgf_differentiator.live import Delivery, LiveSignal
from dgf_differentiator.settings.config import parse
from support import fingerprint
from support.install import ROOT, compiled_only

COPIES = [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


def in_plain_python(*arguments, **options):
    env = {**os.environ, 'DGF_PLAIN': '1', 'PYTHONPATH': os.pathsep.join(sys.path)}
    return subprocess.check_output([sys.executable, *arguments], env=env, cwd=ROOT, **options)


def test_the_kernel_that_is_named_is_the_one_that_runs():
    assert hasattr(solvers.solve_ured, '__code__') == bool(WHY_PLAIN)


@compiled_only
def test_generated_streams_give_the_same_bits():
    plain = in_plain_python('-m', 'support.fingerprint', 'generated', text=True)
    assert plain.splitlines() == list(fingerprint.generated())


def test_fast_changes_nothing_and_warns_only_if_the_kernel_is_plain():
    t = np.arange(100) / 100
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter('always')
        results = [differentiate(t, t * t, L=2, T=0.5, fast=f) for f in (None, False, True)]
    assert all((result.derivative == results[0].derivative).all() for result in results)
    assert ['fast is set' in str(w.message) for w in caught] == [True] * bool(WHY_PLAIN)


@pytest.mark.parametrize('kind', [int, np.int32, np.int64, np.float32, np.float64, Fraction])
def test_any_kind_of_number_is_taken(kind):
    def results(number):
        d = Differentiator(number(2), number(3), noise=number(1), timeout=number(9), wrap=999)
        p = PoseDifferentiator(number(2), number(3), number(2), timeout=number(9))
        for k in range(8):
            d.update(number(k), number(k * k))
            p.update(number(k), [number(k)] * 3, [number(0)] * 3 + [number(1)])
        yield d.estimate(number(1)), d.ahead(number(1)), d.predict(number(1))
        yield p.estimate(number(1)), p.predict(number(1)), p.covariance(number(1))
        d.rewrap(number(500))
        d.set_contested(number(0))
        for k in range(8):
            d.take_ns(np.int64(k * 10**9), number(k))
            p.take_ns(np.int64((8 + k) * 10**9), (np.full(3, 8 + k), np.array([0, 0, 0, 1])))
        yield d.take_all(np.arange(8, 11) * 10**9, [number(k) for k in range(8, 11)])
        yield d.estimate(), d.why_not_ready(number(1)), p.estimate()

    def flat(thing):
        if thing is None or isinstance(thing, str):
            return [len(thing or '')]
        return [x for part in thing for x in flat(part)] if np.iterable(thing) else [float(thing)]

    given, usual = (flat(list(results(k))) for k in (kind, float))
    assert given == pytest.approx(usual, rel=1e-6)


def own_function(x):
    return math.copysign(math.sqrt(abs(x)) * (1 + abs(x)), x)


def test_a_users_own_function_gives_the_numbers_of_its_built_in_twin():
    t = np.arange(500) / 1000
    own, built_in = (
        differentiate(t, np.sin(t), L=1, T=1, dgf=dgf, initial=(3, 3), time_bound=6.9).derivative
        for dgf in (own_function, 'ured')
    )
    assert own == pytest.approx(built_in, abs=1e-3) and np.ptp(own) > 1


def steps(thing, first, count):
    for k in range(first, first + count):
        x = math.sin(k / 100) + math.sin(k * k) / 1000 + (k > 150)
        if isinstance(thing, LiveSignal):
            stamp = np.int64(k * 10**7)
            thing.receive(x, Delivery(stamp, stamp, np.float32(k / 100), 0, np.int32(k + 1)))
            thing.poll(k / 100, stamp)
            yield thing.estimate
        elif isinstance(thing, PoseDifferentiator):
            yield thing.update(k / 100, (x, 0, 1), (0, x, 0, 1))
        else:
            yield thing.update(k / 100, x), thing.predict(0.05)


@pytest.mark.parametrize('duplicate', COPIES, ids=['deepcopy', 'pickle'])
@pytest.mark.parametrize(
    'make',
    [
        lambda: Differentiator(1, 0.5, smoothing=True, jerk=5, time_source='steady'),
        lambda: Differentiator(1, 0.5, dgf='exp', noise=1e-3),
        lambda: SuperTwisting(6, 4.5),
        lambda: PoseDifferentiator(1, 0.5, 3, smoothing=True),
        lambda: LiveSignal(parse({'L': 1, 'T': 0.5, 'signals.a.topic': 'a'}).signals[0]),
    ],
)
def test_a_copy_goes_on_as_the_original_does(make, duplicate):
    list(steps(original := make(), 0, 100))
    twin = duplicate(original)
    assert list(steps(original, 100, 100)) == list(steps(twin, 100, 100))


@compiled_only
def test_a_pickle_passes_between_the_two_kernels():
    list(steps(d := Differentiator(1, 0.5, smoothing=True), 0, 100))
    code = (
        'import pickle, sys; d = pickle.load(sys.stdin.buffer); d.update(1.0, 0.84); '
        'pickle.dump(d, sys.stdout.buffer)'
    )
    back = pickle.loads(in_plain_python('-c', code, input=pickle.dumps(d)))
    d.update(1.0, 0.84)
    assert list(steps(back, 101, 99)) == list(steps(d, 101, 99))
