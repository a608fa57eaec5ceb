"""Whether an angle that wraps at 2π only because of its name is really in degrees."""

from collections.abc import Iterable
import math
from typing import Any

DEGREES = 360.0
_BEYOND_RADIANS = 1.001 * math.tau


def beyond_radians(x: Any) -> Any:
    """Return whether a number, or each of an array, is too large for an angle in radians."""
    return abs(x) > _BEYOND_RADIANS


class DegreesTest:
    """Three values in a row beyond 2π show degrees, unless all are one error code."""

    def __init__(self) -> None:
        """Start with no value seen."""
        self._beyond: list[float] = []

    def passes_with(self, x: float) -> bool:
        """Take the next valid value, and return whether the angle is in degrees."""
        self._beyond = [*self._beyond[-2:], x] if beyond_radians(x) else []
        return len(self._beyond) == 3 and len(set(self._beyond)) > 1


def in_degrees(values: Iterable[float]) -> bool:
    """Return whether the test passes anywhere in a series of valid values."""
    return any(map(DegreesTest().passes_with, values))
