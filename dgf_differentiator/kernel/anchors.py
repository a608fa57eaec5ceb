"""A thinned ring of past samples, so that memory is constant however long a span is."""

from typing import Final

from dgf_differentiator.kernel.sample import Sample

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


def drop_anchor(anchors: Anchors, now: float, sample: Sample) -> None:
    """Remember the newest accepted sample. The first of a run replaces all others."""
    anchors.newest = newest = (anchors.newest + 1) % ANCHORS
    if sample.count == 1:
        anchors.oldest = newest
    elif newest == anchors.oldest:  # the ring is full only just after the span has grown
        anchors.oldest = (newest + 1) % ANCHORS
    anchor = anchors.ring[newest]
    anchor.time = anchors.newest_time = now
    anchor.u, anchor.rounding = sample.u, sample.rounding


def anchor_at(anchors: Anchors, now: float, span: float) -> Anchor:
    """Return the anchor whose age is nearest to `span` by ratio, and let older ones go."""
    anchor = anchors.ring[anchors.oldest]
    while anchors.oldest != anchors.newest:
        index = (anchors.oldest + 1) % ANCHORS
        following = anchors.ring[index]
        if (now - anchor.time) * (now - following.time) < span * span:
            break
        anchors.oldest, anchor = index, following
    return anchor
