"""Why a signal's countdown last started."""

from enum import IntEnum, auto


class Cause(IntEnum):
    """`estimator.causes` puts each into words."""

    STARTED = 0
    SILENCE = auto()
    GAP = auto()
    BACKWARD = auto()
    REPEATED_STAMPS = auto()
    OUT_OF_RANGE = auto()
    JUMP = auto()
    CONTRADICTION = auto()
    RETUNED = auto()
    RESET = auto()
    LOST_MESSAGES = auto()
    STALE = auto()
    UNEXPLAINED = auto()
    FROZEN = auto()
    RATE_CHANGE = auto()
    FRAME_CHANGE = auto()
    LIST_CHANGE = auto()
    RIVALS = auto()
    NOT_RADIANS = auto()
    NO_SIGNAL = auto()
    ACCELERATION = auto()
    SPEED = auto()
    MAX_SPEED = auto()
    NOISE = auto()
    DITHER = auto()
    BACKLOG = auto()
