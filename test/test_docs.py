"""The manual keeps up with the code."""

import re

import pytest

from dgf_differentiator.ros.gate.settings import GateSettings
from dgf_differentiator.settings.config import SHARED_SPECS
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


@pytest.mark.parametrize('page', ['README.md', 'docs/library.md', 'docs/theory.md'])
def test_the_python_examples_run(page):
    blocks = re.findall(r'```python\n(import .*?)```', (ROOT / page).read_text('utf-8'), re.S)
    assert blocks
    for block in blocks:
        exec(block, {})
