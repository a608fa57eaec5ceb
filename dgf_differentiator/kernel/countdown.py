"""The countdown to ready."""

from dataclasses import dataclass

from dgf_differentiator.kernel.cause import Cause

# A dropped sample that disagrees scores 1 and an accepted one takes _CONFLICT_DECAY off, so four
# in a row trip, and so does a steady share above one in five.
_CONFLICT_TRIP = 4.0
_CONFLICT_DECAY = 0.25


@dataclass(slots=True)
class Countdown:
    """Times are on the run's clock."""

    T: float = 0.0
    wait: float = 0.0  # T, or longer after repeated contradictions
    counting: bool = False
    since: float = 0.0
    trusted_at: int = 2  # the run's estimate is used from this many samples on
    conflict: float = 0.0  # the score of samples that disagreed at a stamp already passed
    contested: bool = False  # several publishers feed the signal
    cause: Cause = Cause.STARTED
    ready: bool = False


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
