"""What the messages on one ready topic mean."""

from collections.abc import Iterable
from enum import IntEnum
import math
from typing import NamedTuple

from dgf_differentiator.ros.gate.pauses import Pauses
from dgf_differentiator.ros.gate.settings import GateSettings


class Verdict(IntEnum):
    """The least of several is the verdict on them all."""

    NOT_READY = 0
    PAUSED = 1  # start nothing, and stop nothing
    READY = 2


class Heard(NamedTuple):
    """One message: its arrival and sending on the steady clock, and its sender's sim time.

    `age` is how long ago it was sent. Unlike `sent`, it takes no one late message for clock skew.
    """

    value: bool
    arrival: float
    sent: float
    sim_time: float | None
    age: float = 0.0


class Flag:
    """Any false or silence is not ready, except for one fall in each pause of sim time.

    Attributes
    ----------
    loss : str
        Why the last `judge` ended a ready spell, or '' if it did not.
    trouble : str
        What keeps the topic from being ready, such as 'is false'.
    """

    def __init__(self, settings: GateSettings, pauses: Pauses) -> None:
        """Start as not ready."""
        self._settings = settings
        self._pauses = pauses
        self.loss = self.trouble = ''
        self._true = False
        self._heard_at = self._excused_pause = -math.inf
        self._excused_since: float | None = None  # in sim time

    def judge(self, messages: Iterable[Heard], now: float, stalled: bool) -> Verdict:
        """Take the new messages. After a stall, their age is unknown."""
        pauses = self._pauses
        was_open = self._true or self._excused_since is not None
        loss = 'went unread while the gate stalled' if stalled and not pauses.paused else ''
        for value, arrival, sent, sim_time, age in messages:
            self.trouble = 'has only just risen' if value else 'is false'
            if value and not was_open and age > self._settings.silence_timeout:
                value, self.trouble = False, 'is true, but was sent too long ago'
            pause = pauses.containing(sent, sim_time)
            if value:
                self._excused_since = None
            elif self._true and pause is not None and pause > self._excused_pause:
                self._excused_pause, self._excused_since = pause, sim_time
            elif self._excused_since is None:
                loss = 'fell'
            self._true, self._heard_at = value, arrival
        silent = now - self._heard_at > self._settings.silence_timeout
        if silent:
            self.trouble = 'is silent'
        if not loss and silent and not pauses.paused:
            loss = 'was silent for silence_timeout'
        if not loss and self._is_overdue():
            loss = 'was not back within resume_timeout of a pause'
        self.loss = loss if was_open else ''
        if loss:
            self._true, self._excused_since = False, None
        if self._excused_since is not None or (self._true and pauses.paused):
            self.trouble = 'waits for sim time'
            return Verdict.PAUSED
        return Verdict.READY if self._true else Verdict.NOT_READY

    def _is_overdue(self) -> bool:
        if self._excused_since is None:
            return False
        waited = self._pauses.sim_time - self._excused_since
        return not 0.0 <= waited <= self._settings.resume_timeout
