"""Runs the modules that the build compiled, but only while their source is as it was then.

The extensions lie in a folder of their own, where Python does not look. So the plain source runs
unless the finder here is installed, and an edit can never be ignored for an old extension.
"""

from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
import json
import os
from pathlib import Path
import sys
from typing import Any
import zlib

PLAIN_VARIABLE = 'DGF_PLAIN'
SUFFIX = EXTENSION_SUFFIXES[0]  # names this Python's version and the processor
FOLDER = Path('_extensions', SUFFIX.split('.')[1])
RECORD = 'build.json'
HOW_TO_COMPILE = (
    'install a C compiler, the Python headers and mypy 1.9 or later (on Ubuntu: sudo apt install '
    f'gcc python3-dev python3-mypy), unset {PLAIN_VARIABLE}, and build the package again'
)
_PACKAGE = Path(__file__).parent


def plain_on_purpose() -> str:
    """Return the reason, if the environment asks for the plain kernel."""
    return (
        f'{PLAIN_VARIABLE} is set' if os.environ.get(PLAIN_VARIABLE, '') not in ('', '0') else ''
    )


def checksums(package: Path, names: list[str]) -> dict[str, int]:
    """Return the checksum of each named source file."""
    return {name: zlib.crc32((package / name).read_bytes()) for name in names}


def _why_plain() -> str:
    try:
        record = json.loads((_PACKAGE / FOLDER / RECORD).read_bytes())
    except (OSError, ValueError):
        return 'it has not been built for this Python'
    if record['failure']:
        return f'when it was built, {record["failure"]}'
    try:
        fresh = checksums(_PACKAGE, list(record['sources'])) == record['sources']
    except OSError:
        fresh = False
    return '' if fresh else 'its source has changed since it was compiled'


class _Extensions:
    """Finds each compiled module by its full name."""

    def __init__(self) -> None:
        files = (_PACKAGE / FOLDER).glob(f'*{SUFFIX}')
        self._paths = {path.name.removesuffix(SUFFIX): path for path in files}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return spec_from_file_location(name, self._paths[name]) if name in self._paths else None


WHY_PLAIN = plain_on_purpose() or _why_plain()  # empty if the compiled kernel runs
KERNEL = f'plain Python, since {WHY_PLAIN}' if WHY_PLAIN else 'compiled'
FAST_IS_PLAIN = f'fast is set, but the kernel is {KERNEL}. For the compiled one, {HOW_TO_COMPILE}.'

if __package__ and not WHY_PLAIN:  # the build reads this file too, outside the package
    sys.meta_path.insert(0, _Extensions())
