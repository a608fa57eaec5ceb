"""Values that come in steps: an encoder's count, and the staircase of a slow sensor."""

import math
from typing import Final

_ALIKE: Final = 0.05  # relative; values may have been rounded to a few decimals
LONGEST_STAIR: Final = 32  # samples
_FORGETTING: Final = 1.2  # the least change may grow by this factor with each new one


class Quantisation:
    """The count is the smallest step that has come twice. Stamps, which jitter, play no part."""

    def __init__(self) -> None:
        self.count = 0.0  # 0 where none shows
        self.candidate = 0.0
        self.least = math.inf  # of the recent changes
        self.change = 0.0
        self.second_difference = 0.0

    def update(self, change: float, rounding: float) -> float:
        """Take a sample that is `change` from the last, and return the count.

        One count more or less than the motion gives shows as second differences of +c and −c.
        """
        second, before = change - self.change, self.second_difference
        self.change, self.second_difference = change, second
        size = abs(second)
        if 0.25 * self.count < size < 0.75 * self.count:  # it was chance, as on uneven intervals
            self.count = self.candidate = 0.0
        if change != 0.0:
            step, least = abs(change), _FORGETTING * self.least
            self.least = step if step < least else least
            # No encoder moves by less than its count.
            self.count = self.count if self.count < 2.0 * self.least else 0.0
            self.candidate = self.candidate if self.candidate < 2.0 * self.least else 0.0
        if rounding < size < 2.0 * self.least and abs(second + before) < _ALIKE * size:
            if abs((change / size + 0.5) % 1.0 - 0.5) > _ALIKE:  # the change is no whole count
                self.candidate = 0.0
            elif abs(size - self.candidate) < _ALIKE * size:
                self.count = size if self.count == 0.0 else min(size, self.count)
            elif self.candidate == 0.0 or size < self.candidate:
                self.candidate = size
        return self.count


class Staircase:
    """Steps of one sign between repeats: a slow encoder, or a driver that resends its value.

    Either way the steps are motion, and the value can be off by as much as one of them.
    """

    def __init__(self) -> None:
        self.height = 0.0  # 0 while there is no staircase
        self._last = 0.0  # the last change, if it ended some repeats
        self._repeats = 0

    def update(self, change: float) -> float:
        """Take a sample that is `change` from the last, and return the height."""
        if change == 0.0:
            self._repeats += 1
            return self.height
        if self._repeats == 0:
            self.height = self._last = 0.0
            return 0.0
        if change * self._last > 0.0 and self._repeats < LONGEST_STAIR:
            self.height = min(abs(change), 2.0 * abs(self._last))
        self._last, self._repeats = change, 0
        return self.height
