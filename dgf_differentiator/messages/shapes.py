"""What a field points at, which decides what kind of signal it is, and its numbers."""

from enum import Enum
import math
from typing import Any

from dgf_differentiator.messages.fields import Field, names_beside

Frames = tuple[str, str]  # the parent and the child; empty where the message does not say


class Shape(Enum):
    """The kinds of signal."""

    NUMBER = 'a number'
    ARRAY = 'an array'
    JOINTS = 'an array with names'
    POSE = 'a pose'
    POINT = 'a point'
    ROTATION = 'a quaternion'


def shape_of(field: Field, message: Any) -> Shape | None:
    """Return the shape, or None if it lies in a list that this message lacks.

    Raises `FieldError` if the field is none of them.
    """
    item = field.item(message)
    if item is None:
        return None
    if _is_array(item):
        return Shape.ARRAY if names_beside(field.parent) is None else Shape.JOINTS
    if field.every:
        raise field.error(message)
    position, orientation = halves(item)
    if position is not None:
        return Shape.POINT if orientation is None else Shape.POSE
    if orientation is not None:
        return Shape.ROTATION
    field.read(message)
    return Shape.NUMBER


def number_of(field: Field, message: Any) -> float | None:
    """Read a number. A range finder's reading at or beyond its own limits is NaN."""
    value = field.read(message)
    if value is not None and field.path == 'range' and hasattr(message, 'max_range'):
        low, high = message.min_range, message.max_range
        if low < high and not low < value < high:
            return math.nan
    return value


def halves(item: Any) -> tuple[Any, Any]:
    """Return the position (x, y, z) and the orientation (x, y, z, w); None for a missing one."""
    if hasattr(item, 'z') and hasattr(item, 'x') and hasattr(item, 'y'):
        if hasattr(item, 'w'):
            return None, _quaternion(item)
        return _point(item), None
    for position, orientation in (('position', 'orientation'), ('translation', 'rotation')):
        if hasattr(getattr(item, orientation, None), 'w') and hasattr(item, position):
            return _point(getattr(item, position)), _quaternion(getattr(item, orientation))
    inner = getattr(item, 'pose', None) or getattr(item, 'transform', None)
    return (None, None) if inner is None else halves(inner)


def frames_of(field: Field, message: Any) -> Frames:
    """Return the frames of what `field` has just found in `message`."""
    owner = message if field.element is None else field.element
    frame = getattr(getattr(owner, 'header', None), 'frame_id', '')
    if hasattr(owner, 'angular_velocity'):  # an Imu's header names the sensor, not the world
        return '', frame
    return frame, getattr(owner, 'child_frame_id', '')


def pose_covariance(field: Field, item: Any) -> Any:
    """Return the covariance that comes with the pose `item`, or None."""
    found = getattr(item, 'covariance', getattr(field.parent, 'covariance', None))
    return found if found is not None and len(found) == 36 else None


def _point(item: Any) -> tuple[float, float, float]:
    return float(item.x), float(item.y), float(item.z)


def _quaternion(item: Any) -> tuple[float, float, float, float]:
    return float(item.x), float(item.y), float(item.z), float(item.w)


def _is_array(item: Any) -> bool:
    """Numbers come in an array.array or an ndarray, and text and messages in a list."""
    return hasattr(item, 'tolist') and hasattr(item, '__len__')
