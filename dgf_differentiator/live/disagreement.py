"""Telling that several publishers send the same signal, from its values alone."""

from collections import deque
from itertools import chain
import math
from typing import Any

import numpy as np

from dgf_differentiator.kernel.noise import assumed_span
from dgf_differentiator.kernel.quantisation import Quantisation
from dgf_differentiator.kernel.rotations import normalized, to_world
from dgf_differentiator.live.age import Delivery
from dgf_differentiator.live.rivals import WINDOW
from dgf_differentiator.live.tracks import DENSE, in_turns, split
from dgf_differentiator.settings import Settings

_KEPT, _FEWEST = 24, 12
_APART = 10.0  # times a track's own scatter, in a full window; noise alone gives about 3
_MOST_SPLIT, _MOST_IN_TURNS = 4, 8  # a window is too short to tell more tracks from noise


class Disagreement:
    """Watches a signal whose topic has several publishers.

    Attributes
    ----------
    found : bool
        Whether leaps between publishers have been seen lately.
    others_at : float
        When a message last held other joints only, which accounts for another publisher.
    """

    def __init__(self) -> None:
        """Start with no sample."""
        self.found = False
        self.others_at = self._seen_at = -math.inf
        self._numbers: dict[int, _Leaps] = {}

    def watch(self, value: Any, stamp: int, delivery: Delivery, estimator: Any) -> None:
        """Take the sample that `estimator` is about to get: a number or a pose."""
        arrival = delivery.arrival
        spare = arrival - self.others_at > WINDOW
        for index, (x, settings) in enumerate(_numbers_in(value, estimator)):
            leaps = self._numbers.get(index) or self._numbers.setdefault(index, _Leaps())
            if leaps.shows(stamp, x, settings, delivery, spare):
                self._seen_at = arrival
        self.found = arrival - self._seen_at < WINDOW


def _numbers_in(value: Any, estimator: Any) -> list[tuple[float, Settings]]:
    if not isinstance(value, tuple):
        return [(value, estimator.settings)]
    position, orientation = value
    numbers = [(x, estimator.settings) for x in position or ()]
    if orientation:
        # Where a slanted axis of the body points: smooth, and the same for either sign.
        pointing = to_world(normalized(orientation), (0.36, 0.48, 0.8))
        numbers += [(x, estimator.angular_settings) for x in pointing]
    return numbers


class _Leaps:
    """Watches one number."""

    def __init__(self) -> None:
        self._samples: deque[tuple[int, float]] = deque(maxlen=_KEPT)
        self._count = self._judged_at = 0
        self._surprised_at = self._leapt_at = -_KEPT  # as counts
        self._leapt_arrival = -math.inf
        self._quantisation = Quantisation()

    def shows(
        self, stamp: int, x: float, settings: Settings, delivery: Delivery, spare: bool
    ) -> bool:
        """Take a sample, and return whether the values leap between publishers.

        `spare` says that no other joints account for the further publishers. If some do, only
        frequent leaps count, since a rare one is more likely a glitch.
        """
        if not abs(x) < 1e30:
            return False
        samples, x = self._samples, x * settings.scale
        if samples and abs(stamp - samples[-1][0]) * 1e-9 > settings.timeout:
            samples.clear()
        if samples and settings.wrap:
            period = settings.wrap * abs(settings.scale)
            x -= period * round((x - samples[-1][1]) / period)
        if samples:
            self._quantisation.update(x - samples[-1][1], 1e-13 * abs(x))
        samples.append((stamp, x))
        self._count += 1
        given = settings.noise if isinstance(settings.noise, float) else 0.0
        harmless = 2.0 * max(
            given, settings.L * assumed_span(settings.T, settings.timeout) ** 2 / 8.0
        )
        if len(samples) > 2 and self._beyond_l(settings.L) > harmless:
            self._surprised_at = self._count
        due = len(samples) >= _FEWEST and self._count - self._judged_at >= _FEWEST
        if not due or self._count - self._surprised_at > _KEPT:
            return False
        self._judged_at = self._count
        leaps = self._leaps(harmless, delivery.publishers)
        if len(leaps) < 2 or leaps[-2] <= self._leapt_at:  # one leap is a jump
            return False
        again = delivery.arrival - self._leapt_arrival < WINDOW
        self._leapt_at, self._leapt_arrival = leaps[-1], delivery.arrival
        return len(leaps) >= DENSE or (spare and (again or len(leaps) >= 4))

    def _beyond_l(self, L: float) -> float:
        """Return how far the middle of the last three samples is off their chord, beyond L."""
        (t0, x0), (t1, x1), (t2, x2) = sorted(self._samples[i] for i in (-3, -2, -1))
        if t0 == t2:
            return x2 - x0
        chord = x0 + (x2 - x0) * (t1 - t0) / (t2 - t0)
        return abs(x1 - chord) - 0.5e-18 * L * (t1 - t0) * (t2 - t1)

    def _leaps(self, harmless: float, publishers: int) -> list[int]:
        """Return the counts at which the window leaps between tracks, if it has several."""
        t0, x0 = self._samples[0]
        t, x = np.array([(t - t0, x - x0) for t, x in self._samples], dtype=float).T
        most = max(publishers, 2) if len(t) == _KEPT else 2
        tries = chain(
            (split(t, x, count) for count in range(2, min(most, _MOST_SPLIT) + 1)),
            (in_turns(t, x, count) for count in range(3, min(most, _MOST_IN_TURNS) + 1)),
        )
        for track, apart, scatter in tries:
            if apart > max(
                harmless, 1.5 * self._quantisation.count, _APART * _KEPT / len(t) * scatter
            ):
                return (np.flatnonzero(np.diff(track)) + self._count - len(t)).tolist()
        return []
