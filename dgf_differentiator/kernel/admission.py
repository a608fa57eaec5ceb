"""Whether a sample reaches the screen: by its stamp, its range, and the rule for repeats."""

import math
from typing import Final

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.clock import MIN_INTERVAL, Time
from dgf_differentiator.kernel.coordinator import Coordinator
from dgf_differentiator.kernel.noise import LARGE
from dgf_differentiator.kernel.resends import Resends
from dgf_differentiator.kernel.steady import Steady

# A dropped sample that disagrees scores 1 and an admitted one takes a quarter off. So four in a
# row reach the limit, and so does a steady share above one in five.
_MOST_CONFLICTS: Final = 4.0
_CONFLICT_DECAY: Final = 0.25


class Admission:
    """Deals with every sample that cannot simply extend the run."""

    def __init__(self, coordinator: Coordinator | None = None) -> None:
        self.coordinator = coordinator or Coordinator()
        self.config = self.coordinator.config
        self.steady = Steady()
        self.resends = Resends()
        self.lead = 0.0  # how far the derivative has gone on, while an old value was resent
        self._conflicts = 0.0  # the score of samples that disagreed at a stamp already passed

    def admit(self, t: Time, x: float) -> float:
        """Return when the sample was measured, on the run's clock, or NaN if it is dealt with."""
        config, coordinator = self.config, self.coordinator
        clock, held, repeats = (
            coordinator.estimator.clock,
            coordinator.screen.held,
            coordinator.screen.repeats,
        )
        clock.lag = coordinator.age = self.lead = 0.0
        if config.steady and not self._recover_time(t, x):
            return math.nan
        now = clock.time_of(t)
        h = now - clock.now
        valid = config.valid_min <= x <= config.valid_max
        if not (
            MIN_INTERVAL < h <= config.timeout and valid and coordinator.estimator.run.count > 0
        ):
            self._take_irregular(t, x, h)
            return math.nan
        if held.count > 0 and now - held.newest().time <= MIN_INTERVAL:
            if now - held.newest().time >= -MIN_INTERVAL:
                coordinator.tally.dropped += 1
                return math.nan
            held.count = 0  # it was their stamps that were wrong
        if clock.extras > 0 or clock.coarseness > 0.0:
            clock.note_stamp(h)
        if self._conflicts > 0.0:
            self._conflicts -= _CONFLICT_DECAY
            if self._conflicts >= _MOST_CONFLICTS:
                coordinator.monitor.prolong()
        if x == repeats.value:
            return self._time_of_repeat(now)
        if config.skips_repeats:
            self.resends.note_value(now, repeats.since)
            coordinator.standing_after = 3.0 * self.resends.period
        repeats.note_value(now, x)
        return now

    def _time_of_repeat(self, now: float) -> float:
        """Return when a repeated value counts as measured, or NaN to leave it out."""
        coordinator, repeats, learner = (
            self.coordinator,
            self.coordinator.screen.repeats,
            self.coordinator.learner,
        )
        if repeats.count == 0:
            assumed = learner.assumed if self.config.learns_noise else 0.0
            repeats.note_first_repeat(coordinator.estimator, learner.early_excess == 0.0, assumed)
        if self.config.skips_repeats:
            now = self._time_of_resent(now)
        if not math.isnan(now):
            repeats.note_repeat(now)
        return now

    def _time_of_resent(self, now: float) -> float:
        config, coordinator, estimator = self.config, self.coordinator, self.coordinator.estimator
        clock, held, repeats = (
            estimator.clock,
            coordinator.screen.held,
            coordinator.screen.repeats.count,
        )
        measured = held.newest().time if held.count > 0 else clock.now
        lag = self.resends.measured_before(now, measured, clock.now, repeats, config.timeout)
        if not math.isnan(lag):
            clock.lag += lag
            return now - lag
        coordinator.skip(now - clock.now)
        if config.smoothing and held.count == 0 and repeats == 0 and estimator.run.count > 2:
            L, period = estimator.interval.L, min(self.resends.period, config.timeout / 3.0)
            rate = min(max(estimator.smoother.acceleration(), -L), L)
            self.lead = rate * min(now - clock.now, period)
        return math.nan

    def _recover_time(self, t: Time, x: float) -> bool:
        """Set the lag from the sensor's steady clock, or skip a sample whose time is unsure."""
        coordinator, steady, timeout = self.coordinator, self.steady, self.config.timeout
        clock = coordinator.estimator.clock
        h = clock.time_of(t) - clock.now
        reached, doubt = self._time_by_value(x)
        if math.isfinite(h) and steady.update(t, clock.per_second, timeout, reached, doubt):
            clock.lag = steady.stamp - steady.time
            return True
        if steady.samples == 1 and coordinator.estimator.run.count > 0:
            if abs(h) > timeout:
                coordinator.end_run(Cause.GAP, abs(h), timeout)
            else:
                coordinator.end_run(Cause.RATE_CHANGE)
        coordinator.skip(h)
        return False

    def _time_by_value(self, x: float) -> tuple[float, float]:
        """Return when the signal reached `x`, on the steady clock, and how unsure that is."""
        estimator = self.coordinator.estimator
        interval, clock, run = estimator.interval, estimator.clock, estimator.run
        speed = estimator.certain_speed()
        if speed == 0.0 or estimator.derivative == 0.0 or not abs(x) <= self.config.largest:
            return math.nan, math.inf
        seconds = run.change_to(x, run.quotient * clock.h) / estimator.derivative
        start: float = (clock.origin - self.steady.origin) / clock.per_second
        latest = start - clock.origin_lag + clock.now
        drift = 0.25 * (interval.high - interval.low) + 0.5 * interval.L * abs(seconds)
        return latest + seconds, (interval.noise + drift * abs(seconds)) / speed

    def _take_irregular(self, t: Time, x: float, h: float) -> None:
        """Handle a sample that cannot extend the run; `h` is its time after the last one."""
        config, coordinator, estimator = self.config, self.coordinator, self.coordinator.estimator
        running = estimator.run.count > 0
        if not (config.valid_min <= x <= config.valid_max and math.isfinite(h)):
            coordinator.skip(h)
            if config.largest < abs(x) < math.inf and math.isfinite(h):
                coordinator.end_run(Cause.OUT_OF_RANGE, abs(x), config.largest)
            return
        if coordinator.screen.repeats.is_refused(x) and not (running and abs(h) <= MIN_INTERVAL):
            coordinator.skip(h)
            return
        if running and h > config.timeout:
            estimator.derivative = estimator.run.change_to(x, 0.0) / h
            coordinator.end_run(Cause.GAP, h, config.timeout)
        elif running:
            if h >= -config.timeout and self._drop(x, h):
                return
            coordinator.end_run(Cause.BACKWARD, -h, 0.0)
        self.resends.restart()
        coordinator.start_run(t, x)

    def _drop(self, x: float, h: float) -> bool:
        """Drop a sample that is no newer than the last. Return False if time has gone back."""
        coordinator, repeated = self.coordinator, h >= -MIN_INTERVAL
        if repeated and x == coordinator.estimator.run.raw:
            pass
        elif repeated and self._is_within_one_tick(x):
            coordinator.estimator.clock.extras += 1
        else:
            score = _MOST_CONFLICTS if self.config.contested else 1.0
            self._conflicts = min(self._conflicts + score, _MOST_CONFLICTS + 1.0)
            if self._conflicts >= _MOST_CONFLICTS:
                if not repeated:
                    return False
                coordinator.monitor.lower(Cause.REPEATED_STAMPS)
        coordinator.tally.dropped += 1
        return True

    def _is_within_one_tick(self, x: float) -> bool:
        """Return whether the signal could reach `x` before a coarse clock ticks again."""
        config, estimator = self.config, self.coordinator.estimator
        interval, tick = estimator.interval, estimator.clock.h
        if config.contested:
            return False
        if estimator.run.count == 1:
            return True
        change = estimator.run.change_to(x, 0.0)
        speed = interval.high if change > 0.0 else -interval.low
        noise = LARGE * self.coordinator.learner.usual if config.learns_noise else interval.noise
        return abs(change) <= (max(speed, 0.0) + 0.5 * interval.L * tick) * tick + 2.0 * noise
