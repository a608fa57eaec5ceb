"""Compile the modules on a sample's path with mypyc. setup.py and the Makefile call this.

It never fails: the reason is printed in one line and recorded, and the plain source runs.
"""

from importlib import metadata
import json
import os
from pathlib import Path
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from tempfile import TemporaryDirectory
from types import SimpleNamespace

SOURCE = Path(__file__).resolve().parents[1] / 'dgf_differentiator'
COMPILED = ['kernel/**/*.py', 'live/age.py', 'live/feeder.py', 'signals/reader.py']
OLDEST_MYPY = 1, 9

loader = SimpleNamespace(**runpy.run_path(str(SOURCE / 'compiled.py')))

# mypyc exits on an error, so it gets a process of its own.
_BUILD = """
import sys
from mypyc.build import mypycify
from setuptools import setup

options = ['--config-file=', '--follow-imports=skip', '--ignore-missing-imports']
checked, compiled = (names.split() for names in sys.argv[1:])
extensions = mypycify(
    options + checked, only_compile_paths=compiled, opt_level='2', debug_level='0'
)
for extension in extensions:
    # A fused multiply and add would change the last bits. A new compiler may have new warnings.
    extension.extra_compile_args = [*extension.extra_compile_args, '-ffp-contract=off', '-w']
setup(packages=[], ext_modules=extensions, script_args=['-q', 'build_ext', '-j2', '-b', 'out'])
"""
_TRIAL = """
import math
from dgf_differentiator import PoseDifferentiator

d = PoseDifferentiator(1.0, 0.5, 1.0, smoothing=True)
for k in range(200):
    x = math.sin(k / 100) + math.sin(k * k) / 1000 + (k > 100)
    print(d.update(k / 100, (x, 0, 0), (0, 0, x, 1)))
"""


class Failure(Exception):
    """Why there is no compiled kernel, to follow the word 'since'."""


def _check_tools() -> None:
    if reason := loader.plain_on_purpose():
        raise Failure(reason.replace(' is ', ' was '))
    compiler = shlex.split(os.environ.get('CC') or sysconfig.get_config_var('CC') or 'cc')[0]
    if not shutil.which(compiler):
        raise Failure(f'the C compiler {compiler} was not found')
    if not Path(sysconfig.get_path('include'), 'Python.h').is_file():
        raise Failure('the Python headers were not found')
    try:
        version = metadata.version('mypy')
    except metadata.PackageNotFoundError:
        raise Failure('mypy was not installed') from None
    if tuple(map(int, re.findall(r'\d+', version)[:2])) < OLDEST_MYPY:
        raise Failure(f'mypy {version} was too old')


def _run(step: str, folder: Path, code: str, *arguments: str, **variables: str) -> str:
    done = subprocess.run(
        [sys.executable, '-c', f'import sys; sys.path.insert(0, "")\n{code}', *arguments],
        cwd=folder,
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
        errors='replace',
    )
    if done.returncode:
        lines = (done.stdout + done.stderr).splitlines() or [f'exit code {done.returncode}']
        first_error = next((line for line in lines if 'error:' in line), lines[-1])
        raise Failure(f'{step} failed ({first_error.strip()[:200]})')
    return done.stdout


def _record(folder: Path, sources: dict[str, int], failure: str = '') -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / loader.RECORD).write_text(json.dumps({'sources': sources, 'failure': failure}))


def _is_compilable(path: Path) -> bool:
    """Leave out packages, and enums, whose members mypy 1.9 cannot share between modules."""
    return path.stem != '__init__' and 'from enum import' not in path.read_text('utf-8')


def _compile(names: list[str], target: Path) -> None:
    """Build in a copy of the package, and keep the result if it gives the plain numbers."""
    with TemporaryDirectory() as scratch:
        root, leftovers = Path(scratch), shutil.ignore_patterns('_extensions', '__pycache__')
        copy = Path(shutil.copytree(SOURCE, root / SOURCE.name, ignore=leftovers))
        checked = [f'{copy.name}/{name}' for name in names]
        compiled = [name for name in checked if _is_compilable(root / name)]
        _run('mypyc', root, _BUILD, ' '.join(checked), ' '.join(compiled))
        built = copy / loader.FOLDER
        _record(built, loader.checksums(copy, names))
        for path in (root / 'out').rglob(f'*{loader.SUFFIX}'):
            path.rename(built / '.'.join(path.relative_to(root / 'out').parts))
        plain = _run('a trial run', root, _TRIAL, **{loader.PLAIN_VARIABLE: '1'})
        if _run('a trial run of the compiled kernel', root, _TRIAL) != plain:
            raise Failure('the compiled kernel gave other numbers')
        shutil.copytree(built, target)


def build(package: Path) -> list[Path]:
    """Bring the extensions in the folder `package` up to date, and return their files."""
    target = package / loader.FOLDER
    paths = sorted(path for pattern in COMPILED for path in SOURCE.glob(pattern))
    names = [path.relative_to(SOURCE).as_posix() for path in paths]
    wanted = json.dumps({'sources': loader.checksums(SOURCE, names), 'failure': ''})
    record = target / loader.RECORD
    if loader.plain_on_purpose() or not (record.is_file() and record.read_text() == wanted):
        shutil.rmtree(target, ignore_errors=True)
        try:
            _check_tools()
            print('Compiling the kernel, which takes about a minute.', flush=True)
            _compile(names, target)
        except (Failure, OSError) as failure:
            _record(target, {}, str(failure))
            print(f'{SOURCE.name}: the kernel stays plain Python: {failure}.', file=sys.stderr)
    return sorted(target.iterdir())


if __name__ == '__main__':
    build(SOURCE)
