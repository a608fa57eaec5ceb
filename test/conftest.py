"""Fixtures. Importing this confines every ROS process of the run to this machine."""

from pathlib import Path
import signal

import pytest

from dgf_differentiator.cli import call
from dgf_differentiator.ros.isolation import isolate

isolate()

# Under nohup or in the background these are ignored. Children inherit that, but not a handler.
for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTSTP):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """ROS, colcon and real recordings take seconds a test, so only a chosen few are quick."""
    costly = {'ros', 'workspace', 'recordings'}
    for item in items:
        if costly & set(item.fixturenames) and not item.get_closest_marker('quick'):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def recordings():
    folder = Path(__file__).resolve().parents[2] / 'shared' / 'recordings'
    if not folder.is_dir():
        pytest.skip('../shared/recordings is absent')
    return folder


@pytest.fixture
def dgf(capsys):
    """Run the command line, and return its exit code, output and errors."""

    def run(*arguments):
        code = call([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture(scope='session')
def ros():
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.try_shutdown()


@pytest.fixture
def rig(ros, tmp_path):
    from support.rig import Rig

    rig = Rig(tmp_path)
    yield rig
    rig.close()


@pytest.fixture(scope='session')
def workspace(tmp_path_factory):
    """A colcon workspace with the package built in it."""
    from support.install import colcon, copy_source

    pytest.importorskip('colcon_ros')
    folder = tmp_path_factory.mktemp('workspace')
    copy_source(folder / 'src' / 'dgf_differentiator')
    colcon(folder, 'build')
    return folder
