"""Handing one topic's messages to its signals."""

from typing import Any, NamedTuple

from dgf_differentiator.errors import InputError
from dgf_differentiator.live.channel import Channel
from dgf_differentiator.live.lane import Delivery, Lane
from dgf_differentiator.live.signal import LiveSignal
from dgf_differentiator.messages.shapes import Shape

_MOST_LAYOUTS = 256


class _Route(NamedTuple):
    """Where a message with certain joints goes, for signals that have the same `timeout`."""

    lane: Lane
    timeouts: tuple[float, float]
    signals: list[LiveSignal]
    joints: list[tuple[str, int, LiveSignal, Channel]]  # single ones, whose index is known


class Feeder:
    """Checks each message, and looks its joints up, once for all signals."""

    def __init__(self, signals: list[LiveSignal], blank: Any) -> None:
        """Prepare for messages like `blank`."""
        self.signals: list[LiveSignal] = []
        self._named = isinstance(getattr(blank, 'name', None), list)
        self._names: list[str] | None = None
        self._lanes: dict[Any, Lane] = {}
        self._known: dict[tuple[str, ...], list[_Route]] = {}
        self._routes: list[_Route] = []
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
        self._forget_routes()

    def feed(self, message: Any, delivery: Delivery) -> None:
        """Take one message."""
        if self._names is None or (self._named and message.name != self._names):
            self._route(message)
        for lane, timeouts, signals, joints in self._routes:
            passage, header = lane.admit(delivery, timeouts), delivery.header
            for array, index, signal, channel in joints:
                values = getattr(message, array)
                if index < len(values):
                    channel.take(values[index], header, passage)
                else:
                    signal.reader.miss(passage)
            for signal in signals:
                try:
                    signal.read(message, passage)
                except InputError as error:  # inside a list, which was empty until now
                    signal.problem = str(error)
                    self.signals.remove(signal)
                    self._forget_routes()

    def _forget_routes(self) -> None:
        self._names = None
        self._known.clear()

    def _route(self, message: Any) -> None:
        if len(self._known) > _MOST_LAYOUTS:
            self._known.clear()
        if len(self._lanes) > _MOST_LAYOUTS + 8 * len(self.signals):
            self._lanes.clear()
        self._names = names = message.name if self._named else []
        if tuple(names) not in self._known:
            self._known[tuple(names)] = self._plan(message, names)
        self._routes = self._known[tuple(names)]

    def _plan(self, message: Any, names: list[str]) -> list[_Route]:
        routes: dict[tuple[float, float], _Route] = {}
        for signal in self.signals:
            timeouts = signal.reader.timeouts
            if timeouts not in routes:
                lane = self._lanes.setdefault((frozenset(names), timeouts), Lane())
                routes[timeouts] = _Route(lane, timeouts, [], [])
            array, name = signal.reader.joint() or ('', None)
            doubles = getattr(getattr(message, array, None), 'typecode', '') == 'd'
            if doubles and name in names and signal.reader.config.has_L:
                signal.shape = Shape.NUMBER
                routes[timeouts].joints.append((array, names.index(name), signal, signal.channel))
            else:
                routes[timeouts].signals.append(signal)
        return list(routes.values())
