"""`dgf tune`, `dgf run` and `dgf figures`."""

import csv
import io
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import yaml

from dgf_differentiator import differentiate
from dgf_differentiator.settings.parameter_file import read_parameters, render

T = np.arange(300) * 0.01
X = np.round(np.sin(T), 3)
BASIC = ['--field', 'x', '--L', 1, '--T', 0.5]


@pytest.fixture
def log(tmp_path):
    path = tmp_path / 'log.csv'
    path.write_text(
        'time,x,=cmd|x\n' + ''.join(f'{t:.2f},{x},0\n' for t, x in zip(T, X, strict=True))
    )
    return path


def test_tune_prints_the_papers_example(dgf):
    report = json.loads(dgf('tune', '--L', 1, '--T', 1, '--time-bound', 6.9, '--json')[1])
    assert [report[key] for key in ('k1', 'k2', 'k3')] == pytest.approx([6, 4.5, 4.182], abs=1e-3)
    assert report['lower_bound'] < report['exact_time'] < report['upper_bound'] == 1
    assert 3.9 < report['tightness'] < 4


def test_tune_warns_where_noise_really_dominates(dgf):
    t = np.arange(0, 10, 0.002)
    x = np.sin(t) + np.random.default_rng(0).uniform(-1e-3, 1e-3, len(t))
    errors = {}
    for deadline in (1.0, 0.05):
        _, out, err = dgf('tune', '--L', 1, '--T', deadline, '--rate', 500, '--noise', 1e-3)
        assert '0.0642456' in out  # 2 sqrt(N L) + L h / 2
        derivative = differentiate(t, x, L=1, T=deadline, noise=1e-3).derivative
        errors['noise will dominate' in err] = np.std((derivative - np.cos(t))[1000:])
    assert errors[True] > 2 * errors[False]


@pytest.mark.parametrize(
    'settings',
    [
        {},
        {'dgf': 'exp', 'gamma': 3, 'k1_normalized': 2, 'time_bound': 'exact', 'wrap': 1.5},
        {'noise': 5e-4, 'max_error': 0.06, 'timeout': 2},
    ],
)
def test_run_gives_the_librarys_numbers_across_chunks(dgf, log, settings, monkeypatch):
    monkeypatch.setattr('dgf_differentiator.cli.run.ROWS', 64)
    flags = [f'--{name.replace("_", "-")}={value}' for name, value in settings.items()]
    header, *rows = csv.reader(io.StringIO(dgf('run', log, *BASIC, *flags)[1]))
    assert header == ['time', 'x/value', 'x/derivative', 'x/ready', 'x/error_bound']
    expected = differentiate((np.arange(300) * 10).astype('m8[ms]'), X, L=1, T=0.5, **settings)
    time, *columns = zip(*rows, strict=True)
    assert list(map(float, time)) == pytest.approx(T)
    for cells, numbers in zip(columns, expected, strict=True):
        assert not any(cells) if numbers is None else list(map(float, cells)) == numbers.tolist()


def test_with_no_field_it_lists_the_columns(dgf, log):
    code, out, _ = dgf('run', log)
    assert code == 0 and '1  x' in out


def test_a_name_never_becomes_a_formula(dgf, log):
    assert dgf('run', log, '--field', '=cmd|x', *BASIC[2:])[1].startswith('time,cmd_x/value')


@pytest.mark.parametrize('text', ['y', '1e3', 'a: b # c', '"\\\n', 'угол', '*x', '{a}', '~x'])
def test_text_stays_text_in_a_parameter_file(tmp_path, text):
    path = tmp_path / 'params.yaml'
    path.write_text(
        render({'L': 1e-5}, {'on': {'field': text}}, {'on': [f'{text}\nT: 1']}), 'utf-8'
    )
    assert read_parameters(path) == {'L': 1e-5, 'signals.on.field': text}
    parameters = yaml.safe_load(path.read_bytes())['/**']['ros__parameters']
    assert parameters == {'L': 1e-5, 'signals': {'on': {'field': text}}}


@pytest.mark.parametrize('encoding', ['cp1252', 'cp437'])
def test_a_parameter_file_in_a_code_page_is_named(dgf, log, encoding):
    path = log.with_suffix('.yaml')
    path.write_text('# Länge', encoding)
    assert 'Save it as UTF-8' in dgf('run', log, '--config', path)[2]


def test_config_picks_the_differentiators_section(dgf, log, tmp_path):
    path = tmp_path / 'params.yaml'
    section = '  ros__parameters: {T: %s, signals: {x: {topic: /a}}}\n'
    others = '/**:\n  ros__parameters: {L: 1e0}\ndriver:\n  ros__parameters: {port: 3}\n'
    path.write_text(others + 'one:\n' + section % 0.5)
    assert dgf('run', log, '--config', path) == dgf('run', log, *BASIC)
    path.write_text(path.read_text() + 'two:\n' + section % 1)
    assert '--node' in dgf('run', log, '--config', path)[2]
    assert dgf('run', log, '--config', path, '--node', 'two', '--T', 0.5) == dgf(
        'run', log, *BASIC
    )


