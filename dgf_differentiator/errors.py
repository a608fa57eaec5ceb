"""The errors that bad input raises. Each message names the cause and the fix."""

from collections.abc import Iterable
import difflib
import os
import shlex
import sys
import sysconfig


class InputError(ValueError):
    """Something the user gave is wrong. The executables print it without a traceback."""


class SettingError(InputError):
    """A setting is missing, unknown or out of range."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return `` Did you mean 'x'?`` for the nearest known word, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ''


def missing_extra(purpose: str, library: str, extra: str) -> InputError:
    """Build the error for an optional library that is not installed."""
    import numpy

    python = shlex.quote(sys.executable)
    # ROS and SciPy are built against this NumPy, so pip must not bring a newer one.
    install = f'-m pip install {library} numpy=={numpy.__version__}'
    start = f'{purpose} needs {library} (the "{extra}" extra), which is not installed.'
    if not _externally_managed():
        return InputError(f'{start} Run: {python} {install}')
    home = '~/.venvs/dgf'
    packages = f'{home}/lib/python{sysconfig.get_python_version()}/site-packages'
    before = '$PYTHONPATH:' if os.environ.get('PYTHONPATH') else ''
    return InputError(
        f'{start} The system manages this Python, so put it in a venv (apt has python3-venv), '
        'and repeat the export in each new shell. '
        f'Run: {python} -m venv --system-site-packages {home} && {home}/bin/python {install} '
        f'&& export PYTHONPATH={before}{packages}'
    )


def _externally_managed() -> bool:
    """Whether pip refuses to install for this Python, by the rule of PEP 668."""
    marker = os.path.join(sysconfig.get_path('stdlib'), 'EXTERNALLY-MANAGED')
    return sys.prefix == sys.base_prefix and os.path.isfile(marker)
