"""A small campaign of random faults. `make bench` runs the large one."""

from itertools import product
import math

import numpy as np
import pytest

from benchmarks.campaign.episode import HEALTHY, ONE_FAULT, TWO_FAULTS, draw, outcome
from benchmarks.campaign.plot import plot
from benchmarks.campaign.summary import percent
from benchmarks.rules import RULES
from dgf_differentiator import differentiate
from support.install import ROOT

SEEDS = range(500_000, 500_240)


def test_few_faults_leave_it_ready_and_wrong_and_healthy_streams_stay_ready():
    runs = [outcome(seed) for seed in SEEDS]
    # The targets are 2%, 4% and 0.5%, which so few episodes cannot resolve.
    assert percent(runs, 'hazard', ONE_FAULT) <= 4 and percent(runs, 'hazard', TWO_FAULTS) <= 7
    assert percent(runs, 'hazard', HEALTHY) == 0 and percent(runs, 'dropped', HEALTHY) <= 5
    assert percent(runs, 'ends_ready') >= 98.5


@pytest.mark.parametrize(
    ('shape', 'mode'),
    [
        ('angle', 'learnt'),
        pytest.param('pose', 'learnt', marks=pytest.mark.slow),
        ('number', 'given'),
        ('number', 'paper'),
    ],
)
def test_the_same_holds_for_other_shapes_and_modes(shape, mode):
    runs = [outcome(seed, shape, mode) for seed in SEEDS[:80] if draw(seed).group != HEALTHY]
    assert percent(runs, 'hazard') <= 5 and percent(runs, 'ends_ready') >= 98


def test_the_advice_to_set_max_speed_bounds_a_runaway():
    episodes = [draw(seed, unseen=True) for seed in SEEDS]
    worst = {math.inf: 0.0, 1.2: 0.0}
    for episode, factor in product((e for e in episodes if e.kind == 'runaway'), worst):
        stream, top = episode.stream, episode.robot.top_speed
        limit = {'max_speed': factor * top} if factor < math.inf else {}
        result = differentiate(stream.t, stream.x, **episode.settings('learnt'), **limit)
        worst[factor] = max(worst[factor], np.abs(result.derivative[result.ready]).max() / top)
    assert worst[1.2] < 2 < worst[math.inf]


def test_the_judge_knows_a_hazard():
    episode = draw(3)
    error, ready = episode.run()
    (at_once, lasting), samples = episode.limits(), max(9, round(0.05 / episode.robot.h))

    def is_hazard(size, length, is_ready=True):
        spoilt, flags = error.copy(), ready.copy()
        spoilt[2000 : 2000 + length], flags[2000 : 2000 + length] = size, is_ready
        return episode.judge(spoilt, flags).hazard

    assert is_hazard(1.01 * at_once, 1) and is_hazard(-1.01 * lasting, samples)
    assert not is_hazard(0.99 * at_once, 8) and not is_hazard(0.99 * lasting, 500)
    assert not is_hazard(100 * at_once, 500, is_ready=False)


def test_an_episode_is_plotted_from_its_seed(tmp_path, monkeypatch):
    monkeypatch.setattr('benchmarks.campaign.plot.BUILD', tmp_path)
    assert plot(2, 'number', 'learnt', False).read_bytes().startswith(b'\x89PNG')


@pytest.mark.parametrize('rule', RULES, ids=lambda rule: rule.name)
def test_the_ablation_finds_each_rule_in_the_kernel(rule):
    source = (ROOT / 'dgf_differentiator' / 'kernel' / f'{rule.module}.py').read_text('utf-8')
    assert source.count(rule.expression) == 1
