"""Files that appear whole or not at all, warnings, and progress bars."""

from collections.abc import Iterator
from contextlib import contextmanager
import errno
import os
from pathlib import Path
import shutil
import sys
from tempfile import TemporaryDirectory
from typing import Any

from tqdm import tqdm

from dgf_differentiator.cli.plots import new_figure
from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings import Progress

_MOST_LINKS = 40  # as in Linux


def warn(message: str) -> None:
    """Print a warning to standard error."""
    print(f'dgf: warning: {message}', file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Yield a function that takes the fraction done. A bar shows on a terminal after a second."""
    layout = '{desc} {percentage:3.0f}% |{bar}| {remaining} left'
    with tqdm(total=1.0, desc=label, bar_format=layout, delay=1, leave=False, disable=None) as bar:
        yield lambda fraction: bar.update(min(fraction, 1.0) - bar.n)


def check_outputs(outputs: list[str | None], inputs: list[Path]) -> None:
    """Refuse, before any work is done, outputs that cannot or must not be written."""
    taken = list(inputs)
    for path in map(Path, filter(None, outputs)):
        try:
            path.stat()
        except OSError as error:
            if error.errno == errno.ELOOP:
                raise InputError(f'{path} is a loop of links. Choose another name.') from None
        for other in taken:
            linked = path.exists() and other.exists() and path.samefile(other)
            if linked or os.path.realpath(path) == os.path.realpath(other):
                raise InputError(f'writing {path} would overwrite {other}. Choose another name.')
        if path.is_dir():
            raise InputError(f'{path} is a folder. Name a file.')
        if not path.resolve().parent.is_dir():
            raise InputError(f'the folder of {path} does not exist. Create it first.')
        taken.append(path)


@contextmanager
def replacing(name: str | Path) -> Iterator[Path]:
    """Yield a path to write to. It takes the place of `name` only if the block succeeds."""
    if (descriptor := _descriptor(Path(name))) is not None:
        # Opening it again by name would empty a file that the shell appends to.
        with TemporaryDirectory() as folder, open(descriptor, 'wb', closefd=False) as out:
            yield (draft := Path(folder, 'draft'))
            with draft.open('rb') as written:
                shutil.copyfileobj(written, out)
        return
    if Path(name).exists() and not Path(name).is_file():  # a device or a pipe
        yield Path(name)
        return
    path = Path(name).resolve()
    draft = path.with_name(f'.dgf-{os.getpid()}-{path.name[-100:]}')
    try:
        yield draft
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise InputError(f'cannot write {name}: {error.strerror}. Choose another place.') from None
    finally:
        draft.unlink(missing_ok=True)


def _descriptor(path: Path) -> int | None:
    """Return the open file descriptor that a name such as /dev/stdout stands for, if any."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath('/dev/fd'):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_plot(name: str) -> str:
    """Return the image format that `name` asks for, if it can be drawn."""
    formats = new_figure(1, 1).canvas.get_supported_filetypes()
    kind = Path(name).suffix.lstrip('.').lower() or 'png'
    if kind not in formats or kind == 'pgf':
        raise InputError(f'a plot cannot be saved as {name}. End the name in .png, .svg or .pdf.')
    return kind


def save_plot(figure: Any, name: str | Path) -> None:
    """Write a figure."""
    with replacing(name) as draft:
        figure.savefig(draft, format=check_plot(str(name)))
