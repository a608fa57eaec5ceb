"""One signal as it arrives: its estimator, with the watches on delay, silence and rivals."""

from typing import NamedTuple

from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.estimator.results import Estimate
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.delay import Delay
from dgf_differentiator.live.rivals import Rivals
from dgf_differentiator.live.silence import Silence
from dgf_differentiator.messages.stamps import Stamper
from dgf_differentiator.settings.config import SignalConfig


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
        self._age = 0.0
        self._delay = Delay()
        self._silence = Silence()
        self._rivals = Rivals()

    @property
    def contested(self) -> bool:
        """Whether several publishers send this signal."""
        return self._rivals.contested

    def receive(self, value: float | None, delivery: Delivery) -> None:
        """Take what one message held for this signal; None if it held nothing."""
        if value is None:
            self.absent += 1
            return
        header, message_time, arrival, lag, sequence = delivery
        estimator, silence = self.estimator, self._silence
        timeout = estimator.settings.timeout
        if sequence and self._rivals.watch(sequence, arrival):
            estimator.set_contested(self.contested)
        delay = self._delay.measure(arrival, lag, timeout)
        if delay > timeout or arrival < silence.lost_at:
            self.stale += 1
            self._lose(Cause.STALE)
            return
        if silence.alive and arrival - silence.fresh_at > timeout:
            self._lose(Cause.SILENCE)
        stamp = self.stamper(header, message_time)
        if estimator.take_ns(stamp, value):
            silence.hear(arrival - delay, message_time)
            self.stamp = message_time if self.stamper.counts_periods else stamp

    def miss_messages(self) -> None:
        """Note that messages were lost. Stamps bridge the gap; a count of periods cannot."""
        if self.stamper.counts_periods:
            self._lose(Cause.LOST_MESSAGES)

    def poll(self, now: float, clock: int, simulated: bool = False) -> None:
        """Bring `estimate` and `ready` up to `now`, on the steady clock.

        `clock` is the receiver's ROS time in nanoseconds, and `simulated` says if it is sim time.
        """
        estimator = self.estimator
        if self._silence.alive:
            timeout = estimator.settings.timeout
            age = self._silence.age(now, clock, simulated)
            if age > timeout:
                self._lose(Cause.SILENCE)
                # What is still queued is a backlog. Working through it would keep us behind.
                self._silence.lost_at = now
            # A stamp just behind our clock shows latency; one far off shows another clock.
            by_stamp = (clock - self.stamp) * 1e-9
            self._age = by_stamp if age < by_stamp <= age + timeout else age
        if estimator.has_estimate:
            self.estimate = estimate = estimator.estimate(self._age)
            self.ready = estimate.ready and not self.retuning
        else:
            self.estimate = None
            self.ready = False
        self.ready = self._rivals.allow(self.ready, now)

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

    def _lose(self, cause: Cause) -> None:
        self._silence.alive = False
        self.estimator.reset(cause)
