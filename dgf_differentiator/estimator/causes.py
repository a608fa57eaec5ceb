"""Why a signal is not ready, in words that point to the fix."""

from dgf_differentiator.kernel.cause import Cause

_TWO_PUBLISHERS = 'two publishers send conflicting values'

CAUSES = {
    Cause.STARTED: 'start-up',
    Cause.SILENCE: 'no usable sample within timeout',
    Cause.GAP: 'a gap longer than timeout between stamps',
    Cause.BACKWARD: f'time going back (a bag looped, sim time was reset, or {_TWO_PUBLISHERS})',
    Cause.REPEATED_STAMPS: (
        'stamps that repeat with different values '
        f'(the clock is paused or coarser than the data, or {_TWO_PUBLISHERS})'
    ),
    Cause.OUT_OF_RANGE: 'a value out of range',
    Cause.JUMP: (
        f'a jump in the value (a re-homed sensor, {_TWO_PUBLISHERS}, L is far too small, '
        'or the data are noisy and noise is unset)'
    ),
    Cause.CONTRADICTION: (
        'data that contradict L and noise '
        f'(one of them is too small, the value jumped, or {_TWO_PUBLISHERS})'
    ),
    Cause.RETUNED: 'a retune',
    Cause.RESET: 'a reset',
    Cause.LOST_MESSAGES: 'lost messages, which time_source: period cannot bridge',
    Cause.STALE: 'stale samples, delayed by more than timeout',
}
