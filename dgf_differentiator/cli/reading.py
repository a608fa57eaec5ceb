"""How a CSV file was read, kept as a comment in the parameter file that `dgf identify` writes.

The node has no parameters for a file's columns, and ROS skips comments. The comment applies only
to files with the same columns, so that a unit is never carried over to another logger's time.
"""

from contextlib import suppress
from dataclasses import asdict, replace
import json
from pathlib import Path
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings import Format, Selection, open_recording
from dgf_differentiator.recordings.bags import Bag
from dgf_differentiator.recordings.table import Table
from dgf_differentiator.recordings.times import NANOSECONDS

_MARK = '# For dgf run, on CSV files with these columns: '
_CHOICES = {'time_unit': tuple(NANOSECONDS), 'decimal': ('.', ',')}


def reading_comment(table: Table, selections: list[Selection]) -> str:
    """Return the line that lets `open_input` read the same signals again."""
    fields = {s.name: s.field for s in selections if not s.by_name} | table.fields
    flags = {key: value for key, value in asdict(table.form).items() if value is not None}
    return _MARK + json.dumps({**flags, 'fields': fields, 'checksum': table.checksum}) + '\n'


def open_input(path: str, form: Format, config: str | None) -> Bag | Table:
    """Open a recording. What `form` leaves open is taken from the parameter file's comment."""
    if saved := _saved(config):
        flags = {
            key: value
            for key, value in saved.items()
            if isinstance(value, str) and getattr(form, key, '') is None
            if value in _CHOICES.get(key, [value])
        }
        with suppress(InputError):  # a bag, or a file in another encoding
            table = open_recording(path, replace(form, **flags))
            if not isinstance(table, Table):
                return table
            if table.checksum == saved.get('checksum'):
                table.fields = {k: v for k, v in saved['fields'].items() if isinstance(v, str)}
                return table
    return open_recording(path, form)


def _saved(config: str | None) -> dict[str, Any]:
    """Return what the comment says. One that an edit has broken counts as none."""
    if config and Path(config).is_file():
        for line in Path(config).read_text('utf-8-sig', 'replace').splitlines():
            if line.startswith(_MARK):
                with suppress(ValueError, RecursionError):
                    saved = json.loads(line.removeprefix(_MARK))
                    if isinstance(saved, dict) and isinstance(saved.get('fields'), dict):
                        return saved
    return {}
