"""A thinned ring of past samples, so that memory is constant however long a span is."""

from typing import Final

from dgf_differentiator.kernel.sample import Run

ANCHORS: Final = 16


class Anchor:
    """A past sample."""

    def __init__(self) -> None:
        self.time = 0.0
        self.u = 0.0
        self.rounding = 0.0


class Anchors:
    """The ring. `oldest` and `newest` are indices into it."""

    def __init__(self) -> None:
        self.ring = [Anchor() for _ in range(ANCHORS)]
        self.oldest = 0
        self.newest = 0
        self.newest_time = 0.0

    def add(self, now: float, run: Run) -> None:
        """Remember the newest accepted sample. The first of a run replaces all others."""
        self.newest = newest = (self.newest + 1) % ANCHORS
        if run.count == 1:
            self.oldest = newest
        elif newest == self.oldest:  # the ring is full only just after the span has grown
            self.oldest = (newest + 1) % ANCHORS
        anchor = self.ring[newest]
        anchor.time = self.newest_time = now
        anchor.u, anchor.rounding = run.u, run.rounding

    def at(self, now: float, span: float) -> Anchor:
        """Return the anchor whose age is nearest to `span` by ratio, and let older ones go."""
        anchor = self.ring[self.oldest]
        while self.oldest != self.newest:
            index = (self.oldest + 1) % ANCHORS
            following = self.ring[index]
            if (now - anchor.time) * (now - following.time) < span * span:
                break
            self.oldest, anchor = index, following
        return anchor
