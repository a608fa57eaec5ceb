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


def forget(bracket: Bracket) -> None:
    """Allow every value."""
    bracket.low = bracket.excess = -math.inf
    bracket.high = math.inf


def carry(source: Bracket, target: Bracket, growth: float) -> None:
    """Copy `source` to `target`, wider by `growth` on each side."""
    target.low = source.low - growth
    target.high = source.high + growth
    target.low_sensitivity = source.low_sensitivity
    target.high_sensitivity = source.high_sensitivity
    target.excess = -math.inf


def meet(bracket: Bracket, centre: float, radius: float, sensitivity: float) -> None:
    """Cut the bracket down to within `radius` of `centre`."""
    low, high = centre - radius, centre + radius
    above = (low - bracket.high) / (sensitivity + bracket.high_sensitivity)
    below = (bracket.low - high) / (sensitivity + bracket.low_sensitivity)
    if above > bracket.excess:
        bracket.excess = above
    if below > bracket.excess:
        bracket.excess = below
    if low > bracket.low:
        bracket.low, bracket.low_sensitivity = low, sensitivity
    if high < bracket.high:
        bracket.high, bracket.high_sensitivity = high, sensitivity


def loosen(bracket: Bracket, change: float) -> None:
    """Make the bracket hold for a noise bound that is larger by `change`."""
    bracket.low -= bracket.low_sensitivity * change
    bracket.high += bracket.high_sensitivity * change


def farthest(bracket: Bracket, estimate: float) -> float:
    """Return the largest error that `estimate` can have."""
    below, above = estimate - bracket.low, bracket.high - estimate
    return below if below > above else above
