"""Samples that await a verdict."""

from dataclasses import dataclass, field

KEPT = 4  # of a longer series, the newest decide


@dataclass(slots=True)
class Reading:
    """One sample, on the run's clock. `raw` is as it came, and `u` is unwrapped and scaled."""

    time: float = 0.0
    lag: float = 0.0
    raw: float = 0.0
    turns: float = 0.0
    u: float = 0.0
    rounding: float = 0.0
    offset: float = 0.0  # from the course that the accepted samples were on
    required: float = 0.0  # the least noise bound under which it fits the interval
    innovation: float = 0.0  # its distance from the filters' prediction
    threshold: float = 0.0  # the most that noise and L explain of that; 0 if the interval decides


@dataclass(slots=True)
class Held:
    """A ring. Each sample enters it, and most leave at once."""

    allowed: int = 0  # `max_outliers`
    count: int = 0
    surprising: bool = False  # the newest was, and is not just held along with another axis
    ring: list[Reading] = field(default_factory=lambda: [Reading() for _ in range(KEPT)])


def oldest(held: Held) -> int:
    """Return the number of the oldest sample that is still in the ring."""
    return max(held.count - KEPT, 0)


def reading(held: Held, number: int) -> Reading:
    """Return a held sample, counted from 0."""
    return held.ring[number % KEPT]


def newest(held: Held) -> Reading:
    """Return the sample that was held last."""
    return held.ring[(held.count - 1) % KEPT]
