"""Building a copy of the package, away from the checkout."""

import os
from pathlib import Path
import shutil
import subprocess
import sys

import pytest

from dgf_differentiator.compiled import WHY_PLAIN

ROOT = Path(__file__).resolve().parents[2]
compiled_only = pytest.mark.skipif(bool(WHY_PLAIN), reason=f'the kernel is plain: {WHY_PLAIN}')
_LEFT_OUT = ('.*', '__pycache__', '_extensions', '*.egg-info', 'build', 'install', 'log', 'dist')


def copy_source(folder):
    return Path(shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*_LEFT_OUT)))


def run(*command, cwd, env=None):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def colcon(workspace, *arguments):
    main = 'import sys; from colcon_core.command import main; sys.exit(main())'
    return run(sys.executable, '-c', main, *arguments, cwd=workspace)


def sourced(workspace):
    """The environment after sourcing the workspace."""
    output = run('bash', '-c', 'source install/setup.bash && env -0', cwd=workspace)
    return {**os.environ, **dict(entry.split('=', 1) for entry in output.split('\0') if entry)}


def kernel_of(folder, env):
    """What `dgf --version` says of the kernel, when it is run in `folder`."""
    output = run(sys.executable, '-m', 'dgf_differentiator', '--version', cwd=folder, env=env)
    return output.partition('kernel: ')[2].strip()
