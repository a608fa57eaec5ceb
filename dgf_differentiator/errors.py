"""The errors that bad input raises. Each message names the cause and the fix."""

from collections.abc import Iterable
import difflib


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
    return InputError(
        f'{purpose} needs {library}, which is not installed. '
        f'Run: pip install {library} (the "{extra}" extra of this package).'
    )
