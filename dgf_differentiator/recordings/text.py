"""From a file's bytes to lines of text."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
import gzip
import io
from pathlib import Path
from typing import Any
import zlib

from dgf_differentiator.errors import InputError

LONGEST_LINE = 4_000_000  # characters
_MARKS = (
    (codecs.BOM_UTF32_LE, 'utf-32'),
    (codecs.BOM_UTF32_BE, 'utf-32'),
    (codecs.BOM_UTF16_LE, 'utf-16'),
    (codecs.BOM_UTF16_BE, 'utf-16'),
    (codecs.BOM_UTF8, 'utf-8-sig'),
)


def _as_western(error: Any) -> tuple[str, int]:
    """Numbers are the same in every legacy code page, so a wrong guess can only garble names."""
    return error.object[error.start : error.end].decode('cp1252', 'replace'), error.end


codecs.register_error('dgf_western', _as_western)


def _detect(path: Path, start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.startswith((b'PK\x03\x04', b'\xd0\xcf\x11\xe0')):
        raise InputError(f'{path} is a workbook or an archive. Save the sheet as CSV.')
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 2 * min(even, odd):
        return 'utf-16-be' if even > odd else 'utf-16-le'
    if sum(byte < 9 for byte in start.rstrip(b'\0')) > 4:
        raise InputError(f'{path} is neither text nor a bag. Name a CSV file or a bag.')
    return 'utf-8'


def bounded_lines(text: io.TextIOWrapper, path: Path) -> Iterator[str]:
    """Yield the lines, and refuse one that is too long before it fills the memory."""
    for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE + 1), ''), start=1):
        if len(line) > LONGEST_LINE:
            raise InputError(
                f'{path}, line {number}: over {LONGEST_LINE:,} characters, which is too long for '
                'a row. Name a table with one sample per line, or remove that line.'
            )
        yield line


@contextmanager
def open_text(
    path: Path, encoding: str | None
) -> Iterator[tuple[io.TextIOWrapper, Callable[[], float]]]:
    """Yield the file as text, unpacked if it is gzipped, and a function for the fraction read."""
    size = max(path.stat().st_size, 1)
    with path.open('rb') as raw:
        try:
            stream: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b'\x1f\x8b' else raw
            name = encoding or _detect(path, stream.peek(512)[:512])
            errors = 'dgf_western' if not encoding and name.startswith('utf-8') else 'strict'
            try:
                text = io.TextIOWrapper(stream, name, errors, newline='')
            except LookupError:
                raise InputError(
                    f'--encoding is {name!r}, which is unknown. Try utf-8, utf-16 or cp1252.'
                ) from None
            with text:
                yield text, lambda: raw.tell() / size
        except UnicodeError as error:
            raise InputError(f'{path} cannot be decoded ({error}). Give --encoding.') from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f'{path} is a damaged gzip file ({error}). Copy it again.') from None
