"""`repeats: omitted`: a publisher that sends only on change. Over DDS, and from a file."""

import math

import numpy as np
import pytest

from support.rig import joints, on_joints
from support.tables import read_output


def position(t):
    """At rest, but for a move of 1 s in every 3 s."""
    moves, phase = divmod(t, 3.0)
    return moves + 0.5 - 0.5 * math.cos(math.pi * min(phase, 1.0))


def velocity(t):
    return 0.5 * np.pi * np.sin(np.pi * np.minimum(t % 3.0, 1.0))


@pytest.mark.parametrize('smoothing', [False, True])
def test_silence_is_rest_until_the_publisher_leaves(rig, smoothing):
    rig.start(on_joints('a', L=6, smoothing=smoothing, repeats='omitted', timeout=1.0))
    ready, derivative = rig.listen('ready'), rig.listen('a/derivative')

    def on_change(t, stamp):
        return joints(stamp, a=position(t)) if t % 3.0 < 1.005 else None

    stream = rig.stream('joints', on_change, rate=50)
    rig.until(lambda: stream.t > 2.9)
    assert derivative.last == pytest.approx(0.0, abs=1e-3)
    rig.until(lambda: stream.t > 5.5)
    assert max(derivative.data[-250:]) == pytest.approx(0.5 * math.pi, rel=0.1)
    assert ready.last and len(ready.changes()) == 1
    rig.streams.clear()
    rig.node.destroy_publisher(stream.publisher)
    rig.until(lambda: not ready.last)
    assert 'no publisher' in rig.status('a')['message']


@pytest.mark.parametrize('mode', [[], ['--smoothing']], ids=str)
def test_a_log_gets_the_repeats_back(dgf, tmp_path, mode):
    t = np.array([k / 50 for k in range(500) if k % 150 <= 50])
    log = tmp_path / 'log.csv'
    log.write_text('time,x\n' + ''.join(f'{s},{position(s)}\n' for s in t))
    code, out, _ = dgf(
        'run', log, '--field', 'x', '--L', 6, '--T', 0.3, '--repeats', 'omitted', *mode
    )
    columns = read_output(out)
    assert code == 0 and np.all(columns['x/ready'][t >= 0.35])
    assert np.abs(columns['x/derivative'] - velocity(t))[t >= 0.35].max() < 0.15
