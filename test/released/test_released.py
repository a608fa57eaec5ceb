"""What each release offered still works. Each folder beside this file is named for its commit."""

from importlib import import_module
from importlib.util import find_spec
import inspect
from operator import attrgetter
from pathlib import Path
import re
import subprocess
import sys

import pytest
import yaml

from dgf_differentiator.settings.config import parse
from dgf_differentiator.settings.parameter_file import read_parameters

HERE = Path(__file__).parent
OPTIONAL = {'launch': 'launch_ros'}


def released(pattern):
    paths = sorted(HERE.glob(f'*/{pattern}'))
    return pytest.mark.parametrize('path', paths, ids=lambda path: str(path.relative_to(HERE)))


@released('interface.txt')
def test_every_public_name_imports_from_its_path_and_takes_its_arguments(path):
    for line in re.findall(r'^[^#].*', path.read_text(), re.M):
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


@released('*.yaml')
def test_stored_parameter_files_open_whole(rig, path):
    nodes = yaml.safe_load(path.read_text())
    stored = (nodes.get('/**') or nodes['/**/dgf_differentiator'])['ros__parameters']
    signals = parse(read_parameters(path)).signals
    assert [signal.name for signal in signals] == list(stored['signals'])
    rig.start(path.read_text())
    for signal in signals:
        settings = {**vars(signal.source), **vars(signal.settings), **vars(signal.whole)}
        for key, value in stored['signals'][signal.name].items():
            assert settings[key] == (tuple(value) if isinstance(value, list) else value)
            assert rig.get(f'signals.{signal.name}.{key}') == value
        for key in stored.keys() - {'signals', 'rate', *stored['signals'][signal.name]}:
            assert settings[key] == stored[key]
