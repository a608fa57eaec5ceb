"""The low-pass with the least expected error, from the spectrum of the samples alone.

The spectrum of a measured velocity falls where the motion ends, and rises again with the noise.
The floor of that valley is taken for noise, and what stands above it for motion. Unlike
cross-validation, this does not mistake correlated noise for signal.
"""

from typing import NamedTuple

import numpy as np

from dgf_differentiator.identify.triples import Samples

ORDERS = 2, 3, 4
HIGHEST = 1.5  # cycles per sample; the spline then passes through the samples
_FEWEST_BINS, _BAND = 12, 0.2  # that are averaged, and the relative width of a wider band
_TAPER = 0.05  # of a run, at each end


class Constants(NamedTuple):
    """Fitted by `python -m benchmarks.offline_fit`."""

    slope: float = 1.0  # below the valley, the velocity's noise falls as this power of frequency
    margin: float = 2.2  # the noise over the valley's floor
    reach: float = 4.0  # beyond this many times √(L/N), all is noise


class LowPass(NamedTuple):
    """The frequency in Hz at which the gain is one half, and the Butterworth order."""

    cutoff: float
    order: int = 3


FITTED = Constants()


def choose(
    samples: Samples, interval: float, corner: float, constants: Constants = FITTED
) -> LowPass:
    """Return the best low-pass. `corner` is √(L/N) in Hz, where noise begins to hide motion."""
    frequency, power, bins = _velocity_spectrum(samples, interval)
    if len(frequency) < 2:  # too short to show a valley
        return LowPass(min(corner, HIGHEST / interval))
    within = frequency <= max(constants.reach * corner * interval, frequency[0])
    # Noise cannot exceed the spectrum anywhere, and rises no faster than white noise does.
    ratio = frequency[:, None] / frequency[within]
    floor = np.min(power[within] * ratio ** np.where(ratio < 1.0, constants.slope, 2.0), axis=1)
    noise = np.where(within, np.minimum(constants.margin * floor, power), power)
    cutoffs = np.geomspace(frequency[0] / 2.0, HIGHEST, 100)
    gain = 1.0 / (1.0 + (frequency / cutoffs[:, None]) ** (2 * np.reshape(ORDERS, (-1, 1, 1))))
    error = ((1.0 - gain) ** 2 * (power - noise) + gain**2 * noise) @ bins
    order, cutoff = np.unravel_index(np.argmin(error), error.shape)
    return LowPass(float(cutoffs[cutoff] / interval), ORDERS[order])


def _velocity_spectrum(samples: Samples, interval: float) -> tuple[np.ndarray, ...]:
    """Return each band's frequency in cycles per sample, its mean power, and its count of bins.

    It is worked out from second differences, whose spectrum is flat enough not to leak.
    """
    from scipy.fft import next_fast_len, rfft

    edges = np.flatnonzero(np.diff(samples.runs)) + 1
    parts = []
    for t, x in zip(np.split(samples.t, edges), np.split(samples.x, edges), strict=True):
        second = np.diff(np.interp(np.arange(t[0], t[-1], interval), t, x), 2)
        along = (np.arange(len(second)) + 0.5) / max(len(second), 1)
        ramp = np.minimum(np.minimum(along, 1.0 - along) / _TAPER, 1.0)
        parts.append(second * np.sin(0.5 * np.pi * ramp) ** 2)
    joined = np.concatenate(parts)
    size = next_fast_len(max(len(joined), 2), real=True)
    frequency = np.arange(1, size // 2 + 1) / size
    power = np.abs(rfft(joined, size)[1:] if len(joined) else 0.0) ** 2
    power *= frequency**2 / np.sin(np.pi * frequency) ** 4
    starts = [0]
    while (start := starts[-1] + max(_FEWEST_BINS, int(_BAND * starts[-1]))) < len(power) - 8:
        starts.append(start)
    bins = np.diff(starts, append=len(power))
    return np.add.reduceat(frequency, starts) / bins, np.add.reduceat(power, starts) / bins, bins
