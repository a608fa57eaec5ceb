"""Telling a jump from noise when no noise bound is given."""

from dataclasses import dataclass


@dataclass(slots=True)
class Jumps:
    """The largest residual that passes for noise."""

    limit: float = 0.0
    ceiling: float = 0.0


def learn(jumps: Jumps, scatter: float) -> None:
    """Raise the limit for a second difference that L does not explain, by at most double."""
    if 4.0 * scatter > jumps.limit:
        jumps.limit = min(4.0 * scatter, 2.0 * jumps.limit, jumps.ceiling)
