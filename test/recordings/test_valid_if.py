"""`valid_if` on the columns of a table."""

import numpy as np
import pytest

from support.tables import read_output, write_csv

TIMES = np.arange(300) * 0.02
LOST = (TIMES >= 2) & (TIMES < 4)
HELD = 0.3 * np.where(LOST, 2.0, TIMES)
SETTINGS = '--L', 300, '--T', 0.5, '--smoothing'


@pytest.mark.parametrize(
    ('column', 'good', 'bad', 'conditions'),
    [
        ('status', 0, -1, ['status >= 0']),
        ('pose.covariance[0]', 0.01, 9999, ['pose.covariance[0]<9999', 'x > -1e3']),
        ('tracked', 'True', 'False', ['tracked == true']),
        ('quality', '1', '', ['quality != 0']),
        ('status.status', 0, -1, []),
    ],
)
def test_rows_that_fail_are_not_ready(dgf, tmp_path, column, good, bad, conditions):
    columns = {'x': HELD, 'latitude': HELD, column: np.where(LOST, bad, good)}
    path = write_csv(tmp_path / 'a.csv', time=TIMES, **columns)
    field, flags = 'x' if conditions else 'latitude', [f'--valid-if={c}' for c in conditions]
    code, out, errors = dgf('run', path, '--field', field, *flags, *SETTINGS)
    rows = read_output(out)
    ready = rows[f'{field}/ready'] == 1
    assert code == 0 and '100 samples had no usable value' in errors and column in errors
    assert ready[30:103].all() and not ready[103:225].any() and ready[230:].all()
    assert rows[f'{field}/derivative'][ready] == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ('condition', 'words'),
    [
        ('status', 'FIELD OP NUMBER'),
        ('status = 1', 'FIELD OP NUMBER'),
        ('0 < status < 2', 'FIELD OP NUMBER'),
        ('status < nan', 'FIELD OP NUMBER'),
        ('status < abs(-1)', 'FIELD OP NUMBER'),
        ('stauts < 1', 'status'),
    ],
)
def test_a_wrong_condition_is_explained(dgf, tmp_path, condition, words):
    path = write_csv(tmp_path / 'a.csv', time=TIMES, x=HELD, status=0 * TIMES)
    code, out, errors = dgf('run', path, '--field', 'x', '--valid-if', condition, *SETTINGS)
    assert code == 2 and words in errors and not out
