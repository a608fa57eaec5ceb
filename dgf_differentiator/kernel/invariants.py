"""What holds of a healthy sensor whatever the fault: its speed, stamps, noise and dither.

Each class keeps its own memory of the sensor, which grows only while the signal is ready, and
which restarts and gaps do not clear. All measure against the user's L, never the L in use.
"""

import math
from typing import Final

from dgf_differentiator.kernel.learner import Learner

_L_FACTOR: Final = 10.0  # the user's L may be too small by this much
_LAG: Final = 3.2  # and the estimate then lags by its square root times the usual error
_TOP_FACTOR: Final = 2.0  # an impact may leave the signal this much faster than it has been
_TOP_MEMORY: Final = 30.0  # times T. A top speed is remembered for one to two of these
_PATIENCE: Final = 10.0  # times T; the longest that a sudden new speed is doubted

_FEWEST_BUNCHED: Final = 3  # intervals; a late stamp or two are common

_NOISE_FACTOR: Final = 10.0  # over the healthy level
_VIBRATION_FACTOR: Final = 2.0
_NOISE_MEMORY: Final = 5.0  # times T
_HARMLESS_TRAVEL: Final = 4.0  # samples at the top speed; noise within that is averaged out

_FEWEST_EQUAL: Final = 4
_RUN_FACTOR: Final = 3.0  # over the longest healthy run
_UNLIKELY: Final = 1e-9
_DITHER_MEMORY: Final = 1000.0  # repeats and zigzags


class SpeedLimit:
    """The signal is no faster than it could have become, or than twice what it has been."""

    def __init__(self) -> None:
        self.top = 0.0  # the top speed of late
        self._reachable = math.inf  # from the last speed that was believed; no limit before any
        self._newer_top = 0.0  # the one since `_age` began
        self._age = 0.0
        self._moved = 0.0  # seconds of certain motion, which is the evidence for `top`
        self._doubted = 0.0  # seconds since the limit was broken; 0 once ready is back

    def limit(self) -> float:
        """Return the highest speed that is believed now."""
        return max(self._reachable, _TOP_FACTOR * self.top)

    def wait(self, seconds: float, L: float, T: float) -> None:
        """Let time pass.

        A speed that came suddenly is not believed merely because L could have reached it since.
        It must first outlast the motion that contradicts it.
        """
        if self._doubted > 0.0:
            self._doubted += seconds
        if not 0.0 < self._doubted <= min(self._moved, _PATIENCE * T):
            self._reachable += _L_FACTOR * L * seconds

    def holds(self, speed: float, error: float, h: float) -> bool:
        """Return whether an estimated speed, less its possible `error`, is within the limit."""
        least, most = speed - error, _TOP_FACTOR * speed + _LAG * error
        if least > self._reachable and least > _TOP_FACTOR * self.top:
            self._doubted = self._doubted or h
            return False
        if most < self._reachable < math.inf:
            self._reachable = most
        return True

    def learn(self, speed: float, error: float, h: float, L: float, T: float) -> None:
        """Take the speed of a signal that is ready."""
        self._doubted = 0.0
        if self._reachable == math.inf:
            self._reachable, self.top = speed + error, speed
        if speed > self._newer_top:
            self._newer_top = min(speed, self.top + _L_FACTOR * L * h)
            self.top = max(self.top, self._newer_top)
        if speed > error:
            self._moved += h
        self._age += h
        if self._age > _TOP_MEMORY * T:
            self.top, self._newer_top, self._age = self._newer_top, 0.0, 0.0


class BunchedStamps:
    """Samples whose stamps come in a bunch are no further apart than the signal can move.

    A backlog that is stamped on arrival breaks this.
    """

    def __init__(self) -> None:
        self.travel = 0.0  # within the bunch
        self.seconds = 0.0
        self.noise = 0.0  # the bound in use before the bunch, which itself would inflate it
        self._intervals = 0

    def add(self, change: float, h: float, bunched: bool, noise: float) -> bool:
        """Take a sample, and return whether it is part of a bunch of several."""
        if bunched:
            self.travel, self.seconds = self.travel + change, self.seconds + h
            self._intervals += 1
        else:
            self.travel, self.seconds, self._intervals, self.noise = 0.0, 0.0, 0, noise
        return self._intervals >= _FEWEST_BUNCHED


class NoiseLimit:
    """The sensor is about as quiet as it was, or quiet enough not to matter."""

    def __init__(self) -> None:
        self.level = math.inf  # the healthy one; no limit before any

    def limit(self, count: float, travel: float, harmless: float, sustained: bool) -> float:
        """Return the most noise, given an encoder's `count` and a measurement's `travel`.

        The limit is lower for a `sustained` vibration, which chance does not give.
        """
        factor = _VIBRATION_FACTOR if sustained else _NOISE_FACTOR
        return max(factor * max(self.level, count), max(_HARMLESS_TRAVEL * travel, harmless))

    def believed(self, noise: float) -> float:
        """Return the noise nearest to `noise` that a healthy sensor could have."""
        least, most = self.level, _NOISE_FACTOR * self.level
        return most if noise > most else least if noise < least < math.inf else noise

    def learn(self, learner: Learner, h: float, T: float) -> None:
        """Read the noise of a signal that is ready.

        The level rises only slowly, and never for a vibration, which may be a ringing loop.
        """
        usual, white = learner.usual, learner.white
        if learner.assumed > 0.0:  # the sensor has not shown its own noise yet
            self.level = learner.noise
            return
        if not 0.0 < self.level < math.inf:
            self.level = usual
        level = self.level
        goal = usual if usual < level else level if white < level else min(white, 2.0 * level)
        self.level += (goal - level) * h / (h + _NOISE_MEMORY * T)


class DitherLimit:
    """A sensor that always dithers does not repeat itself for long.

    A zigzag is three changes of alternating sign, by more than an encoder's count.
    """

    def __init__(self) -> None:
        self._repeats = 0.0
        self._zigzags = 0.0
        self._longest = 0.0  # healthy run of equal values
        self._count = math.inf  # the smallest change
        self._last = 0.0  # the last two changes
        self._before = 0.0
        self._noisy = False  # the sensor has shown noise; exact data may zigzag and then rest

    def limit(self) -> float:
        """Return the fewest equal values in a row that show the sensor to be stuck."""
        chance = (self._repeats + 1.0) / (self._repeats + self._zigzags + 1.0)
        if chance >= 0.5 or not self._noisy:
            return math.inf
        unlikely = math.log(_UNLIKELY) / math.log(chance)
        return max(max(unlikely, _RUN_FACTOR * self._longest), _FEWEST_EQUAL)

    def learn(self, change: float, still: int, noisy: bool) -> None:
        """Take a change of a signal that is ready, which ended so many repeats."""
        size, last = abs(change), self._last
        if size < self._count:
            self._count = size
        zigzag = (
            change * last < 0.0 and last * self._before < 0.0 and abs(last) > 1.5 * self._count
        )
        self._last, self._before, self._noisy = change, last, self._noisy or noisy
        if zigzag or still > 0:
            kept = 1.0 - 1.0 / _DITHER_MEMORY
            self._zigzags = kept * self._zigzags + zigzag
            self._repeats = min(kept * self._repeats + still, _DITHER_MEMORY)
            self._longest = max(kept * self._longest, min(still + 1.0, _DITHER_MEMORY))
