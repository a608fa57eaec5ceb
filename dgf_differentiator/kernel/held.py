"""Samples that await a verdict."""

from typing import Final

from dgf_differentiator.kernel.sample import Sample

KEPT: Final = 4  # of a longer series, the newest decide


class Held:
    """A ring. Each sample enters it, and most leave at once."""

    def __init__(self) -> None:
        self.count = 0
        self._ring = [Sample() for _ in range(KEPT)]

    def add(self) -> Sample:
        """Return the place for one more sample."""
        self.count += 1
        return self._ring[(self.count - 1) % KEPT]

    def at(self, number: int) -> Sample:
        """Return a sample, counted from 0."""
        return self._ring[number % KEPT]

    def newest(self) -> Sample:
        """Return the sample that was added last."""
        return self._ring[(self.count - 1) % KEPT]

    def samples(self) -> list[Sample]:
        """Return those that are still in the ring, oldest first."""
        return [self._ring[n % KEPT] for n in range(max(self.count - KEPT, 0), self.count)]
