"""Where `dgf` writes, whatever the shell has done to its streams; and its plots."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from dgf_differentiator.cli.plots import Trace, draw
from support.tables import write_csv

T = np.arange(200) * 0.01


@pytest.fixture
def shell(tmp_path):
    """Run `dgf run`, on a log that gives a warning, with the rest of a shell's command line."""
    write_csv(tmp_path / 'log.csv', time=T, x=np.where(T == 1, np.nan, T))

    def run(rest):
        command = f'"$0" -m dgf_differentiator run log.csv --field x --L 1 --T 0.5 {rest}'
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        return subprocess.run(
            ['sh', '-c', command, sys.executable],
            cwd=tmp_path,
            env={**os.environ, 'PYTHONPATH': path},
            capture_output=True,
            text=True,
        )

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    'rest', ['-o /dev/stdout >> all', '-o /dev/fd/5 5>> all', '-o link >> all']
)
def test_a_stream_by_its_name_is_appended_to(shell, tmp_path, rest):
    (tmp_path / 'all').write_text('earlier\n')
    (tmp_path / 'link').symlink_to('/dev/stdout')
    assert shell(rest).returncode == 0
    assert (tmp_path / 'all').read_text() == 'earlier\n' + shell('').stdout


@pytest.mark.slow
def test_closed_streams(shell, tmp_path):
    usual = shell('')
    assert 'warning' in usual.stderr and shell('2>&-').stdout == usual.stdout
    assert shell('-o out.csv <&- >&- 2>&-').returncode == 0
    assert (tmp_path / 'out.csv').read_text() == usual.stdout
    for rest, words in (('>&-', 'closed'), ('> /dev/full', 'No space')):
        done = shell(rest)
        assert done.returncode == 2 and words in done.stderr.splitlines()[-1], done.stderr
        assert all(line.startswith('dgf: ') for line in done.stderr.splitlines())


@pytest.mark.parametrize('name', ['loop', 'loop/out.csv'])
def test_a_loop_of_links(dgf, tmp_path, name):
    (tmp_path / 'loop').symlink_to('loop')
    log = write_csv(tmp_path / 'log.csv', time=T, x=T)
    code, _, err = dgf('run', log, '--field', 'x', '--L', 1, '--T', 1, '-o', tmp_path / name)
    assert code == 2 and 'loop of links' in err and (tmp_path / 'loop').is_symlink()


@pytest.mark.slow
@pytest.mark.parametrize('number', [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_no_draft(tmp_path, number):
    log = write_csv(tmp_path / 'log.csv', time=T, x=np.sin(T))
    code = (
        'import pathlib, signal\n'
        'from dgf_differentiator.cli import main\n'
        f'pathlib.Path.replace = lambda *_: signal.raise_signal({int(number)})\n'
        'main()'
    )
    arguments = ['identify', log, '--field', 'x', '-o', tmp_path / 'out']
    done = subprocess.run([sys.executable, '-c', code, *arguments], capture_output=True)
    assert done.returncode == 128 + number and [*tmp_path.iterdir()] == [log]


def trace(name, **more):
    pytest.importorskip('matplotlib')
    return Trace(name, (T, np.sin(T)), T, np.cos(T), T > 0.5, 0 * T + 0.1, **more)


def labels(figure):
    legends = filter(None, (panel.get_legend() for panel in figure.axes))
    return ' '.join(text.get_text() for legend in legends for text in legend.get_texts())


def test_only_a_band_from_a_given_noise_is_called_guaranteed():
    assert 'guaranteed' in labels(draw([trace('x', guaranteed=True)]))
    assert 'guaranteed' not in labels(draw([trace('x')]))


def test_a_pose_is_its_twist_in_a_named_frame():
    names = [f'cart/{half}.{axis}' for half in ('linear', 'angular') for axis in 'xyz']
    panels = draw([trace(name, frame='body') for name in names]).axes
    assert [panel.get_ylabel().split()[0] for panel in panels] == ['linear', 'angular']
    assert [len(panel.lines) for panel in panels] == [3, 3]
    assert 'body frame' in panels[0].get_title('left')


@pytest.mark.slow
@pytest.mark.filterwarnings('error')
@pytest.mark.parametrize('pattern', ['arm/$joint_{}$^', 'signal_{}'])
@pytest.mark.parametrize('count', [1, 7, 12, 40])
def test_any_number_of_curves_fits_a_screen(tmp_path, pattern, count):
    figure = draw([trace(pattern.format(index)) for index in range(count)])
    figure.savefig(tmp_path / 'plot.png')
    assert np.all(figure.get_size_inches() * figure.dpi <= [1920, 1080])
    assert sum(len(panel.lines) for panel in figure.axes) == 2 * count


@pytest.mark.parametrize(
    ('flags', 'panels', 'guaranteed'),
    [
        ('--field x --noise 0.01', 2, True),
        ('--field x --smoothing', 2, False),
        ('--columns a=x,b=x --smoothing', 2, False),
        ('--columns x=x,yaw=x --angular-L 1 --noise 0.01', 2, False),
        ('--columns yaw=x --noise 0.01 --angular-noise 0.01', 1, True),
    ],
)
def test_run_plots_each_shape(dgf, tmp_path, monkeypatch, flags, panels, guaranteed):
    pytest.importorskip('matplotlib')
    figures, log = [], write_csv(tmp_path / 'log.csv', time=T, x=np.sin(T))
    monkeypatch.setattr('dgf_differentiator.cli.run.save_plot', lambda f, _: figures.append(f))
    dgf('run', log, '--L', 1, '--T', 0.5, *flags.split(), '--plot', tmp_path / 'out.png')
    assert len(figures[0].axes) == panels and ('guaranteed' in labels(figures[0])) == guaranteed
