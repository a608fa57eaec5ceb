"""`fast: true` gives the numbers of plain Python."""

import math

import numpy as np
import pytest

from dgf_differentiator import Differentiator, differentiate
from support.rig import joints, on_joints, stamp_ns

WITHOUT_NUMBA = """
import sys
sys.modules['numba'] = None
from dgf_differentiator.ros.main import differentiator_node
differentiator_node()
"""


@pytest.mark.slow
@pytest.mark.parametrize('mode', [{'smoothing': True, 'jerk': 50.0}, {'noise': 2e-3}], ids=str)
def test_every_method_works_on_the_compiled_state(mode):
    pytest.importorskip('numba')
    from dgf_differentiator.estimator.compiled import CompiledDifferentiator

    rng, results = np.random.default_rng(0), []
    x = np.sin(np.arange(3000) / 100) + rng.uniform(-1e-3, 1e-3, 3000) + (rng.random(3000) < 0.01)
    x[2000:2200], x[2500] = x[2000], math.nan
    changes = {
        40: lambda d: d.retune(L=3.0, smoothing=not d.settings.smoothing),
        80: lambda d: d.reset(),
        120: lambda d: d.retune(noise='auto', T=0.2, repeats='rest'),
        160: lambda d: d.set_contested(True),
        170: lambda d: d.set_contested(False),
        180: lambda d: d.rewrap(360.0),
    }
    for kind in (Differentiator, CompiledDifferentiator):
        d, seen = kind(L=2.0, T=0.3, **mode), []
        for tick, values in enumerate(x.reshape(-1, 10).tolist()):
            changes.get(tick, id)(d)
            used = d.take_all([(10 * tick + k) * 10**7 for k in range(10)], values)
            words = used, d.counts, d.events, d.hints(), d.why_not_ready(), d.has_estimate
            numbers = *d.estimate(0.01), *d.predict(0.05), d.noise, d.variance, d.L_in_use
            seen.append((words, [math.inf if n is None else float(n) for n in numbers]))
        results.append(seen)
    for (words, numbers), (compiled_words, compiled_numbers) in zip(*results, strict=True):
        assert words == compiled_words and numbers == pytest.approx(compiled_numbers, rel=1e-6)


def test_the_first_start_says_that_it_compiles_and_then_gives_the_same_numbers(rig, monkeypatch):
    pytest.importorskip('numba')
    monkeypatch.setenv('NUMBA_CACHE_DIR', str(rig.folder / 'empty'))
    rig.start(on_joints('a', fast=True, smoothing=True, L=2, timeout=30))
    ready, estimates = rig.listen('ready'), rig.listen('estimates')
    assert 'compiling' in rig.status('a')['message']
    publisher = rig.node.create_publisher(type(joints(0)), 'joints', 4000)
    rig.until(publisher.get_subscription_count, patience=600)
    assert not any(ready.data) and np.diff(ready.sent).max() < 10e9

    x = np.sin(np.arange(1000) / 500) + np.random.default_rng(0).uniform(-1e-3, 1e-3, 1000)
    left = iter(x.tolist())
    stream = rig.stream(
        publisher, lambda t, s: joints(s, a=next(left)) if t < 1.999 else None, rate=500
    )
    rig.until(lambda: stamp_ns(estimates[-1]) == stream.start + 999 * stream.period)
    times = (np.arange(1000) * stream.period).astype('m8[ns]')
    plain = differentiate(times, x, L=2, T=0.3, smoothing=True, fast=False).derivative
    for message in (message for message in estimates if message.name):
        index = (stamp_ns(message) - stream.start) // stream.period
        assert message.velocity[0] == pytest.approx(plain[index], rel=1e-9)
    assert 'restart' in rig.set({'dgf': 'exp'}).reason


def test_without_numba_it_is_a_clear_error(rig):
    node = rig.start(on_joints('a', fast=True), code=WITHOUT_NUMBA)
    assert node.finish() == 2 and 'pip install numba' in node.log
