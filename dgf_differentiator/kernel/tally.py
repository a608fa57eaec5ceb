"""How many samples came to what."""

from dgf_differentiator.kernel.event import Event


class Tally:
    """Totals since the estimator was made."""

    def __init__(self) -> None:
        self.accepted = 0
        self.dropped = 0
        self.skipped = 0
        self.restarts = 0
        self.outliers = 0  # among the skipped
        self.events = [0] * len(Event)  # by verdict
