"""Telling that several publishers send the same signal, from its values alone.

Samples from two publishers lie on two smooth tracks. So a short window is split at the middle of
its scatter, and each side gets a curve: noise leaves the two about as far apart as they are wide.
"""

from collections import deque
from itertools import pairwise
import math
from typing import Any

import numpy as np

from dgf_differentiator.estimator.rotations import normalized, to_world
from dgf_differentiator.kernel.noise import PRIOR
from dgf_differentiator.live.rivals import WINDOW
from dgf_differentiator.settings import Settings

_KEPT, _FEWEST = 24, 12
_APART = 10.0  # times a track's own scatter, in a full window; noise alone gives about 3
_DENSE = 6  # leaps in one window, which glitches do not explain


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

    def watch(self, value: Any, stamp: int, arrival: float, estimator: Any) -> None:
        """Take the sample that `estimator` is about to get: a number or a pose."""
        spare = arrival - self.others_at > WINDOW
        for index, (x, settings) in enumerate(_numbers_in(value, estimator)):
            leaps = self._numbers.get(index) or self._numbers.setdefault(index, _Leaps())
            if leaps.shows(stamp, x, settings, arrival, spare):
                self._seen_at = arrival
        self.found = arrival - self._seen_at < WINDOW


def _numbers_in(value: Any, estimator: Any) -> list[tuple[float, Settings]]:
    if not isinstance(value, tuple):
        return [(value, estimator.settings)]
    position, orientation = value
    numbers = [(x, estimator.settings) for x in position or ()]
    if orientation:
        # Where a slanted axis of the body points: smooth, and the same for either sign.
        pointing = to_world(normalized(orientation) or (math.nan,) * 4, (0.36, 0.48, 0.8))
        numbers += [(x, estimator.angular_settings) for x in pointing]
    return numbers


class _Leaps:
    """Watches one number."""

    def __init__(self) -> None:
        self._samples: deque[tuple[int, float]] = deque(maxlen=_KEPT)
        self._count = self._judged_at = 0
        self._bent_at = self._leapt_at = -_KEPT  # as counts
        self._leapt_arrival = -math.inf
        self._step = 0.0

    def shows(self, stamp: int, x: float, settings: Settings, arrival: float, spare: bool) -> bool:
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
        samples.append((stamp, x))
        self._count += 1
        given = settings.noise if isinstance(settings.noise, float) else 0.0
        harmless = 2.0 * max(given, PRIOR * settings.L * settings.T**2)
        if len(samples) > 2 and self._bend(settings.L) > harmless:
            self._bent_at = self._count
        due = len(samples) >= _FEWEST and self._count - self._judged_at >= _FEWEST
        if not due or self._count - self._bent_at > _KEPT:
            return False
        self._judged_at = self._count
        leaps = self._leaps(harmless, spare)
        if len(leaps) < 2 or leaps[-2] <= self._leapt_at:  # one leap is a jump
            return False
        again = arrival - self._leapt_arrival < WINDOW
        self._leapt_at, self._leapt_arrival = leaps[-1], arrival
        return len(leaps) >= _DENSE or (spare and (again or len(leaps) >= 4))

    def _bend(self, L: float) -> float:
        """Return by how much the last three samples bend more than L allows."""
        (t0, x0), (t1, x1), (t2, x2) = sorted(self._samples[i] for i in (-3, -2, -1))
        if t0 == t2:
            return x2 - x0
        chord = x0 + (x2 - x0) * (t1 - t0) / (t2 - t0)
        return abs(x1 - chord) - 0.5e-18 * L * (t1 - t0) * (t2 - t1)

    def _leaps(self, harmless: float, spare: bool) -> list[int]:
        """Return the counts at which the window leaps between two tracks, if it has two."""
        t0, x0 = self._samples[0]
        t, x = np.array([(t - t0, x - x0) for t, x in self._samples], dtype=float).T
        curve = np.vander((t - t.mean()) / max(np.ptp(t), 1.0), 4, increasing=True)
        off = x - curve @ np.linalg.lstsq(curve, x, rcond=1e-9)[0]
        for _ in range(2):  # the first curve was pulled toward both tracks
            upper = off > 0.5 * (off.min() + off.max())
            both = np.column_stack([curve, upper])
            fit = np.linalg.lstsq(both, x, rcond=1e-9)[0]
            off = x - curve @ fit[:4]
        scatter = math.sqrt(np.sum((x - both @ fit) ** 2) / (len(t) - 5))
        self._learn_step(x.tolist(), spare)
        if fit[4] <= max(harmless, 1.5 * self._step, _APART * _KEPT / len(t) * scatter):
            return []
        return (np.flatnonzero(np.diff(upper)) + self._count - len(t)).tolist()

    def _learn_step(self, x: list[float], spare: bool) -> None:
        """Find an encoder's count. Two values alone may as well be two publishers at rest."""
        changes = [b - a for a, b in pairwise(x)]
        sizes = [abs(size) for size in changes + [b - a for a, b in pairwise(changes)]]
        step = min((size for size in sizes if size > 1e-4 * max(sizes)), default=math.inf)
        whole = all(abs(change / step - round(change / step)) < 0.02 for change in changes)
        if step < math.inf and whole and (len(set(x)) > 2 or not spare):
            self._step = step
