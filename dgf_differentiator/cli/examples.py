"""The signals that the demo plays when it is given no file. The second column is the truth."""

from collections.abc import Callable
import math
from typing import Any, NamedTuple

import numpy as np

from dgf_differentiator.theory.examples import paper_signal

_COUNT = math.tau / 1024
_FREEZE = 4.0, 4.6


class Example(NamedTuple):
    """What to play, every `interval` nanoseconds, and the settings that fit it."""

    columns: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
    interval: int
    duration: float
    settings: dict[str, Any]
    about: str = ''
    fault: tuple[float, float] | None = None


def _encoder(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    angle = np.round(0.6 * np.sin(1.4 * t) / _COUNT) * _COUNT
    frozen = (_FREEZE[0] <= t) & (t < _FREEZE[1])
    angle[frozen] = angle[np.argmax(frozen)]
    return angle, 0.84 * np.cos(1.4 * t)


EXAMPLES = {
    'encoder': Example(
        _encoder,
        10_000_000,
        8.0,
        {'L': 1.5, 'T': 0.5, 'noise': 0.5 * _COUNT, 'smoothing': True},
        f'a 10-bit encoder at 100 Hz, which freezes from {_FREEZE[0]:g} to {_FREEZE[1]:g} s',
        _FREEZE,
    ),
    'paper': Example(paper_signal, 5_000_000, 6.0, {'L': 1.0, 'T': 1.0, 'noise': 0.0}),
}
