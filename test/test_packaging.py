"""The package builds and tests under colcon, and installs with pip."""

import json
import os
import shutil
import sys

import pytest

from dgf_differentiator.compiled import WHY_PLAIN
from support.install import colcon, copy_source, kernel_of, run, sourced
from support.rig import joints

SHARED = [
    'ament_index/resource_index/packages/dgf_differentiator',
    'dgf_differentiator/package.xml',
    'dgf_differentiator/launch/differentiator.launch.py',
    'dgf_differentiator/launch/spawn_when_ready.launch.py',
    'dgf_differentiator/launch/closed_loop.launch.py',
    'dgf_differentiator/config/closed_loop.urdf',
    'dgf_differentiator/config/closed_loop.yaml',
    'dgf_differentiator/config/arm.yaml',
    'dgf_differentiator/config/mocap.yaml',
    'dgf_differentiator/config/differentiator.yaml',
]


def test_colcon_installs_a_node_that_runs(workspace, rig):
    prefix = workspace / 'install' / 'dgf_differentiator'
    assert all((prefix / 'share' / name).is_file() for name in SHARED)
    scripts = prefix / 'lib' / 'dgf_differentiator'
    assert {path.name for path in scripts.iterdir()} == {
        'dgf',
        'differentiator_node',
        'ready_gate',
    }
    arguments = ['--params-file', prefix / 'share' / SHARED[-1], '-r', f'__ns:={rig.namespace}']
    arguments += ['-r', '/joint_states:=joints']
    node = rig.spawn(
        [scripts / 'differentiator_node', '--ros-args', *arguments], sourced(workspace)
    )
    ready = rig.listen('elbow/ready')
    rig.stream('joints', lambda t, stamp: joints(stamp, elbow_joint=t))
    rig.until(lambda: ready.last)
    assert ('kernel: compiled' in node.log) == (not WHY_PLAIN)
    assert not list((workspace / 'src').rglob('*.so'))


def test_colcon_test_finds_the_tests(workspace):
    colcon(workspace, 'test', '--return-code-on-test-failure', '--pytest-args', '-k', 'table_1')
    assert '2 tests, 0 errors, 0 failures' in colcon(workspace, 'test-result', '--all')


def test_the_plugins_of_launch_are_off(pytestconfig):
    assert all(map(pytestconfig.pluginmanager.is_blocked, ['launch_testing', 'launch_ros']))


@pytest.mark.slow
@pytest.mark.parametrize('how', ['wheel', 'sdist', 'git'])
def test_pip_installs_it(tmp_path, how):
    source = copy_source(tmp_path / 'source')
    pip = [sys.executable, '-m', 'pip', '--quiet']
    if how == 'wheel':
        run(*pip, 'wheel', '--no-deps', source, cwd=tmp_path)
        (target,) = tmp_path.glob('*.whl')
    elif how == 'sdist':
        run(sys.executable, '-m', 'build', '--sdist', '--outdir', tmp_path, cwd=source)
        (target,) = tmp_path.glob('*.tar.gz')
    else:
        git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com']
        for command in (['init'], ['add', '.'], ['commit', '--no-gpg-sign', '-m', 'Test']):
            run(*git, *command, cwd=source)
        target = f'git+{source.as_uri()}'
    site = tmp_path / 'site'
    run(*pip, 'install', '--no-deps', '--target', site, target, cwd=tmp_path)
    shutil.rmtree(source)
    assert all((site / 'share' / name).is_file() for name in SHARED)
    env = {**os.environ, 'PYTHONPATH': str(site)}
    assert (kernel_of(tmp_path, env) == 'compiled') == (not WHY_PLAIN)
    where = 'import dgf_differentiator.theory as t; print(t.__file__)'
    assert run(sys.executable, '-c', where, cwd=tmp_path, env=env).startswith(str(site))
    output = run(
        site / 'bin' / 'dgf', *['tune', '--L', '1', '--T', '1', '--json'], cwd=tmp_path, env=env
    )
    assert json.loads(output)['k2'] == 4.5
