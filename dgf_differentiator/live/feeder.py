"""Handing one topic's messages to its signals."""

from typing import Any

from dgf_differentiator.errors import InputError
from dgf_differentiator.live.lane import Delivery, Lane
from dgf_differentiator.live.signal import LiveSignal

_MOST_LANES = 256


class Feeder:
    """Checks each message once for all signals that have the same `timeout`."""

    def __init__(self, signals: list[LiveSignal], blank: Any) -> None:
        """Prepare for messages like `blank`."""
        self.signals: list[LiveSignal] = []
        self._named = isinstance(getattr(blank, 'name', None), list)
        self._names: list[str] = []
        self._lanes: dict[Any, Lane] = {}
        self._groups: dict[tuple[float, float], list[LiveSignal]] = {}
        self._routes: list[tuple[Lane, tuple[float, float], list[LiveSignal]]] = []
        self.choose(signals, blank)

    def choose(self, signals: list[LiveSignal], blank: Any) -> None:
        """Feed those of `signals` that messages like `blank` can hold. The rest get a problem."""
        self.signals = []
        for signal in signals:
            try:
                signal.adopt(blank)
                self.signals.append(signal)
            except InputError as error:
                signal.problem = str(error)
        self._regroup()

    def _regroup(self) -> None:
        self._groups = {}
        for signal in self.signals:
            self._groups.setdefault(signal.reader.timeouts, []).append(signal)
        self._route()

    def feed(self, message: Any, delivery: Delivery) -> None:
        """Take one message."""
        if self._named and message.name != self._names:
            self._names = message.name
            self._route()
        for lane, timeouts, signals in self._routes:
            passage = lane.admit(delivery, timeouts)
            for signal in signals:
                try:
                    signal.read(message, passage)
                except InputError as error:  # inside a list, which was empty until now
                    signal.problem = str(error)
                    self.signals.remove(signal)
                    self._regroup()

    def _route(self) -> None:
        if len(self._lanes) > _MOST_LANES + 8 * len(self._groups):
            self._lanes.clear()
        joints = frozenset(self._names)
        self._routes = []
        for timeouts, signals in self._groups.items():
            if (joints, timeouts) not in self._lanes:
                self._lanes[joints, timeouts] = Lane()
            self._routes.append((self._lanes[joints, timeouts], timeouts, signals))
