"""Finding a bag's storage files, and opening them with the rosbags library."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
import re
import shutil
import sys
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from dgf_differentiator.errors import InputError, missing_extra

ZSTD = b'\x28\xb5\x2f\xfd'
_SUFFIX_BY_START = {b'#ROSBAG': '.bag', b'SQLite format 3': '.db3', b'\x89MCAP': '.mcap', ZSTD: ''}


def _suffix(path: Path) -> str | None:
    with path.open('rb') as file:
        start = file.read(16)
    return next((end for magic, end in _SUFFIX_BY_START.items() if start.startswith(magic)), None)


def is_bag(path: Path) -> bool:
    """Whether `path` is a folder, or a file that starts as bags do."""
    return path.is_dir() or _suffix(path) is not None


def storage_files(path: Path) -> list[Path]:
    """Return a bag's files in order. A folder that lost its metadata.yaml still opens."""
    if not path.is_dir():
        return [path]
    try:
        metadata = yaml.safe_load((path / 'metadata.yaml').read_bytes())
        listed = metadata['rosbag2_bagfile_information']['relative_file_paths']
        files = [path / Path(name).name for name in listed]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        files = [
            file for file in path.iterdir() if re.search(r'\.(db3|mcap)(\.zstd)?$', file.name)
        ]
        files.sort(key=lambda file: (len(file.name), file.name))  # _9 before _10
    if not files:
        raise InputError(f'{path} is a folder with no ROS 2 bag in it. Name a bag or a CSV file.')
    for file in files:
        if not file.is_file():
            raise InputError(f'{file} is missing from the bag. Restore it, or name one file.')
    return files


def zstd() -> Any:
    """Return the Zstandard module that rosbags uses."""
    if sys.version_info >= (3, 14):
        from compression import zstd as module
    else:
        from backports import zstd as module
    return module


@contextmanager
def open_storage(path: Path) -> Iterator[tuple[Any, bool]]:
    """Yield a reader of one storage file, and whether it is a ROS 1 bag."""
    try:
        from rosbags import rosbag1, rosbag2
    except ImportError:
        raise missing_extra('reading a bag', 'rosbags', 'bags') from None
    with TemporaryDirectory() as folder:
        try:
            source = path.resolve()
            if _suffix(path) == '':
                source = Path(folder, 'unpacked')
                with zstd().open(path, 'rb') as packed, source.open('wb') as plain:
                    shutil.copyfileobj(packed, plain)
            suffix = _suffix(source)
            if not suffix:
                raise InputError(f'{path} is not a bag. If it is a compressed CSV, unpack it.')
            # rosbags goes by the suffix, and puts the name into a URI without quoting it.
            link = Path(folder, f'storage{suffix}')
            link.symlink_to(source)
            with (rosbag1 if suffix == '.bag' else rosbag2).Reader(link) as reader:
                yield reader, suffix == '.bag'
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in the library
            reason = str(error).replace(str(Path(folder)), '') or type(error).__name__
            raise InputError(
                f'{path} cannot be read as a bag: {reason.rstrip(".")}. If the recorder was cut '
                "off, repair it with 'rosbag reindex' or 'mcap recover'."
            ) from None
