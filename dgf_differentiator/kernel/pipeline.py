"""The path of one sample: admission, the screen's verdict, the estimate, and the monitor."""

import math
import sys
from typing import Any, Final

from dgf_differentiator.kernel.admission import Admission
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import Time
from dgf_differentiator.kernel.coordinator import Coordinator
from dgf_differentiator.kernel.event import Event

Report = tuple[float, float, bool, float | None]  # value, derivative, ready, error bound
NANOSECONDS: Final = 1e9


class Pipeline:
    """One signal."""

    def __init__(self) -> None:
        self.coordinator = Coordinator()
        self.admission = Admission(self.coordinator)
        self.config = self.coordinator.config
        self.estimator = self.coordinator.estimator
        self.monitor = self.coordinator.monitor

    def use_clock(self, per_second: float) -> None:
        """Say in which unit the next times are. Times in two units cannot share a run."""
        clock, steady = self.estimator.clock, self.admission.steady
        if clock.per_second != per_second:
            if self.estimator.run.count:
                self.coordinator.end_run(Cause.RESET)
            clock.origin = steady.origin = steady.samples = 0
            clock.per_second, clock.epsilon = per_second, sys.float_info.epsilon

    def judge(self, t: Time, x: float) -> Event | None:
        """Return the screen's verdict on the sample `x`, or None if it does not get that far."""
        now = self.admission.admit(t, x)
        return None if math.isnan(now) else self.coordinator.judge(now, x)

    def advance(self, t: Time, x: float) -> Event:
        """Take the sample `x` at time `t`, and return what became of it."""
        now = self.admission.admit(t, x)
        return (
            Event.UNUSED
            if math.isnan(now)
            else self.coordinator.act(self.coordinator.judge(now, x))
        )

    def update(self, t: float, x: float) -> Report:
        """Take a sample at `t` seconds, and return the estimate."""
        if self.estimator.clock.per_second != 1.0:
            self.use_clock(1.0)
        self.advance(t, x)
        return self.report(self.coordinator.age)

    def take(self, t: Time, x: float) -> bool:
        """Take a sample at `t` nanoseconds, and return whether it was used."""
        if self.estimator.clock.per_second != NANOSECONDS:
            self.use_clock(NANOSECONDS)
        before = self.coordinator.tally.accepted
        self.advance(t, x)
        return self.coordinator.tally.accepted != before

    def take_all(self, times: Any, values: Any) -> int:
        """Like `take` on each. Return the index of the last that was used, or -1."""
        used = -1
        for index in range(len(times)):
            if self.take(times[index], float(values[index])):
                used = index
        return used

    def advance_all(self, times: Any, values: Any, out: tuple[Any, ...]) -> None:
        """Take many samples, and write into `out` what `report` and `report_second` give."""
        value, derivative, ready, bound, second, second_bound, events = out
        for i in range(len(times)):
            events[i] = self.advance(times[i], values[i])
            value[i], derivative[i], ready[i], known = self.report(self.coordinator.age)
            if known is not None:
                bound[i] = known
            if self.estimator.interval.second.jerk > 0.0:
                second[i], second_bound[i] = self.report_second(self.coordinator.age)

    def report(self, age: float) -> Report:
        """Return value, derivative, ready and bound, `age` seconds after the newest sample."""
        estimator, lead = self.estimator, self.admission.lead
        bound = estimator.bound + estimator.interval.L * age + abs(lead)
        ready, stated = self.monitor.allows(bound), bound if self.config.bounded else None
        return estimator.value, estimator.derivative + lead, ready, stated

    def report_second(self, age: float) -> tuple[float, float]:
        """Return the second derivative, and its bound `age` seconds after the newest sample."""
        estimator = self.estimator
        return estimator.second, estimator.second_bound + estimator.interval.second.jerk * age
