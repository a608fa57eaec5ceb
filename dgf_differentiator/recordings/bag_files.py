"""Finding a bag's storage files, and opening them."""

from collections.abc import Iterator
from contextlib import contextmanager
import errno
from pathlib import Path
import re
import shutil
import sys
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from dgf_differentiator.errors import InputError, missing_extra
from dgf_differentiator.recordings.sqlite_storage import open_sqlite

ZSTD = b'\x28\xb5\x2f\xfd'
_SUFFIX_BY_START = {b'#ROSBAG': '.bag', b'SQLite format 3': '.db3', b'\x89MCAP': '.mcap', ZSTD: ''}
_STORAGE_NAME = re.compile(r'.*\.(db3|mcap)(\.zstd)?')
_MCAP_ENCODINGS = ('ros2msg', 'ros2idl', 'omgidl')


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
        files = list(dict.fromkeys(_whole_form(path / Path(name).name) for name in listed))
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        files = _parts_in(path)
    if not files:
        raise InputError(f'{path} is a folder with no ROS 2 bag in it. Name a bag or a CSV file.')
    for file in files:
        if not file.is_file():
            raise InputError(f'{file} is missing from the bag. Restore it, or name one file.')
    return files


def unlisted_files(path: Path, files: list[Path]) -> list[Path]:
    """Return the storage files in a bag's folder that are not among `files`."""
    return [file for file in _parts_in(path) if file not in files] if path.is_dir() else []


def _parts_in(folder: Path) -> list[Path]:
    """Return the storage files by their numbers. One that a crash left empty holds nothing."""
    parts = {_whole_form(file) for file in folder.iterdir() if _STORAGE_NAME.fullmatch(file.name)}
    return sorted(
        (part for part in parts if not part.is_file() or part.stat().st_size),
        key=lambda part: re.sub(r'\d+', lambda digits: digits[0].zfill(20), part.name),
    )


def _whole_form(file: Path) -> Path:
    """Choose between a part and its packed form. The recorder removes the first when done."""
    plain = file.with_name(file.name.removesuffix('.zstd'))
    forms = (plain, plain.with_name(f'{plain.name}.zstd'))
    return next((form for form in forms if form.is_file() and form.stat().st_size), file)


def zstd() -> Any:
    """Return the Zstandard module that rosbags uses."""
    if sys.version_info >= (3, 14):
        from compression import zstd as module
    else:
        from backports import zstd as module
    return module


class _Schemas(dict):
    """An MCAP file's definitions. rosbags fails on an unknown encoding, so those go blank."""

    def __setitem__(self, key: int, schema: Any) -> None:
        known = schema.encoding in _MCAP_ENCODINGS
        super().__setitem__(key, schema if known else schema._replace(encoding='', data=''))


@contextmanager
def open_storage(path: Path) -> Iterator[tuple[Any, bool]]:
    """Yield a reader of one storage file, and whether it is a ROS 1 bag."""
    try:
        from rosbags import rosbag1, rosbag2
    except ImportError:
        raise missing_extra('reading a bag', 'rosbags', 'bags') from None
    with TemporaryDirectory() as folder:
        try:
            source = path
            if _suffix(path) == '':
                source = Path(folder, 'unpacked')
                with zstd().open(path, 'rb') as packed, source.open('wb') as plain:
                    shutil.copyfileobj(packed, plain)
            suffix = _suffix(source)
            if not suffix:
                raise InputError(f'{path} is not a bag. If it is a compressed CSV, unpack it.')
            link = Path(folder, f'storage{suffix}')  # rosbags goes by the suffix
            link.symlink_to(source.resolve())
            storage: Any
            if suffix == '.db3':
                storage = open_sqlite(source, Path(folder))
            elif suffix == '.mcap':
                storage = rosbag2.Reader(link)
                storage.storage.schemas = _Schemas()
            else:
                storage = rosbag1.Reader(link)
            with storage as reader:
                yield reader, suffix == '.bag'
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in the library
            if getattr(error, 'errno', None) == errno.ENOSPC:
                raise InputError(
                    f'{path} must be unpacked or recovered in {Path(folder).parent}, which is '
                    'full. Set TMPDIR to a folder with more room.'
                ) from None
            reason = str(error).replace(str(Path(folder)), '') or type(error).__name__
            raise InputError(
                f'{path} cannot be read as a bag: {reason.rstrip(".")}. If the recorder was cut '
                "off, repair it with 'rosbag reindex' or 'mcap recover'."
            ) from None
