"""What a field points at, which decides what kind of signal it is, and its numbers."""

from enum import Enum
from typing import Any

from dgf_differentiator.messages.fields import Field, names_beside
from dgf_differentiator.messages.validity import OUT_OF_LIMITS

Frames = tuple[str, str]  # the parent and the child; empty where the message does not say


class Shape(Enum):
    """The kinds of signal."""

    NUMBER = 'a number'
    ARRAY = 'an array'
    JOINTS = 'an array with names'
    POSE = 'a pose'
    POINT = 'a point'
    ROTATION = 'a quaternion'


POSES = Shape.POSE, Shape.POINT, Shape.ROTATION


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
    """Read a number. A range finder's reading outside its own limits is an `Invalid`."""
    value = field.read(message)
    if value is not None and field.last_name in ('range', 'ranges'):
        return _within_limits(field.parent, [value])[0]
    return value


def elements_of(field: Field, array: Any) -> list[float]:
    """Return the numbers in the array that `field` has just found, likewise."""
    values = list(map(float, array.tolist()))
    if field.last_name == 'data':  # a MultiArray may start with padding
        return values[getattr(getattr(field.parent, 'layout', None), 'data_offset', 0) :]
    return _within_limits(field.parent, values) if field.last_name == 'ranges' else values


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


def frames_of(owner: Any, path: str, shape: Shape | None) -> Frames:
    """Return the frames of the field `path` in `owner`, the nearest message with a header.

    The first frame of a point or a vector is the one whose axes it is given in.
    """
    frame = getattr(getattr(owner, 'header', None), 'frame_id', '')
    child = getattr(owner, 'child_frame_id', '')
    if shape is Shape.ROTATION and hasattr(owner, 'angular_velocity'):
        return '', frame  # an Imu's header names the sensor, not the world
    if 'twist' in path.split('.') and hasattr(owner, 'child_frame_id'):
        return child, child  # an Odometry's twist is in the body's frame
    return frame, child


def pose_covariance(field: Field, item: Any) -> Any:
    """Return the 6 × 6 covariance that comes with the pose `item`, or None."""
    found: Any = getattr(item, 'covariance', getattr(field.parent, 'covariance', None))
    return found if _is_array(found) and len(found) == 36 else None


def _within_limits(sensor: Any, values: list[float]) -> list[float]:
    """Mark ranges beyond a LaserScan's limits, and those at a Range's too: there it saturates."""
    low, high = getattr(sensor, 'range_min', 0), getattr(sensor, 'range_max', 0)
    if low < high:
        return [x if low <= x <= high else OUT_OF_LIMITS for x in values]
    low, high = getattr(sensor, 'min_range', 0), getattr(sensor, 'max_range', 0)
    return [x if low < x < high else OUT_OF_LIMITS for x in values] if low < high else values


def _point(item: Any) -> tuple[float, float, float]:
    return float(item.x), float(item.y), float(item.z)


def _quaternion(item: Any) -> tuple[float, float, float, float]:
    return float(item.x), float(item.y), float(item.z), float(item.w)


def _is_array(item: Any) -> bool:
    """Numbers come in an array.array or an ndarray, and text and messages in a list."""
    return hasattr(item, 'tolist') and hasattr(item, '__len__')