@pytest.mark.parametrize('flag', ['-o', '--plot'])
@pytest.mark.parametrize('alias', [None, os.symlink, os.link])
def test_the_input_is_never_overwritten(dgf, log, flag, alias):
    before, target = log.read_bytes(), log.with_name('alias.png') if alias else log
    if alias:
        alias(log, target)
    code, _, err = dgf('run', log, *BASIC, flag, target)
    assert code == 2 and 'overwrite' in err and log.read_bytes() == before


@pytest.mark.parametrize('failure', [KeyboardInterrupt(), OSError(28, 'No space left on device')])
def test_a_failure_leaves_the_old_output_whole(dgf, log, monkeypatch, failure):
    def fail(*arguments):
        raise failure

    output = log.with_name('out.csv')
    output.write_text('old')
    monkeypatch.setattr('dgf_differentiator.cli.run._cells', fail)
    assert dgf('run', log, *BASIC, '-o', output)[0] != 0
    assert output.read_text() == 'old' and set(log.parent.iterdir()) == {log, output}


@pytest.mark.parametrize(
    ('arguments', 'words'),
    [
        ([], 'COMMAND'),
        (['tune', '--L', 1], 'T is missing'),
        (['tune', '--L', '1,5', '--T', 1], 'decimal point'),
        (['tune', '--L', 1, '--T', 1, '--rate', 0], 'rate is 0'),
        (['run', 'absent.csv'], 'does not exist'),
        (['run', '{log}', *BASIC, '--bogus'], '--bogus'),
        (['run', '{log}', *BASIC, '--noise', 'atuo'], "Did you mean 'auto'"),
        (['run', '{log}', *BASIC, '--time-source', 'period'], 'sample_period'),
        (['run', '{log}', *BASIC, '--encoding', 'klingon'], 'klingon'),
        (['run', '{log}', *BASIC, '-o', '{log}.d/out.csv'], 'does not exist'),
        (['run', '{log}', *BASIC, '--plot', '{log}.xyz'], 'plot'),
        (['run', '{log}', '--config', '{log}'], 'ros__parameters'),
        (['identify', '{log}', '--field', 2], 'never changes'),
        (['demo', '--field', 'x'], 'needs a FILE'),
    ],
)
def test_errors_are_one_line(dgf, log, arguments, words):
    code, out, err = dgf(*(str(argument).format(log=log) for argument in arguments))
    assert (code, out) == (2, '') and words in err and err.count('\n') == 1


def test_the_offline_commands_need_no_ros(log):
    code = (
        'import sys; sys.modules.update(rclpy=None)\n'
        'from dgf_differentiator.cli import call\n'
        "sys.exit(call('tune --L 1 --T 1'.split()) or call(['identify', sys.argv[1], '--field=x'])"
        " or call(['run', sys.argv[1], *'--field x --L 1 --T 1'.split()]))"
    )
    done = subprocess.run([sys.executable, '-c', code, log], capture_output=True, text=True)
    assert done.returncode == 0 and 'x/derivative' in done.stdout, done.stderr


def test_the_plot_shades_exactly_where_ready_was_true(dgf, log):
    pytest.importorskip('matplotlib')
    from dgf_differentiator.cli.plots import Trace, draw

    ready = ((T > 0.495) & (T < 0.995)) | (T > 1.995)
    panel = draw([Trace('x', (T, X), T, np.cos(T), ready, 0 * T + 0.1)]).axes[1]
    shading, band = panel.collections
    edges = [path.get_extents().intervalx for path in shading.get_paths()]
    assert np.ravel(edges) == pytest.approx([0.5, 1.0, 2.0, 2.99])
    assert band.get_paths()[0].get_extents().ymax == pytest.approx(1.1)
    plot = log.with_suffix('.png')
    assert dgf('run', log, *BASIC, '--noise', 5e-4, '--plot', plot)[0] == 0
    assert plot.read_bytes().startswith(b'\x89PNG')


@pytest.mark.slow
def test_the_figures_show_what_the_paper_states(dgf, tmp_path, monkeypatch):
    pytest.importorskip('matplotlib')
    monkeypatch.setattr('dgf_differentiator.cli.paper_figures.STEP', 1e-3)
    first, second, third = dgf('figures', tmp_path)[1].splitlines()
    assert float(re.search(r'at ([\d.]+) s', first)[1]) == pytest.approx(0.32, abs=0.01)
    assert int(re.search(r'(\d+) times larger', second)[1]) > 1
    assert all(0.25 < float(time) < 1 for time in re.findall(r'([\d.]+) s \(', third))
    assert len(list(tmp_path.glob('figure?.png'))) == 3
