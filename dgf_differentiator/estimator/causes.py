"""Why a signal is not ready, in words that point to the fix."""

from dgf_differentiator.kernel import layout

_TWO_PUBLISHERS = 'two publishers send conflicting values'

CAUSES = {
    layout.STARTED: 'start-up',
    layout.SILENCE: 'no usable sample within timeout',
    layout.GAP: 'a gap longer than timeout between stamps',
    layout.BACKWARD: f'time going back (a bag looped, sim time was reset, or {_TWO_PUBLISHERS})',
    layout.REPEATED_STAMPS: (
        'stamps that repeat with different values '
        f'(the clock is paused or coarser than the data, or {_TWO_PUBLISHERS})'
    ),
    layout.OUT_OF_RANGE: 'a value out of range',
    layout.JUMP: (
        f'a jump in the value (a re-homed sensor, {_TWO_PUBLISHERS}, L is far too small, '
        'or the data are noisy and noise is unset)'
    ),
    layout.CONTRADICTION: (
        'data that contradict L and noise '
        f'(one of them is too small, the value jumped, or {_TWO_PUBLISHERS})'
    ),
    layout.RETUNED: 'a retune',
    layout.RESET: 'a reset',
    layout.LOST_MESSAGES: 'lost messages, which time_source: period cannot bridge',
    layout.STALE: 'stale samples, delayed by more than timeout',
}
