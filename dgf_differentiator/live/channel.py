"""One estimator as its samples arrive: a number, a joint or a pose."""

from collections.abc import Sequence
import math
from typing import Any

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.age import Age, Delivery, Receipt, Sender
from dgf_differentiator.live.disagreement import Disagreement
from dgf_differentiator.live.losses import Losses
from dgf_differentiator.live.rivals import Rivals
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.messages.validity import Invalid
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.signals.component import Component


class Channel(Component):
    """Silence is judged by arrival, and T by the samples' own time.

    Attributes
    ----------
    estimate : Estimate, Twist or None
        The result of the last `poll`; None unless there is a derivative from fresh data.
    ready : bool
        The result of the last `poll`.
    seconds_old : float
        The age of the newest sample at the last `poll`.
    horizon : float
        How long after that sample `estimate` holds; 0 without `predict`.
    raw, effort
        The last value as it came, and a joint's effort beside it.
    """

    def __init__(self, config: SignalConfig, shape: Shape, label: str = '') -> None:
        """Start with no sample."""
        super().__init__(config, shape, label)
        self.predict, self.horizon = config.predict, 0.0
        source = config.source
        self.estimate: Any = None
        self.ready = False
        self.stale = 0
        self.age = Age()
        self.seconds_old = 0.0
        self.raw: Any = math.nan
        self.effort: float | None = None
        self.rivals = Rivals()
        self._stamper = source.stamper()
        self._losses = Losses(source.sample_period) if source.sample_period else None
        self._disagreement = Disagreement()
        self._stamp = 0
        self._seen_age = 0.0  # with the latency that the stamp shows
        self._last: Receipt | None = None
        self._sender: Sender | None = None  # whose usual messages need no further check

    @property
    def stamp(self) -> int:
        """The ROS time for which `estimate` holds, in nanoseconds."""
        return self.sampled_at + round(self.horizon * 1e9)

    @property
    def behind(self) -> float:
        """How many seconds before the last `poll` that was."""
        return self.seconds_old if self.predict is None else -self.predict

    @property
    def sampled_at(self) -> int:
        """The ROS time of the newest sample used, in nanoseconds."""
        newest = self.age.newest
        return newest.delivery.time if self._stamper.own_clock and newest else self._stamp

    @property
    def contested(self) -> bool:
        """Whether several publishers send this signal."""
        return self.rivals.contested or self._disagreement.found

    def take(
        self, times: Sequence[int], values: Sequence[Any], receipts: Sequence[Receipt], usual: bool
    ) -> None:
        """Take this channel's part of several messages. `usual`: all are, and from one sender."""
        if self._stamper.counts_periods:  # each joint counts its own
            times = [self._stamper(None, 0) for _ in times]
        special = self.degrees_test or self.invalid_in_a_row or self.omissions
        usual = usual and not special and Invalid not in map(type, values)
        if usual and receipts[0].sender is self._sender:
            if (used := self.estimator.take_all(times, values)) >= 0:
                self.age.newest, self._stamp = receipts[used], times[used]
        else:
            for sample in zip(times, values, receipts, strict=True):
                self._take_one(*sample)
        self.estimator.hold()
        self.raw, self._last = values[-1], receipts[-1]

    def repeat_omitted(self, now: float, clock: int, simulated: bool, unread: float) -> None:
        """Count the silence as repeats, but for its last `unread` seconds."""
        if self.omissions and self.age.newest:
            silence = self.age.at(now, clock, simulated) - self.age.newest.delay - unread
            timeout = self.estimator.settings.timeout
            self._repeat(self.omissions.overdue(self._stamp + round(silence * 1e9), timeout))

    def poll(self, now: float, clock: int, simulated: bool, paused: bool) -> None:
        """Bring `estimate` and `ready` up to `now`; the arguments are those of `LiveSignal`."""
        estimator, age = self.estimator, self.age
        if age.newest is not None:
            timeout = estimator.settings.timeout
            self.seconds_old = seconds = age.at(now, clock, simulated)
            if seconds > timeout:
                self.lose(Cause.SILENCE, seconds)
                age.lost_at = now  # working through what is still queued would keep us behind
            elif paused:
                age.held = age.newest
            # A stamp just behind our clock shows latency; one far off shows another clock.
            by_stamp = (clock - self.sampled_at) * 1e-9
            self._seen_age = by_stamp if seconds < by_stamp <= seconds + timeout else seconds
        estimate, self.horizon = None, 0.0
        if estimator.has_estimate and self.predict is None:
            estimate = estimator.estimate(self._seen_age)
        elif estimator.has_estimate and self.predict is not None:
            self.horizon = self._seen_age + self.predict
            estimate = estimator.predict(self.horizon)
        self.estimate = estimate
        ready = estimate is not None and estimate.ready and age.held is not age.newest
        if self._sender is None:
            ready = self.rivals.allow(ready, now) and not self._disagreement.found
        self.ready = ready

    def after(self, seconds: float) -> tuple[float, float]:
        """Return a number's value and derivative, so long after `stamp`."""
        if not seconds:
            return self.estimate[:2]
        if self.predict is None:
            return self.estimator.ahead(seconds)
        return self.estimator.predict(self.horizon + seconds)[:2]

    def retune(self, config: SignalConfig) -> None:
        """Apply new settings."""
        super().retune(config)
        self.predict = config.predict

    def lose(self, cause: Cause, seconds: float = math.nan) -> None:
        """End the run, for a silence or a delay of so many `seconds` if that is the cause."""
        self.age.newest = self.age.held = self._sender = None
        self.estimator.reset(cause, (seconds, self.estimator.settings.timeout))

    def why_not_ready(self) -> str:
        """Say why the last `poll` found the channel not ready."""
        reason = self.estimator.why_not_ready(self._seen_age)
        if self.horizon and not reason and not self.estimate.ready:
            reason = "the prediction's error bound is above max_error"
        if self.invalid_in_a_row:
            reason = f'samples are skipped: {self.why_invalid}'
        elif self._disagreement.found:
            reason = 'the values alternate as when publishers disagree (if not, set noise)'
        elif self._last and self._last.delay > self.estimator.settings.timeout:
            reason += ' (the driver or the network has fallen behind; if a clock has, call reset)'
        elif not reason and self.age.held is self.age.newest:
            reason = 'waiting for sim time to move, and for a sample after that'
        reason = reason or f'held after {self.estimator.cause}'
        return reason + ('; several publishers send this signal' if self.contested else '')

    def hints(self) -> list[str]:
        """Say what the data suggest of the settings."""
        if self.contested:  # the symptoms are those of the mixture, which no setting mends
            return []
        hints = self.estimator.hints()
        numbered = self._last is None or self._last.delivery.sequence
        if self._losses and self.ready and not (numbered or self._losses.can_see):
            hints.append(
                'a lost message would go unseen: this middleware does not number them, '
                'and their send times do not keep to sample_period'
            )
        return hints

    def note_absence(self, arrival: float) -> None:
        """Note that a message on the topic held other joints only."""
        self._disagreement.others_at = arrival

    def _take_one(self, time: int, value: Any, receipt: Receipt) -> None:
        if (cause := self.inspect(value)) is not None:
            self.interrupt(cause)
        if type(value) is Invalid:
            value = self.no_value
        if self.omissions:
            self._repeat(self.omissions.before(time, self.estimator.settings.timeout))
            self.omissions.note(time, value)
        usual = receipt.usual and receipt.sender is self._sender
        if (usual or self._admits(value, time, receipt)) and self.estimator.take_ns(time, value):
            self.age.newest, self._stamp = receipt, time
        self._last = receipt

    def _repeat(self, times: range) -> None:
        """Take the last value again, as if it had been sent at these times."""
        newest = self.age.newest
        if times and newest and self.omissions:
            used = self.estimator.take_all(times, [self.omissions.value] * len(times))
            if used >= 0:
                self.age.newest, self._stamp = newest.later(times[used] - self._stamp), times[used]

    def _admits(self, value: Any, stamp: int, receipt: Receipt) -> bool:
        """Check a message that is not plainly the next one from the same driver."""
        delivery, timeout = receipt.delivery, self.estimator.settings.timeout
        self._watch_rivals(value, stamp, delivery)
        if receipt.delay > timeout or delivery.arrival < self.age.lost_at:
            self.stale += 1
            self.lose(Cause.STALE, receipt.delay if receipt.delay > timeout else math.nan)
            return False
        silence = self.age.at(delivery.arrival, delivery.time, delivery.simulated)
        if silence > timeout:
            self.lose(Cause.SILENCE, silence)
        if self._losses and not delivery.sequence:
            lost, in_doubt = self._losses.judge(delivery.time, timeout)
            if lost:
                self.lose(Cause.LOST_MESSAGES)
            return not in_doubt
        self._sender = None if self.contested else receipt.sender
        return True

    def _watch_rivals(self, value: Any, stamp: int, delivery: Delivery) -> None:
        was_contested = self.contested
        if delivery.sequence:
            last = self._last.delivery.sequence if self._last else None
            self.rivals.watch(delivery.sequence <= (last or 0), delivery.arrival)
        elif delivery.publishers > 1 or was_contested:
            self._disagreement.watch(value, stamp, delivery, self.estimator)
            if self.contested != was_contested:
                self.lose(Cause.RIVALS)
        if self.contested != was_contested:
            self.estimator.set_contested(self.contested)
