"""Samples that await a verdict."""

from typing import Final

KEPT: Final = 4  # of a longer series, the newest decide


class Reading:
    """One sample, on the run's clock. `raw` is as it came, and `u` is unwrapped and scaled."""

    def __init__(self) -> None:
        self.time = 0.0
        self.lag = 0.0
        self.raw = 0.0
        self.turns = 0.0
        self.u = 0.0
        self.rounding = 0.0
        self.offset = 0.0  # from the course that the accepted samples were on
        self.required = 0.0  # the least noise bound under which it fits the interval
        self.innovation = 0.0  # its distance from the filters' prediction
        self.threshold = (
            0.0  # the most that noise and L explain of that; 0 if the interval decides
        )


class Held:
    """A ring. Each sample enters it, and most leave at once."""

    def __init__(self) -> None:
        self.allowed = 0  # `max_outliers`
        self.count = 0
        self.surprising = False  # the newest was, and is not just held along with another axis
        self.ring = [Reading() for _ in range(KEPT)]


def oldest(held: Held) -> int:
    """Return the number of the oldest sample that is still in the ring."""
    return max(held.count - KEPT, 0)


def reading(held: Held, number: int) -> Reading:
    """Return a held sample, counted from 0."""
    return held.ring[number % KEPT]


def newest(held: Held) -> Reading:
    """Return the sample that was held last."""
    return held.ring[(held.count - 1) % KEPT]
