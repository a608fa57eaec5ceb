"""Samples that contradict the rest: a few in a row are glitches, and one more is a jump."""

from dataclasses import dataclass


@dataclass(slots=True)
class Outliers:
    """The present series of skipped samples."""

    allowed: int = 0
    count: int = 0
    offset: float = 0.0  # of the last one from the run's course; 0 if it might be noise


def still_off(outliers: Outliers, offset: float) -> bool:
    """Return whether a sample follows the skipped ones rather than the run.

    The longer the run waits, the more L lets through, and it would let a jump through too.
    """
    return abs(offset - outliers.offset) < abs(offset)
