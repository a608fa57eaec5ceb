"""Four columns that together hold a rotation, and three that hold a point."""

import math
import re
from statistics import median

from dgf_differentiator.recordings.cells import readings
from dgf_differentiator.recordings.names import without_unit, words

# The axis is a word of its own, as in q_x or orientation.x, or ends one, as in qx or QuatX.
_AXIS = re.compile(
    r'(?<![a-z])(?:q|quat|quaternion|ori|orientation|rot|rotation)?([wxyz])(?![a-z])',
    re.IGNORECASE,
)
_POINT_AXIS = re.compile(r'(?<![a-z])(?:p|t|pos|position)?([wxyz])(?![a-z])', re.IGNORECASE)


def find_quaternions(names: list[str]) -> dict[str, list[int]]:
    """Return the columns of x, y, z and w, under what their names have in common."""
    return _find(names, _AXIS, 'xyzw')


def find_points(names: list[str]) -> dict[str, list[int]]:
    """Likewise for x, y and z with no w."""
    return _find(names, _POINT_AXIS, 'xyz')


def _find(names: list[str], pattern: re.Pattern[str], axes: str) -> dict[str, list[int]]:
    groups: dict[tuple[str, ...], tuple[str, list[tuple[str, int]]]] = {}
    for index, name in enumerate(map(without_unit, names)):
        for match in pattern.finditer(name):
            label = (name[: match.start(1)].rstrip(' _./:-') + name[match.end(1) :]).strip(' _.')
            _, members = groups.setdefault(tuple(words(label)), (label, []))
            members.append((match[1].lower(), index))
    return {
        label: [dict(members)[axis] for axis in axes]
        for label, members in groups.values()
        if sorted(axis for axis, _ in members) == sorted(axes)
    }


def has_unit_length(columns: list[int], rows: list[list[str]]) -> bool:
    """Whether the numbers fit a rotation. They do not for a position beside a turn rate w."""
    lengths = []
    for row in rows:
        cells = [readings(row[index]) for index in columns if index < len(row)]
        if len(cells) == 4 and all(cells):
            lengths.append(math.hypot(*(min(abs(float(n)) for n in c.values()) for c in cells)))
    lengths = [length for length in lengths if length > 0]  # a tracker that has lost its target
    return not lengths or abs(median(lengths) - 1.0) < 0.05
