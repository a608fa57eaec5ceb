"""Periodic deadlines on the steady clock."""

from time import monotonic


class Schedule:
    """Keeps its phase and skips the periods it has missed, as a ROS timer does."""

    def __init__(self, period: float, phase: float = 1.0) -> None:
        """Be due for the first time `phase` periods from now."""
        self.period = period
        self._due = monotonic() + phase * period

    def remaining(self) -> float:
        """Return the seconds until the next deadline, or 0."""
        return max(self._due - monotonic(), 0.0)

    def is_due(self) -> bool:
        """Return whether a deadline has come, and if so move on to the next."""
        late = monotonic() - self._due
        if late >= 0.0:
            self._due += (late // self.period + 1.0) * self.period
        return late >= 0.0
