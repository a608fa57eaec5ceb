"""Handing one topic's messages to its signals."""

from collections.abc import Callable, Iterable
from typing import Any

from dgf_differentiator.live.age import Age, Delivery, Receipt, Sender
from dgf_differentiator.live.signal import LiveSignal

_MOST_SENDERS = 256
_Timing = tuple[tuple[float, float], bool]  # a signal's timeouts, and whether it uses the header


def for_each(signals: Iterable[LiveSignal], action: Callable[..., Any], *arguments: Any) -> None:
    """Call `action` on each signal. One that raises an error reports it, and the rest go on."""
    for signal in signals:
        try:
            action(signal, *arguments)
        except Exception as error:
            signal.fail(error)


class Feeder:
    """Finds each message's sender and delay once, for all signals that judge time alike."""

    def __init__(self, signals: list[LiveSignal], blank: Any) -> None:
        """Prepare for messages like `blank`."""
        self._signals, self._blank = signals, blank
        self._named = isinstance(getattr(blank, 'name', None), list)
        self._names: list[str] | None = None
        self._last: Receipt | None = None
        self._groups: dict[_Timing, list[LiveSignal]] = {}
        self._senders: dict[tuple[frozenset[str], _Timing], Sender] = {}
        self._routes: list[tuple[Sender, _Timing, list[LiveSignal]]] = []
        self.adopt()

    def adopt(self) -> None:
        """Follow the signals' settings. Those that the topic cannot serve get a problem."""
        self._groups, self._names = {}, None
        for signal in self._signals:
            signal.problem = ''
            timing = signal.timeouts, signal.stamper.uses_header
            self._groups.setdefault(timing, []).append(signal)
        for_each(self._signals, LiveSignal.adopt, self._blank)

    def forget_senders(self) -> None:
        """Measure delays afresh: the next publisher may have another clock."""
        self._senders, self._names = {}, None
        for signal in self._signals:
            signal.sender = Sender()

    def feed(self, message: Any, delivery: Delivery) -> None:
        """Take one message."""
        if self._names is None or (self._named and message.name != self._names):
            self._route(message.name if self._named else [])
        for sender, (timeouts, uses_header), signals in self._routes:
            receipt = sender.receive(delivery, delivery.header if uses_header else None, timeouts)
            self._last = receipt
            for signal in signals:
                try:
                    if not signal.problem:
                        signal.read(message, receipt)
                except Exception as error:
                    signal.fail(error)

    def flush(self) -> None:
        """Step the estimators through the messages so far."""
        for_each(self._signals, LiveSignal.flush)

    def is_behind(self, emptied_at: float, now: float, clock: int, simulated: bool) -> bool:
        """Return whether the queue is a backlog: long unemptied, and too old for every signal."""
        timeout = max(timeouts[1] for timeouts, _ in self._groups)
        return now - emptied_at > timeout and Age(self._last).at(now, clock, simulated) > timeout

    def _route(self, names: list[str]) -> None:
        senders, joints = self._senders, frozenset(names)
        if len(senders) > _MOST_SENDERS * len(self._groups):
            senders.clear()
        self._names, self._routes = names, []
        for timing, signals in self._groups.items():
            sender = senders.get((joints, timing)) or senders.setdefault(
                (joints, timing), Sender()
            )
            self._routes.append((sender, timing, signals))
