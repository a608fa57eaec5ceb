"""How long ago a signal's newest usable sample came."""

from dataclasses import dataclass
import math

from dgf_differentiator.live.lane import Passage


@dataclass(slots=True)
class Silence:
    """On sim time, a silence of the wall clock alone loses nothing: it only holds ready down."""

    newest: Passage | None = None  # None once the signal is lost
    held: Passage | None = None  # ready needs a newer sample than this
    lost_at: float = -math.inf  # what arrived before this is a backlog

    def ages(self, now: float, clock: int, simulated: bool) -> tuple[float, float]:
        """Return the newest sample's age by the steady clock, and by the one that counts."""
        if self.newest is None:
            return 0.0, 0.0
        delivery = self.newest.delivery
        age = now - delivery.arrival + self.newest.delay
        return age, (clock - delivery.time) * 1e-9 if simulated else age
