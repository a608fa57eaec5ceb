"""One estimator as its samples arrive: a number, a joint or a pose."""

from dataclasses import replace
from typing import Any

from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live.disagreement import Disagreement
from dgf_differentiator.live.lane import Delivery, Lane, Passage
from dgf_differentiator.live.losses import Losses
from dgf_differentiator.live.rivals import Rivals
from dgf_differentiator.live.silence import Silence
from dgf_differentiator.settings import Settings, Source


class Channel:
    """Silence is judged by arrival, and T by the samples' own time.

    Attributes
    ----------
    estimator : Differentiator or PoseDifferentiator
    estimate : Estimate, Twist or None
        The result of the last `poll`; None unless there is a derivative from fresh data.
    ready : bool
        The result of the last `poll`.
    """

    def __init__(self, name: str, estimator: Any, source: Source) -> None:
        """Start with no sample."""
        self.name = name
        self.estimator = estimator
        self.stamper = source.stamper()
        self.estimate: Any = None
        self.ready = False
        self.stale = 0
        self.silence = Silence()
        self.rivals = Rivals()
        self._losses = Losses(source.sample_period) if source.sample_period else None
        self._disagreement = Disagreement()
        self._stamp = 0
        self._age = 0.0
        self._last: Passage | None = None
        self._lane: Lane | None = None  # whose usual messages need no further check

    @property
    def stamp(self) -> int:
        """The ROS time of the newest sample used, in nanoseconds."""
        newest = self.silence.newest
        return newest.delivery.time if self.stamper.own_clock and newest else self._stamp

    @property
    def contested(self) -> bool:
        """Whether several publishers send this signal."""
        return self.rivals.contested or self._disagreement.found

    def take(self, value: Any, header: int | None, passage: Passage) -> None:
        """Take this channel's part of a message, and the time that the message holds for it."""
        stamp = self.stamper(header, passage.delivery.time)
        usual = passage.usual and passage.lane is self._lane
        if (usual or self._admits(value, stamp, passage)) and self.estimator.take_ns(stamp, value):
            self.silence.newest, self._stamp = passage, stamp
        self._last = passage

    def poll(self, now: float, clock: int, simulated: bool, paused: bool) -> None:
        """Bring `estimate` and `ready` up to `now`; the arguments are those of `LiveSignal`."""
        estimator, silence = self.estimator, self.silence
        if silence.newest is not None:
            timeout = estimator.settings.timeout
            waited, age = silence.ages(now, clock, simulated)
            if age > timeout:
                self.lose(Cause.SILENCE)
                # What is still queued is a backlog. Working through it would keep us behind.
                silence.lost_at = now
            elif paused or waited > timeout:
                silence.held = silence.newest
            age = age if age > waited else waited
            # A stamp just behind our clock shows latency; one far off shows another clock.
            by_stamp = (clock - self.stamp) * 1e-9
            self._age = by_stamp if age < by_stamp <= age + timeout else age
        self.estimate = estimate = (
            estimator.estimate(self._age) if estimator.has_estimate else None
        )
        ready = estimate is not None and estimate.ready and silence.held is not silence.newest
        if self._lane is None:
            ready = self.rivals.allow(ready, now) and not self._disagreement.found
        self.ready = ready

    def lose(self, cause: Cause) -> None:
        """End the run."""
        self.silence.newest = self.silence.held = self._lane = None
        self.estimator.reset(cause)

    def retune(self, settings: Settings, **more: Any) -> bool:
        """Apply new settings. The period stays, since it may have been learnt."""
        settings = replace(settings, wrap=self.estimator.settings.wrap)
        return self.estimator.retune(**vars(settings), **more)

    def why_not_ready(self) -> str:
        """Say why the last `poll` found the channel not ready."""
        reason = self.estimator.why_not_ready(self._age)
        if self._disagreement.found:
            reason = 'the values alternate as when publishers disagree (if not, set noise)'
        elif not reason and self.silence.held is self.silence.newest:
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

    def _admits(self, value: Any, stamp: int, passage: Passage) -> bool:
        """Check a message that is not plainly the next one from the same driver."""
        delivery, silence = passage.delivery, self.silence
        timeout = self.estimator.settings.timeout
        self._watch_rivals(value, stamp, delivery)
        if passage.delay > timeout or delivery.arrival < silence.lost_at:
            self.stale += 1
            self.lose(Cause.STALE)
            return False
        if silence.ages(delivery.arrival, delivery.time, delivery.simulated)[1] > timeout:
            self.lose(Cause.SILENCE)
        if self._losses and not delivery.sequence:
            lost, in_doubt = self._losses.judge(delivery.time, timeout)
            if lost:
                self.lose(Cause.LOST_MESSAGES)
            return not in_doubt
        self._lane = None if self.contested else passage.lane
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

    def note_absence(self, arrival: float) -> None:
        """Note that a message on the topic held other joints only."""
        self._disagreement.others_at = arrival
