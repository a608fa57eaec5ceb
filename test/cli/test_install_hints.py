"""`dgf --version`, and the advice for a library that is missing."""

from pathlib import Path
import re
import shlex
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

from dgf_differentiator.errors import missing_extra
from support.install import ROOT


def test_the_version_is_that_of_the_manifest():
    version = re.search('<version>(.*)</version>', (ROOT / 'package.xml').read_text())[1]
    command = [sys.executable, '-m', 'dgf_differentiator', '--version']
    first, second = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert first == f'dgf {version}' and second.startswith('kernel: ')
    command = [sys.executable, 'setup.py', '--version']
    assert subprocess.check_output(command, cwd=ROOT, text=True).split()[-1] == version


def advice(monkeypatch, tmp_path, marked, in_venv):
    if marked:
        (tmp_path / 'EXTERNALLY-MANAGED').touch()
    monkeypatch.setattr(sysconfig, 'get_path', lambda name: str(tmp_path))
    monkeypatch.setattr(sys, 'prefix', '/venv' if in_venv else sys.base_prefix)
    return str(missing_extra('reading a bag', 'rosbags', 'bags')).partition('Run: ')[2]


@pytest.mark.parametrize(('marked', 'in_venv'), [(False, False), (True, True)])
def test_pip_is_advised_where_it_works(monkeypatch, tmp_path, marked, in_venv):
    monkeypatch.setattr(sys, 'executable', '/my env/python')
    command = shlex.split(advice(monkeypatch, tmp_path, marked, in_venv))
    pinned = f'numpy=={np.__version__}'
    assert command == ['/my env/python', '-m', 'pip', 'install', 'rosbags', pinned]


def test_a_managed_python_is_shown_the_folder_that_pip_fills(monkeypatch, tmp_path):
    monkeypatch.setenv('PYTHONPATH', '/opt/ros')
    monkeypatch.setenv('HOME', str(tmp_path))
    create, install, export = advice(monkeypatch, tmp_path, True, False).split(' && ')
    python, _, arguments = install.partition(' ')
    assert arguments.startswith('-m pip install rosbags')
    where = f'{python} -c "import sysconfig; print(sysconfig.get_path(\'purelib\'))"'
    script = f'{create} --without-pip && {where} && {export} && echo "$PYTHONPATH"'
    packages, search = subprocess.check_output(['bash', '-c', script], text=True).splitlines()
    assert search == f'/opt/ros:{packages}' and Path(packages).is_dir()
