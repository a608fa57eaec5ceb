"""How hard does the signal accelerate? Second differences at spans of 1, 2, 4, … samples.

Three adjacent ones that agree in sign and size, each beyond the noise's share 4N/τ², are motion:
an outlier gives + − +, and a step + −.
"""

from typing import Final

_OCTAVES: Final = 10
_ALIKE: Final = 3.0  # the largest of the three over the smallest


class Octave:
    """The second differences of every 2ⁿ-th sample."""

    def __init__(self) -> None:
        self.keeps = False  # every second sample is passed on to the next octave
        self.samples = 0
        self.time = 0.0
        self.u = 0.0
        self.h = 0.0
        self.slope = 0.0
        self.swing = 0.0  # the least noise, beside L, if the second difference has changed sign
        self._second = 0.0
        self.last = 0.0  # the two second differences before, less the noise's share
        self.before = 0.0

    def update(self, now: float, u: float, noise: float, L: float) -> float:
        """Take a sample, and return the least acceleration that it and those before it show."""
        h, seen = now - self.time, 0.0
        slope = (u - self.u) / h if self.samples > 0 else 0.0
        if self.samples > 1:
            second = 2.0 * (slope - self.slope) / (h + self.h)
            reversed_sign, self._second = second * self._second < 0.0, second
            self.swing = 0.25 * (abs(second) - L) * h * self.h if reversed_sign else 0.0
            share = 4.0 * noise / (h * self.h)
            second = (
                second - share if second > share else second + share if second < -share else 0.0
            )
            if second * self.last > 0.0 and second * self.before > 0.0:
                a, b, c = abs(second), abs(self.last), abs(self.before)
                least = min(min(a, b), c)
                seen = least if max(max(a, b), c) < _ALIKE * least else 0.0
            self.last, self.before = second, self.last
        self.samples += 1
        self.time, self.u = now, u
        self.h, self.slope = h, slope
        self.keeps = not self.keeps
        return seen


class Acceleration:
    """All the octaves."""

    def __init__(self) -> None:
        self.octaves = [Octave() for _ in range(_OCTAVES)]
        self.time = 0.0  # of the newest sample
        self.swing = 0.0  # the largest that it showed

    def restart(self) -> None:
        """Forget the samples."""
        self.time = 0.0
        for octave in self.octaves:
            octave.samples, octave.time, octave.last, octave.keeps = 0, 0.0, 0.0, False
            octave.swing = 0.0

    def update(self, now: float, u: float, noise: float, L: float, shortest: float) -> float:
        """Take a sample. Return the acceleration seen over spans of `shortest` or more."""
        most, self.swing, self.time = 0.0, 0.0, now
        for octave in self.octaves:
            seen = octave.update(now, u, noise, L)
            if octave.swing > self.swing:
                self.swing = octave.swing
            if seen > most and 2.0 * octave.h >= shortest:
                most = seen
            if octave.keeps:
                break
        return most
