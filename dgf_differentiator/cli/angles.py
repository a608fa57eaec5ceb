"""Whether an angle that wraps only because of its name is in degrees."""

import re

import numpy as np

from dgf_differentiator.cli.output import warn
from dgf_differentiator.messages.fields import ANGLES
from dgf_differentiator.recordings import Layout
from dgf_differentiator.settings.signal import BEYOND_RADIANS, DEGREES

_IN_DEGREES = re.compile(
    rf'(.*[./])?({"|".join(ANGLES)})[\s_(\[]*(in )?(deg|degs|degrees?|°)[)\]]?', re.IGNORECASE
)


def implied_wrap(name: str, presumed: float | None, layout: Layout, x: np.ndarray) -> float | None:
    """Return the period of a signal with no `wrap`: 360 with a warning, or else as `presumed`."""
    if layout.from_quaternion:
        return presumed
    if _IN_DEGREES.fullmatch(layout.title.strip()):
        reason = f"the column '{layout.title}' is in degrees"
    elif presumed and _leaves_the_circle(x):
        reason = 'values beyond 2 pi are taken for degrees'
    else:
        return presumed
    warn(f'{name}: {reason}, so it wraps at 360. Set wrap to that, to another period, or to 0.')
    return DEGREES


def _leaves_the_circle(x: np.ndarray) -> bool:
    """Apply the node's rule: three values in a row, and not just an error code, exceed 2π."""
    beyond = np.abs(x) > BEYOND_RADIANS
    varied = (x[2:] != x[1:-1]) | (x[1:-1] != x[:-2])
    return bool(np.any(beyond[2:] & beyond[1:-1] & beyond[:-2] & varied))
