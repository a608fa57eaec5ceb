"""What the estimator reports."""

from dataclasses import dataclass, field
import math

from dgf_differentiator.kernel.event import Event


@dataclass(slots=True)
class Output:
    """The estimate at the newest accepted sample."""

    value: float = 0.0
    derivative: float = 0.0
    acceleration: float = 0.0  # the change of the derivative over the last interval
    bound: float = math.inf
    second: float = 0.0  # the second derivative, where `jerk` is set
    second_bound: float = math.inf
    age: float = 0.0  # how far a skipped sample lay after the estimate
    lead: float = 0.0  # how far the derivative has gone on since, while old values were resent
    max_error: float = math.inf


@dataclass(slots=True)
class Tally:
    """Totals since the estimator was made."""

    accepted: int = 0
    dropped: int = 0
    skipped: int = 0
    restarts: int = 0
    outliers: int = 0  # among the skipped
    events: list[int] = field(default_factory=lambda: [0] * len(Event))  # by verdict
