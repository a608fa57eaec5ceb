"""What a value that repeats means."""

from enum import IntEnum


class Rule(IntEnum):
    """The setting `repeats`."""

    KEEP = 0
    SKIP = 1
    FAULT = 2
    REST = 3
