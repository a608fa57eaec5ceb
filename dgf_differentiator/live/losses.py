"""Seeing lost messages from their send times, where the middleware does not number them."""

from dgf_differentiator.kernel.steady import Steady


class Losses:
    """A sender that keeps to `sample_period` falls behind its count only by losing messages."""

    def __init__(self, sample_period: float) -> None:
        """Start with no message seen."""
        self._period = sample_period
        self._steady = Steady()

    @property
    def can_see(self) -> bool:
        """Whether the send times keep to the period well enough to show a single loss."""
        steady = self._steady
        return abs(steady.period - self._period) < 0.2 * self._period > steady.jitter

    def judge(self, sent: int, timeout: float) -> tuple[bool, bool]:
        """Return whether messages were lost, and whether that is still in doubt."""
        steady, could_see = self._steady, self.can_see
        lost, restarts, doubted = steady.lost, steady.restarts, steady.in_doubt
        steady.update(sent, 1e9, timeout)
        gave_up = doubted and steady.restarts != restarts
        return could_see and (steady.lost != lost or gave_up), could_see and steady.in_doubt
