"""How long ago a signal's newest usable sample came."""

from dataclasses import dataclass
import math


@dataclass(slots=True)
class Silence:
    """Times are on the steady clock, except `message_time`."""

    alive: bool = False
    fresh_at: float = -math.inf
    lost_at: float = -math.inf  # what arrived before this is a backlog
    message_time: int = 0

    def hear(self, fresh_at: float, message_time: int) -> None:
        """Note a usable sample."""
        self.alive = True
        self.fresh_at = fresh_at
        self.message_time = message_time

    def age(self, now: float, clock: int, simulated: bool) -> float:
        """Return the newest sample's age, by sim time too if that runs faster."""
        age = now - self.fresh_at
        return max(age, (clock - self.message_time) * 1e-9) if simulated else age
