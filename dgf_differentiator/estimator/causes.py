"""Why a signal is not ready, in words that point to the fix."""

from dgf_differentiator.kernel.cause import Cause

_TWO_PUBLISHERS = 'two publishers send conflicting values'

CAUSES = {
    Cause.STARTED: 'start-up',
    Cause.SILENCE: 'no usable sample within timeout',
    Cause.GAP: 'a gap longer than timeout between stamps',
    Cause.BACKWARD: f'time going back (a bag looped, sim time was reset, or {_TWO_PUBLISHERS})',
    Cause.REPEATED_STAMPS: (
        f'stamps that repeat with different values (the clock has stopped, or {_TWO_PUBLISHERS})'
    ),
    Cause.OUT_OF_RANGE: 'a value out of range',
    Cause.JUMP: (
        f'a jump in the value (a re-homed sensor, {_TWO_PUBLISHERS}, a glitch, '
        'or L is far too small)'
    ),
    Cause.CONTRADICTION: (
        'data that contradict L and noise '
        f'(L, noise or jerk is too small, the value jumped, or {_TWO_PUBLISHERS})'
    ),
    Cause.UNEXPLAINED: (
        'motion that neither L nor the scatter explains '
        f'(L or jerk is too small, {_TWO_PUBLISHERS}, or the noise needs smoothing: true)'
    ),
    Cause.FROZEN: (
        'a value that turned constant where that would contradict L and noise '
        '(the sensor is frozen, occluded or at its limit)'
    ),
    Cause.RATE_CHANGE: 'stamps that fit no steady rate, which time_source: steady needs',
    Cause.FRAME_CHANGE: 'a change of frame',
    Cause.LIST_CHANGE: "a change of the list's length, so that an index may mean another thing",
    Cause.RIVALS: f'values that alternate as when {_TWO_PUBLISHERS}',
    Cause.NOT_RADIANS: 'values beyond 2 pi, which show that the angle is in degrees',
    Cause.NO_SIGNAL: (
        'noise that would take many times T to average out (the values are no measurement, '
        f'{_TWO_PUBLISHERS}, or L or T is far too small)'
    ),
    Cause.RETUNED: 'a retune',
    Cause.RESET: 'a reset',
    Cause.LOST_MESSAGES: 'lost messages, which time_source: period cannot bridge',
    Cause.STALE: 'stale samples, delayed by more than timeout',
}
