"""A point, a pose or joints from columns that `--columns`, or a tracker's format, names."""

from collections.abc import Callable
from dataclasses import dataclass
import math
import re

from dgf_differentiator.errors import InputError
from dgf_differentiator.kernel.rotations import IDENTITY, turned
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings.columns import Columns, Reader
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import POSE_LABELS

_POINT, _QUATERNION = POSE_LABELS[Shape.POINT], POSE_LABELS[Shape.ROTATION]
_EULER = {'yaw': 2, 'pitch': 1, 'roll': 0}  # in the order of ROS, each with its axis
_DEGREES = re.compile(r'(?<![a-z])deg(s|rees?)?\b|°', re.IGNORECASE)
DEGREE = math.radians(1.0)


@dataclass(frozen=True)
class Components:
    """Where the numbers of one signal are.

    Attributes
    ----------
    columns : dict
        The column of each joint, or of some of `POSE_LABELS`. A position's other axes are 0.
    angles : tuple
        Euler angles that stand in for a quaternion, each about an axis of the body as it has
        turned so far: the axis (0 for x), the column, and radians per unit.
    """

    shape: Shape
    columns: dict[str, int]
    angles: tuple[tuple[int, int, float], ...] = ()

    def readers(self, cell: Callable[[int], Reader]) -> dict[str, Reader]:
        """Return each component's reader; `cell` makes one column's."""
        found = {label: cell(index) for label, index in self.columns.items()}
        if self.angles:
            found |= _quaternion([(axis, cell(index), unit) for axis, index, unit in self.angles])
        first = next(iter(found.values()))

        def zero(row: Row) -> float | None:
            return None if first(row) is None else 0.0

        return {label: found.get(label, zero) for label in POSE_LABELS.get(self.shape, found)}


def from_flag(text: str, columns: Columns) -> Components:
    """Return what the text of `--columns` describes."""
    found: dict[str, int] = {}
    in_degrees = set()
    for pair in re.split(r',(?=[^,=]*=)', text):  # a column's name may hold a comma
        key, _, name = (part.strip() for part in pair.partition('='))
        if key.lower().removesuffix('_deg') in _EULER and key.lower().endswith('_deg'):
            in_degrees.add(key := key.lower().removesuffix('_deg'))
        if key.lower() in (*_POINT, *_QUATERNION, *_EULER):
            key = key.lower()
        if not (key and name) or key in found:
            raise InputError(
                f"--columns has '{pair}', but takes KEY=COLUMN once for each key, "
                'as in x=tx,y=ty,z=3.'
            )
        if key == 'time':
            raise InputError(f'--columns names only the signal. Give --time {name}.')
        found[key] = columns.require(name, '--columns')
    point, quaternion, euler = (found.keys() & keys for keys in (_POINT, _QUATERNION, _EULER))
    if not (point or quaternion or euler):
        return Components(Shape.JOINTS, found)
    if found.keys() - point - (quaternion or euler) or len(quaternion) not in (0, 4):
        raise InputError(
            f'--columns has the keys {", ".join(found)}. A pose takes any of x, y and z, with '
            'either all of qx, qy, qz and qw, or any of roll, pitch and yaw. '
            'Joints take other keys.'
        )
    in_degrees |= {key for key in euler if _DEGREES.search(columns.names[found[key]])}
    angles = tuple(
        (axis, found.pop(key), DEGREE if key in in_degrees else 1.0)
        for key, axis in _EULER.items()
        if key in euler
    )
    turns = bool(quaternion or euler)
    shape = Shape.POSE if point and turns else Shape.ROTATION if turns else Shape.POINT
    return Components(shape, found, angles)


def _quaternion(angles: list[tuple[int, Reader, float]]) -> dict[str, Reader]:
    """Return the readers of a quaternion, which is worked out once for each row."""
    last: Row = []
    numbers: tuple[float | None, ...] = ()

    def attitude(row: Row) -> tuple[float | None, ...]:
        q = IDENTITY
        for axis, read, unit in angles:
            if (angle := read(row)) is None or not math.isfinite(angle):
                return (None if angle is None else math.nan,) * 4
            angle *= unit
            q = turned(q, (angle * (axis == 0), angle * (axis == 1), angle * (axis == 2)))
        return q

    def part(index: int) -> Reader:
        def read(row: Row) -> float | None:
            nonlocal last, numbers
            if row is not last:
                last, numbers = row, attitude(row)
            return numbers[index]

        return read

    return {label: part(index) for index, label in enumerate(_QUATERNION)}
