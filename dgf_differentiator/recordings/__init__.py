"""Reading signals from CSV files and bags. No ROS is needed."""

from pathlib import Path

from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings.bag_files import is_bag
from dgf_differentiator.recordings.bags import Bag
from dgf_differentiator.recordings.model import Format, Layout, Progress, Recording, Selection
from dgf_differentiator.recordings.table import Table

__all__ = ['Format', 'Layout', 'Progress', 'Recording', 'Selection', 'open_recording']


def open_recording(path: str | Path, form: Format | None = None) -> Bag | Table:
    """Return a reader for the file or bag folder at `path`, chosen by its content."""
    path = Path(path)
    form = form or Format()
    if path.name == 'metadata.yaml':
        path = path.parent
    if not path.exists():
        raise InputError(f'{path} does not exist. Check the path.')
    if not (path.is_dir() or path.is_file()):
        raise InputError(f'{path} is not a regular file. Save the data to a file first.')
    if not is_bag(path):
        return Table(path, form)
    if form != Format():
        raise InputError(
            f'{path} is a bag, and --time, --time-unit, --decimal, --encoding and --columns are '
            'for CSV. Leave them out; --time-source chooses the time in a bag, and --time-unit '
            'goes with --time-field.'
        )
    return Bag(path)
