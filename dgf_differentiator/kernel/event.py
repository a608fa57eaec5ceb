"""What the screen makes of a sample. docs/ready.md has the table."""

from enum import IntEnum, auto


class Event(IntEnum):
    """In order of weight: where several axes share a verdict, the highest wins."""

    UNUSED = 0  # it never reached the screen, or it began a run
    EXPECTED = auto()
    OUTLIER = auto()  # it is expected, so the samples held before it were outliers
    HELD = auto()  # it is held back until the next samples decide
    NOISE = auto()
    STEP = auto()  # in the value alone; ready stays
    IMPACT = auto()
    REST = auto()  # stuck, which `repeats: rest` takes for standing still
    JUMP = auto()  # a step that drops ready
    UNEXPLAINED = auto()
    STUCK = auto()
