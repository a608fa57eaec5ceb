"""Whether an angle that wraps only because of its name is in degrees."""

from dataclasses import replace
import re

import numpy as np

from dgf_differentiator.cli.output import warn
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.messages.fields import ANGLES
from dgf_differentiator.recordings import Layout
from dgf_differentiator.signals.component import in_range
from dgf_differentiator.signals.degrees import DEGREES, beyond_radians, in_degrees

_IN_DEGREES = re.compile(
    rf'(.*[./])?({"|".join(ANGLES)})[\s_(\[]*(in )?(deg|degs|degrees?|°)[)\]]?', re.IGNORECASE
)


def with_implied_wrap(signal: Signal, layout: Layout, x: np.ndarray) -> Signal:
    """Return a signal that was given no `wrap`, with 360 and a warning if it is in degrees."""
    if layout.from_quaternion:
        return signal
    x = x[in_range(x, signal.given)]
    if _IN_DEGREES.fullmatch(layout.title.strip()):
        reason = f"the column '{layout.title}' is in degrees"
        signal = replace(signal, wrap_given=True)
    elif signal.given['wrap'] and beyond_radians(x).any() and in_degrees(x):
        reason = 'values beyond 2 pi are taken for degrees'
    else:
        return signal
    warn(
        f'{signal.selection.name}: {reason}, so it wraps at 360. '
        'Set wrap to that, to another period, or to 0.'
    )
    return signal.with_wrap(DEGREES)
