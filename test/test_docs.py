"""The manual keeps up with the code."""

import math
import re
import shlex
import textwrap

import numpy as np
import pytest
import yaml

from dgf_differentiator import differentiate
from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.settings.config import SHARED_SPECS, parse
from dgf_differentiator.settings.parameter_file import read_parameters
from dgf_differentiator.settings.spec import specs
from support.install import ROOT


@pytest.mark.parametrize(
    ('page', 'known'), [('node', SHARED_SPECS), ('gate', specs(GateSettings))]
)
def test_the_table_lists_exactly_the_parameters(page, known):
    first_table = re.search(
        r'(^\|.*\n)+', (ROOT / 'docs' / f'{page}.md').read_text('utf-8'), re.M
    )[0]
    assert set(re.findall(r'^\| `(\w+)`', first_table, re.M)) == set(known)


PAGES = [ROOT / 'README.md', *sorted((ROOT / 'docs').rglob('*.md'))]


def blocks(language, start=''):
    """Each code block of the manual that begins with `start`, as test parameters."""
    return [
        pytest.param(block, id=f'{page.stem}-{index}')
        for page in PAGES
        for index, block in enumerate(
            re.findall(rf'```{language}\n({start}.*?)```', page.read_text('utf-8'), re.S)
        )
    ]


@pytest.mark.parametrize('block', blocks('python', 'import '))
def test_the_python_examples_run(block):
    exec(block, {})


@pytest.mark.parametrize('block', blocks('yaml'))
def test_the_yaml_examples_load(block, tmp_path):
    if block.startswith('signals:'):  # a part of a file
        block = '/**:\n  ros__parameters:\n' + textwrap.indent('L: 1\nT: 1\n' + block, '    ')
    (path := tmp_path / 'params.yaml').write_text(block)
    assert parse(read_parameters(path)).signals


def test_the_log_file_guide_works_word_for_word(dgf, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ''.join(f'{k / 100},{math.sin(k / 50):.3f}\n' for k in range(500))
    (tmp_path / 'log.csv').write_text(f'time,position\n{rows}')
    commands = re.findall(
        r'^dgf (.*)', (ROOT / 'docs/guides/log-file.md').read_text('utf-8'), re.M
    )
    assert [dgf(*shlex.split(command))[0] for command in commands] == [0] * 5


def test_the_tuning_guides_max_error_keeps_its_encoder_ready():
    text = (ROOT / 'docs/guides/tuning.md').read_text('utf-8')
    settings = yaml.safe_load(re.search(r'```yaml\n(.*?)```', text, re.S)[1])['/**']
    del settings['ros__parameters']['signals']
    t, count = np.arange(5000) / 500, math.tau / 4096
    x = np.round(1.5 * np.sin(3 * t) / count) * count
    assert differentiate(t, x, **settings['ros__parameters']).ready[t > 0.51].all()


@pytest.mark.parametrize('page', PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r'\]\(([^)#]*)#?([^)]*)\)', page.read_text('utf-8')):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r'^#+ (.*)', target.read_text('utf-8'), re.M)
            assert anchor in [re.sub(r'[^\w -]', '', t).lower().replace(' ', '-') for t in titles]
