"""Why a signal is not ready, in words that point to the fix."""

import math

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
    Cause.ACCELERATION: 'motion that neither L nor the scatter explains',
    Cause.SPEED: 'a speed that came faster than L allows, and is far above any before',
    Cause.MAX_SPEED: 'a speed above the limit that is set',
    Cause.NOISE: 'noise far above what this sensor had while it was ready',
    Cause.DITHER: 'a value that turned constant, from a sensor that always dithers (it is frozen)',
    Cause.BACKLOG: 'a backlog that was stamped on arrival, after the link had stalled',
    Cause.RETUNED: 'a retune',
    Cause.RESET: 'a reset',
    Cause.LOST_MESSAGES: 'lost messages, which time_source: period cannot bridge',
    Cause.STALE: 'stale samples, delayed by more than timeout',
}

# What was measured against which limit, and what to do. {angular} makes a setting a rotation's.
_FIGURES = {
    Cause.SILENCE: 'the newest was {measured} s old, and timeout is {limit} s',
    Cause.GAP: 'it lasted {measured} s, and timeout is {limit} s',
    Cause.STALE: 'the delay was {measured} s, and timeout is {limit} s',
    Cause.BACKWARD: 'the stamp was {measured} s before the last',
    Cause.OUT_OF_RANGE: 'its size was {measured}, and the limit is {limit}',
    Cause.JUMP: 'it was {measured} off, and noise and {angular}L explain up to {limit}',
    Cause.CONTRADICTION: 'they need a noise of {measured}, and {angular}noise is {limit}',
    Cause.UNEXPLAINED: 'it was {measured} off, and noise and {angular}L explain up to {limit}',
    Cause.FROZEN: 'it must have moved by {measured}, and noise hides up to {limit}',
    Cause.NO_SIGNAL: 'the noise is {measured}, and the limit is {limit}',
    Cause.ACCELERATION: 'the acceleration was {measured}, and {angular}L is {limit}',
    Cause.SPEED: 'it was {measured}, and the limit was {limit}',
    Cause.MAX_SPEED: 'it was {measured}, and {angular}max_speed is {limit}',
    Cause.NOISE: 'it is {measured}, and the limit is {limit}',
    Cause.DITHER: '{measured} values in a row were equal, and the limit is {limit}',
    Cause.BACKLOG: 'the value moved by {measured} in a bunch of stamps that explains {limit}',
}
_STOPS = 'Check the sensor; if it really stops like this, set repeats: rest'
_ADVICE = {
    Cause.SILENCE: 'Check the driver, or raise timeout',
    Cause.GAP: 'Check the driver, or raise timeout',
    Cause.STALE: 'Check the load on the driver and the network, or raise timeout',
    Cause.RATE_CHANGE: 'Remove that setting if the rate really changes',
    Cause.LOST_MESSAGES: 'Use stamps, or time_source: steady',
    Cause.RIVALS: 'Remap one of them',
    Cause.BACKWARD: "Check the driver's stamps",
    Cause.REPEATED_STAMPS: "Check the driver's stamps",
    Cause.OUT_OF_RANGE: 'Check the sensor',
    Cause.JUMP: 'Check the sensor; if its jumps are corrections, set jumps: follow',
    Cause.CONTRADICTION: 'Check the sensor, or raise {angular}L or {angular}noise',
    Cause.UNEXPLAINED: 'Check the sensor, or raise {angular}L',
    Cause.FROZEN: _STOPS,
    Cause.NO_SIGNAL: 'Check the sensor, or raise T',
    Cause.ACCELERATION: 'Check the sensor, or raise {angular}L',
    Cause.SPEED: 'Check the sensor; if the motion is real, set {angular}max_speed',
    Cause.MAX_SPEED: 'Check the sensor, or raise {angular}max_speed',
    Cause.NOISE: (
        'Ready stays down while it lasts. If the sensor has really become noisier, call ~/reset, '
        'or set {angular}noise to a number'
    ),
    Cause.DITHER: _STOPS,
    Cause.BACKLOG: 'Stamp the samples when they are measured, or set time_source: steady',
}


def explain(cause: Cause, measured: float, limit: float, angular: bool) -> str:
    """Return a cause in words, with its figures if they are known, and what to do."""
    text = CAUSES[cause]
    if not math.isnan(measured):
        text += f': {_FIGURES[cause]}'
    if cause in _ADVICE:
        text += f'. {_ADVICE[cause]}'
    prefix = 'angular_' if angular else ''
    return text.format(measured=f'{measured:.3g}', limit=f'{limit:.3g}', angular=prefix)
