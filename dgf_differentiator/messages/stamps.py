"""Which time a sample has. The node and the bag reader follow the same rule."""

from numbers import Integral, Real
from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import Field, header_stamp

NANOSECONDS = {'s': 10**9, 'ms': 10**6, 'us': 10**3, 'ns': 1}


class Stamper:
    """Applies a signal's `time_source`. All times are integer nanoseconds.

    For `steady` it gives the stamps as they came; the estimator evens them out.

    Attributes
    ----------
    fell_back : bool
        Whether a header's stamp was zero, so that message time stood in.
    own_clock : bool
        Whether the times count from a start of their own, and so are no ROS time.
    """

    def __init__(
        self,
        time_source: str,
        sample_period: float | None,
        time_field: str | None = None,
        time_unit: str = 's',
    ) -> None:
        """Start counting periods from zero."""
        self.counts_periods = time_source == 'period'
        self.own_clock = time_source in ('period', 'field')
        self.fell_back = False
        self.uses_header = time_source in ('auto', 'header', 'steady')
        self._needs_header = time_source == 'header'
        self._period = (sample_period or 0.0) * 1e9
        self._count = -1
        self._field = Field(time_field) if time_field else None
        self._unit = NANOSECONDS[time_unit]

    def check(self, message: Any, field: Field | None = None) -> None:
        """Raise `InputError` if messages like this one cannot give the time that is asked for.

        `field` has just been read from `message`.
        """
        if self.stamp_in(message, field) is None and self._needs_header:
            raise InputError(
                f'time_source is header, but {type(message).__name__} has no header. '
                'Set time_source to auto, message or period.'
            )

    def stamp_in(self, message: Any, field: Field | None = None) -> int | None:
        """Return the time that a message itself holds for `field`, which has just been read."""
        if self._field is not None:
            return self._field_time(self._field, message)
        own = None if field is None else header_stamp(field.element)
        if own:
            return own
        outer = header_stamp(message)
        return own if outer is None else outer

    def __call__(self, header: int | None, message_time: int) -> int:
        """Return the time of the next sample; `header` is what `stamp_in` found."""
        if self.uses_header:
            if header:
                return header
            self.fell_back = self.fell_back or header == 0
        elif self.counts_periods:
            self._count += 1
            return round(self._count * self._period)
        elif self._field is not None and header is not None:
            return header
        return message_time

    def lacks_time(self, header: int | None) -> bool:
        """Whether the time field held no time, so that the sample cannot be used."""
        return header is None and self._field is not None

    def _field_time(self, field: Field, message: Any) -> int | None:
        item = field.item(message)
        if hasattr(item, 'nanosec'):
            return item.sec * 1_000_000_000 + item.nanosec
        if isinstance(item, Integral):
            time: float = int(item) * self._unit
        elif isinstance(item, Real):
            time = float(item) * self._unit
        elif item is None:
            return None
        else:
            raise InputError(f'time_field: {field.error(message)}')
        return round(time) if abs(time) < 9e18 else None
