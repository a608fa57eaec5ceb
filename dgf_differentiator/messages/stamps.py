"""Which time a sample has. The node and the bag reader follow the same rule."""

from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import header_stamp


class Stamper:
    """Applies a signal's `time_source`. All times are integer nanoseconds.

    Attributes
    ----------
    fell_back : bool
        Whether a header's stamp was zero, so that message time stood in.
    """

    def __init__(self, time_source: str, sample_period: float | None) -> None:
        """Start counting periods from zero."""
        self.counts_periods = time_source == 'period'
        self.fell_back = False
        self._uses_header = time_source in ('auto', 'header')
        self._needs_header = time_source == 'header'
        self._period = (sample_period or 0.0) * 1e9
        self._count = -1

    def check(self, message: Any) -> None:
        """Raise `InputError` if messages like this one cannot give the time that is asked for."""
        if self._needs_header and header_stamp(message) is None:
            raise InputError(
                f'time_source is header, but {type(message).__name__} has no header. '
                'Set time_source to auto, message or period.'
            )

    def __call__(self, header: int | None, message_time: int) -> int:
        """Return the time of the next sample; `header` is None if its message has none."""
        if self._uses_header:
            if header:
                return header
            self.fell_back = self.fell_back or header == 0
        elif self.counts_periods:
            self._count += 1
            return round(self._count * self._period)
        return message_time
