"""Times that are dates or durations, of Python, NumPy or pandas, in place of seconds."""

from datetime import datetime, timedelta, timezone
from typing import Any

from dgf_differentiator.errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_NOT_A_TIME = -(2**63)


def is_date(t: Any) -> bool:
    """Return whether `t` is a date or a duration."""
    kind = getattr(getattr(t, 'dtype', None), 'kind', None)
    return kind in ('m', 'M') or isinstance(t, datetime | timedelta)


def nanoseconds(t: Any) -> int:
    """Return a duration, or a date since 1970, in nanoseconds. A date with no zone is in UTC."""
    t = getattr(t, 'asm8', t)  # pandas keeps its nanoseconds there
    if isinstance(t, datetime):
        t = (t if t.tzinfo else t.replace(tzinfo=timezone.utc)) - _EPOCH
    if isinstance(t, timedelta):
        return 1000 * (t // timedelta(microseconds=1))
    if (count := int(t.astype(f'{t.dtype.kind}8[ns]').view('i8'))) == _NOT_A_TIME:
        raise InputError('a time is NaT. Remove the samples that have no time.')
    return count
