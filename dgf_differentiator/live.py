"""The readiness rules that need a clock of their own: silence, staleness and rival publishers."""

import math
from typing import NamedTuple

from dgf_differentiator.config import SignalConfig
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.kernel.layout import LOST_MESSAGES, SILENCE, STALE
from dgf_differentiator.results import Estimate
from dgf_differentiator.stamps import Stamper

# How fast the least known delay is forgotten; far above any clock's drift.
_DRIFT = 0.01
# A driver's restart sets its message numbers back once; rivals do it again within this time.
_RIVAL_WINDOW = 2.0


class Delivery(NamedTuple):
    """How and when one message came."""

    header: int | None  # its header's stamp, ns
    time: int  # message time, ns: when it was sent, or sim time when it arrived
    arrival: float  # on the receiver's steady clock, s
    lag: float  # arrival less the sender's clock at sending: delay plus an unknown offset
    sequence: int | None = None  # the publisher's count of its messages


class LiveSignal:
    """One signal as it arrives. Silence is judged by arrival, and T by the samples' own time.

    Attributes
    ----------
    estimate : Estimate or None
        The result of the last `poll`; None unless there is a derivative from fresh data.
    ready : bool
        The result of the last `poll`.
    stamp : int
        The time of the newest sample used, in nanoseconds.
    problem : str
        Why the signal cannot be read at all, if so. Set by whoever feeds it.
    retuning : bool
        Set while new gains are being computed; the signal is not ready meanwhile.
    """

    def __init__(self, config: SignalConfig) -> None:
        """Tune the estimator."""
        self.name = config.name
        self.source = config.source
        self.estimator = Differentiator(**vars(config.settings))
        self.stamper = Stamper(config.source.time_source, config.source.sample_period)
        self.estimate: Estimate | None = None
        self.ready = False
        self.stamp = 0
        self.problem = ''
        self.retuning = False
        self.absent = 0
        self.stale = 0
        self.contested = False
        self._alive = False
        self._age = 0.0
        self._fresh_at = self._lost_at = -math.inf
        self._arrival = -math.inf
        self._message_time = 0
        self._least_lag = math.inf
        self._stale_since = math.inf
        self._sequence = 0
        self._set_back_at = self._rival_due = self._held_until = -math.inf

    def receive(self, value: float | None, delivery: Delivery) -> None:
        """Take what one message held for this signal; None if it held nothing."""
        if value is None:
            self.absent += 1
            return
        header, message_time, arrival, lag, sequence = delivery
        estimator = self.estimator
        timeout = estimator.settings.timeout
        if sequence:
            if sequence <= self._sequence or self.contested:
                self._watch_rivals(sequence <= self._sequence, arrival)
            self._sequence = sequence

        # The quickest delivery so far stands for no delay, whatever the two clocks' offset.
        pause = arrival - self._arrival
        delay = lag - self._least_lag - _DRIFT * pause
        if delay <= timeout or pause > timeout:
            self._stale_since = arrival
        # A backlog comes in a burst; a lag that lasts without a pause is a clock that was set.
        if delay < 0.0 or arrival - self._stale_since > timeout:
            delay = 0.0
        self._least_lag = lag - delay
        self._arrival = arrival
        if delay > timeout or arrival < self._lost_at:
            self.stale += 1
            self._lose(STALE)
            return

        if self._alive and arrival - self._fresh_at > timeout:
            self._lose(SILENCE)
        stamp = self.stamper(header, message_time)
        if estimator.take_ns(stamp, value):
            self._alive = True
            self._fresh_at = arrival - delay
            self._message_time = message_time
            self.stamp = message_time if self.stamper.counts_periods else stamp

    def miss_messages(self) -> None:
        """Note that messages were lost. Stamps bridge the gap; a count of periods cannot."""
        if self.stamper.counts_periods:
            self._lose(LOST_MESSAGES)

    def poll(self, now: float, clock: int, simulated: bool = False) -> None:
        """Bring `estimate` and `ready` up to `now`, on the steady clock.

        `clock` is the receiver's ROS time in nanoseconds, and `simulated` says if it is sim time.
        """
        estimator = self.estimator
        if self._alive:
            timeout = estimator.settings.timeout
            age = now - self._fresh_at
            if simulated:
                age = max(age, (clock - self._message_time) * 1e-9)
            if age > timeout:
                self._lose(SILENCE)
                # What is still queued is a backlog. Working through it would keep us behind.
                self._lost_at = now
            # A stamp just behind our clock shows latency; one far off shows another clock.
            by_stamp = (clock - self.stamp) * 1e-9
            self._age = by_stamp if age < by_stamp <= age + timeout else age
        if estimator.has_estimate:
            self.estimate = estimate = estimator.estimate(self._age)
            self.ready = estimate.ready and not self.retuning
        else:
            self.estimate = None
            self.ready = False
        if self.contested:  # a slow rival must not let ready rise between its messages
            if not self.ready:
                self._held_until = self._rival_due
            self.ready = self.ready and now > self._held_until

    def why_not_ready(self) -> str:
        """Say why the last `poll` found the signal not ready; empty if it is ready."""
        if self.ready:
            return ''
        if self.problem:
            return self.problem
        if self.retuning:
            return 'computing the gains for a retune'
        reason = self.estimator.why_not_ready(self._age) or f'held after {self.estimator.cause}'
        if self.absent and not self.estimator.counts.accepted:
            reason = f'messages arrive, but none has held {self.source.field}'
        return reason + ('; several publishers send this signal' if self.contested else '')

    def _lose(self, cause: int) -> None:
        self._alive = False
        self.estimator.reset(cause)

    def _watch_rivals(self, set_back: bool, arrival: float) -> None:
        contested = arrival - self._set_back_at < _RIVAL_WINDOW
        if set_back:
            if contested:
                self._rival_due = arrival + 1.5 * (arrival - self._set_back_at)
            self._set_back_at = arrival
        if contested != self.contested:
            self.contested = contested
            self.estimator.set_contested(contested)
