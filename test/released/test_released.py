"""What commit 3611fa0 offered still works. The files beside this one are of that commit."""

from importlib import import_module
from importlib.util import find_spec
import inspect
from operator import attrgetter
from pathlib import Path
import subprocess
import sys

import pytest
import yaml

from dgf_differentiator.settings.config import parse
from dgf_differentiator.settings.parameter_file import read_parameters

HERE = Path(__file__).parent
OPTIONAL = {'launch': 'launch_ros', 'fast': 'numba'}


def test_every_public_name_imports_from_its_path_and_takes_its_arguments():
    for line in (HERE / 'interface.txt').read_text().splitlines()[2:]:
        where, *arguments = line.split()
        module, name = where.split(':')
        if module in OPTIONAL and find_spec(OPTIONAL[module]) is None:
            continue
        found = attrgetter(name)(import_module(f'dgf_differentiator.{module}'.rstrip('.')))
        if arguments:
            now = {k: v for k, v in inspect.signature(found).parameters.items() if k != 'self'}
            positional = [k for k, v in now.items() if v.kind is v.POSITIONAL_OR_KEYWORD]
            assert set(arguments) <= set(now), line
            assert all(old == new for old, new in zip(arguments, positional, strict=False)), line
            added = [v for k, v in now.items() if k not in arguments and '*' not in str(v)]
            assert all(parameter.default is not parameter.empty for parameter in added), line


def test_an_old_path_is_also_an_attribute_and_names_the_same_objects():
    code = (
        'import dgf_differentiator as d\n'
        'assert d.tuning.tune is d.tune and d.bounds.Gains is d.Gains\n'
        "assert d.theory.times.tightness is d.theory.tightness and not hasattr(d, 'nothing')"
    )
    subprocess.run([sys.executable, '-c', code], check=True)


@pytest.mark.parametrize('name', ['example.yaml', 'identified.yaml'])
def test_stored_parameter_files_open_whole(rig, name):
    stored = yaml.safe_load((HERE / name).read_text())['/**']['ros__parameters']
    signals = parse(read_parameters(HERE / name)).signals
    assert [signal.name for signal in signals] == list(stored['signals'])
    rig.start((HERE / name).read_text())
    for signal in signals:
        for key, value in stored['signals'][signal.name].items():
            assert {**vars(signal.source), **vars(signal.settings)}[key] == value
            assert rig.get(f'signals.{signal.name}.{key}') == value
