"""An encoder's count: the smallest step in the value that has come twice."""

import math
from typing import Final

_ALIKE: Final = 0.05  # relative; values may have been rounded to a few decimals
_FORGETTING: Final = 1.2  # the least change may grow by this factor with each new one


class Quantisation:
    """Stamps play no part, so that their jitter cannot hide the count."""

    def __init__(self) -> None:
        self.count = 0.0  # 0 where none shows
        self.candidate = 0.0
        self.least = math.inf  # of the recent changes
        self.change = 0.0
        self.second_difference = 0.0


def find_count(q: Quantisation, change: float, rounding: float) -> float:
    """Take a sample that is `change` from the last, and return the count.

    One count more or less than the motion gives shows as second differences of +c and −c.
    """
    second, before = change - q.change, q.second_difference
    q.change, q.second_difference = change, second
    size = abs(second)
    if 0.25 * q.count < size < 0.75 * q.count:  # it was chance, as on uneven intervals
        q.count = q.candidate = 0.0
    if change != 0.0:
        step, least = abs(change), _FORGETTING * q.least
        q.least = step if step < least else least
        # No encoder moves by less than its count.
        q.count = q.count if q.count < 2.0 * q.least else 0.0
        q.candidate = q.candidate if q.candidate < 2.0 * q.least else 0.0
    if rounding < size < 2.0 * q.least and abs(second + before) < _ALIKE * size:
        if abs((change / size + 0.5) % 1.0 - 0.5) > _ALIKE:  # the change is no whole count
            q.candidate = 0.0
        elif abs(size - q.candidate) < _ALIKE * size:
            q.count = size if q.count == 0.0 else min(size, q.count)
        elif q.candidate == 0.0 or size < q.candidate:
            q.candidate = size
    return q.count
