"""What the estimator reports."""

import math

from dgf_differentiator.kernel.event import Event


class Output:
    """The estimate at the newest accepted sample."""

    def __init__(self) -> None:
        self.value = 0.0
        self.derivative = 0.0
        self.acceleration = 0.0  # the change of the derivative over the last interval
        self.bound = math.inf
        self.second = 0.0  # the second derivative, where `jerk` is set
        self.second_bound = math.inf
        self.age = 0.0  # how far a skipped sample lay after the estimate
        self.lead = 0.0  # how far the derivative has gone on since, while old values were resent
        self.max_error = math.inf


class Tally:
    """Totals since the estimator was made."""

    def __init__(self) -> None:
        self.accepted = 0
        self.dropped = 0
        self.skipped = 0
        self.restarts = 0
        self.outliers = 0  # among the skipped
        self.events = [0] * len(Event)  # by verdict
