"""The values that a derivative can still have, and how much noise that rests on."""

import math


class Bracket:
    """Each end moves outward by its `sensitivity` for every unit that the noise bound grows.

    Attributes
    ----------
    excess : float
        How much the noise bound would have to grow for the newest evidence to agree with the
        older. Above 0, the bracket is empty. Below, that much of the bound was not needed.
    """

    def __init__(self) -> None:
        self.low = -math.inf
        self.high = math.inf
        self.low_sensitivity = 1.0
        self.high_sensitivity = 1.0
        self.excess = -math.inf

    def forget(self) -> None:
        """Allow every value."""
        self.low = self.excess = -math.inf
        self.high = math.inf

    def carry(self, target: 'Bracket', growth: float) -> None:
        """Copy `source` to `target`, wider by `growth` on each side."""
        target.low = self.low - growth
        target.high = self.high + growth
        target.low_sensitivity = self.low_sensitivity
        target.high_sensitivity = self.high_sensitivity
        target.excess = -math.inf

    def meet(self, centre: float, radius: float, sensitivity: float) -> None:
        """Cut the bracket down to within `radius` of `centre`."""
        low, high = centre - radius, centre + radius
        above = (low - self.high) / (sensitivity + self.high_sensitivity)
        below = (self.low - high) / (sensitivity + self.low_sensitivity)
        if above > self.excess:
            self.excess = above
        if below > self.excess:
            self.excess = below
        if low > self.low:
            self.low, self.low_sensitivity = low, sensitivity
        if high < self.high:
            self.high, self.high_sensitivity = high, sensitivity

    def loosen(self, change: float) -> None:
        """Make the bracket hold for a noise bound that is larger by `change`."""
        self.low -= self.low_sensitivity * change
        self.high += self.high_sensitivity * change

    def farthest(self, estimate: float) -> float:
        """Return the largest error that `estimate` can have."""
        below, above = estimate - self.low, self.high - estimate
        return below if below > above else above
