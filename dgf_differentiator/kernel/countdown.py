"""The countdown to ready."""

from typing import Final

from dgf_differentiator.kernel.cause import Cause

# A dropped sample that disagrees scores 1 and an accepted one takes _CONFLICT_DECAY off, so four
# in a row trip, and so does a steady share above one in five.
_CONFLICT_TRIP: Final = 4.0
_CONFLICT_DECAY: Final = 0.25


class Countdown:
    """Times are on the run's clock."""

    def __init__(self) -> None:
        self.T = 0.0
        self.wait = 0.0  # T, or longer after repeated contradictions
        self.counting = False
        self.since = 0.0
        self.trusted_at = 2  # the run's estimate is used from this many samples on
        self.conflict = 0.0  # the score of samples that disagreed at a stamp already passed
        self.contested = False  # several publishers feed the signal
        self.cause = Cause.STARTED
        self.ready = False


def restart_countdown(countdown: Countdown, cause: Cause) -> None:
    """Drop ready. The countdown starts again at the next sample."""
    countdown.ready = countdown.counting = False
    countdown.cause = cause


def count_down(countdown: Countdown, now: float) -> bool:
    """Take an accepted sample, and return whether the wait is over."""
    if countdown.conflict > 0.0:
        countdown.conflict -= _CONFLICT_DECAY
    if not countdown.counting:
        start_countdown(countdown, now)
    return countdown.counting and now - countdown.since >= countdown.wait


def start_countdown(countdown: Countdown, now: float) -> None:
    """Count from `now`, unless samples are still in conflict."""
    countdown.counting = countdown.conflict < _CONFLICT_TRIP
    countdown.since = now


def conflicts(countdown: Countdown) -> bool:
    """Score a sample that disagrees at a stamp already passed. Return whether that trips."""
    score = _CONFLICT_TRIP if countdown.contested else 1.0
    countdown.conflict = min(countdown.conflict + score, _CONFLICT_TRIP + 1.0)
    return countdown.conflict >= _CONFLICT_TRIP
