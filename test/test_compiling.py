"""Every way of building gives the compiled kernel, or else says why and gives the plain one."""

import os
import subprocess
import sys

import pytest

from support.install import colcon, compiled_only, copy_source, kernel_of, run, sourced

FIRST_LINE = 'dgf_differentiator: the kernel stays plain Python: '


def build(source, **variables):
    command = [sys.executable, 'setup.py', '-q', 'build']
    env = {**os.environ, 'DGF_PLAIN': '0', **variables}
    done = subprocess.run(command, cwd=source, env=env, capture_output=True, text=True)
    assert done.returncode == 0 and 'Traceback' not in done.stderr, done.stderr
    (line,) = [line for line in done.stderr.splitlines() if line.startswith(FIRST_LINE)]
    (library,) = source.glob('build/lib*')
    return line, kernel_of(library, {**os.environ, 'DGF_PLAIN': '0'})


def old_mypy(folder):
    (folder / 'mypy-0.942.dist-info').mkdir(parents=True)
    (folder / 'mypy-0.942.dist-info' / 'METADATA').write_text('Name: mypy\nVersion: 0.942\n')
    return {'PYTHONPATH': str(folder)}


def type_error(source):
    with (source / 'dgf_differentiator' / 'kernel' / 'solvers.py').open('a') as file:
        file.write("WRONG: int = 'text'\n")
    return {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ('spoil', 'reason'),
    [
        (lambda source: {'DGF_PLAIN': '1'}, 'DGF_PLAIN was set'),
        (lambda source: {'CC': 'no-such-cc -O2'}, 'the C compiler no-such-cc was not found'),
        (lambda source: {'CC': 'false'}, 'mypyc failed'),
        (lambda source: old_mypy(source.parent / 'site'), 'mypy 0.942 was too old'),
        (type_error, 'solvers.py'),
    ],
)
def test_a_build_that_cannot_compile_succeeds_and_says_why(tmp_path, spoil, reason):
    source = copy_source(tmp_path / 'source')
    line, kernel = build(source, **spoil(source))
    assert reason in line and reason in kernel and kernel.startswith('plain Python')


@pytest.mark.slow
@pytest.mark.parametrize('mypy', [None, 'mypy==1.9.0'])
def test_a_system_python_compiles_with_the_mypy_of_ubuntu_24_04_and_builds_without(tmp_path, mypy):
    if mypy and sys.version_info >= (3, 13):
        pytest.skip('mypy 1.9 is older than this Python')
    source, python = copy_source(tmp_path / 'source'), tmp_path / 'env' / 'bin' / 'python'
    run(sys.executable, '-m', 'venv', tmp_path / 'env', cwd=tmp_path)
    env = {**os.environ, 'DGF_PLAIN': '0', 'PYTHONPATH': ''}
    run(python, '-m', 'pip', 'install', 'setuptools', *filter(None, [mypy]), cwd=tmp_path, env=env)
    run(python, 'setup.py', 'build', cwd=source, env=env)
    (library,) = source.glob('build/lib*')
    absent = 'plain Python, since when it was built, mypy was not installed'
    assert kernel_of(library, env) == ('compiled' if mypy else absent)


@pytest.mark.slow
@compiled_only
def test_an_edit_is_never_ignored_and_nothing_is_compiled_twice(tmp_path):
    source = copy_source(tmp_path / 'src' / 'dgf_differentiator')
    colcon(tmp_path, 'build', '--symlink-install')
    env, built = sourced(tmp_path), source / 'dgf_differentiator' / '_extensions'
    assert kernel_of(tmp_path, env) == 'compiled'

    dates = {path: path.stat().st_mtime_ns for path in built.rglob('*.so')}
    colcon(tmp_path, 'build', '--symlink-install')
    run(sys.executable, 'scripts/compile_kernel.py', cwd=source)  # as every make command does
    pip = [sys.executable, '-m', 'pip', 'install', '--no-deps', '--target', tmp_path / 'site']
    run(*pip, '--no-build-isolation', '-e', source, cwd=tmp_path)
    assert dates and dates == {path: path.stat().st_mtime_ns for path in built.rglob('*.so')}

    with (source / 'dgf_differentiator' / 'kernel' / 'solvers.py').open('a') as file:
        file.write("EDIT = 'seen'\n")
    code = 'from dgf_differentiator.kernel.solvers import EDIT; print(EDIT)'
    assert run(sys.executable, '-c', code, cwd=tmp_path, env=env) == 'seen\n'
    assert 'source has changed' in kernel_of(tmp_path, env)
    run('make', 'clean', cwd=source)
    assert not built.exists()
