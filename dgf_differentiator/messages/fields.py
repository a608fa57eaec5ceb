"""Paths to numbers inside messages. They work alike on rclpy's messages and on a bag's."""

from collections.abc import Iterator
import dataclasses
import math
from numbers import Real
import re
from typing import Any

from dgf_differentiator.errors import InputError, SettingError, suggestion

ANGLES = ('roll', 'pitch', 'yaw')
_STEP = r'([A-Za-z_]\w*)(?:\[([^\]]+)\])?'
_NAME_LISTS = ('name', 'joint_names', 'names')
_MOST_LISTED = 40


class FieldError(InputError):
    """A message has no number at the given path."""


class Field:
    """A path such as ``a.b``, ``a[3]``, ``position[elbow]`` or ``orientation.yaw``."""

    def __init__(self, path: str) -> None:
        """Parse `path`, or raise `SettingError`."""
        if not re.fullmatch(rf'{_STEP}(\.{_STEP})*', path):
            raise SettingError(
                f'field is {path!r}, but must look like a.b, a[3] or position[joint_name].'
            )
        self.path = path
        self._steps = [(name, _key(key)) for name, key in re.findall(_STEP, path)]
        self._angle = self._steps[-1][0] if self._steps[-1] in [(a, None) for a in ANGLES] else ''
        if self._angle:
            self._steps.pop()
        self._name_list = 'name'
        self._index = 0

    def read(self, message: Any) -> float | None:
        """Return the number, or None if an array is too short or lacks the joint.

        Raises `FieldError` if no message of this type can have a number there.
        """
        item = message
        try:
            for name, key in self._steps:
                parent, item = item, getattr(item, name)
                if key is None:
                    continue
                if isinstance(item, str):
                    raise TypeError
                index = key if isinstance(key, int) else self._find(key, parent, message)
                if index >= len(item):
                    return None
                item = item[index]
            if self._angle:
                item = _angle(item, self._angle)
            return item if type(item) is float else _number(item)
        except (AttributeError, TypeError):
            raise self._error(message) from None

    def _find(self, joint: str, parent: Any, message: Any) -> float:
        names = getattr(parent, self._name_list, None)
        if not isinstance(names, list):
            names = self._names(parent, message)
        if self._index >= len(names) or names[self._index] != joint:
            if joint not in names:
                return math.inf
            self._index = names.index(joint)
        return self._index

    def _names(self, *owners: Any) -> list[str]:
        for owner in owners:
            for self._name_list in _NAME_LISTS:
                if isinstance(names := getattr(owner, self._name_list, None), list):
                    return names
        raise TypeError

    def _error(self, message: Any) -> FieldError:
        offered = list_fields(message)
        kind = type(message).__name__.replace('__', '/')
        return FieldError(
            f"{kind} has no numeric field '{self.path}'.{suggestion(self.path, offered)} "
            f'It has: {abridge(offered) or "no numeric field"}.'
        )


def _key(text: str) -> int | str | None:
    """Digits are an index; anything else, or anything in quotes, is a joint's name."""
    text = text.strip()
    if re.fullmatch(r'-\d+', text):
        raise SettingError(f'field has the index {text}, but indices count from 0 upward.')
    return int(text) if re.fullmatch(r'[0-9]+', text) else text.strip('\'"') or None


def _number(item: Any) -> float:
    if isinstance(item, bytes) and len(item) == 1:
        return float(item[0])
    if isinstance(item, Real) or type(item).__name__ in ('bool', 'bool_'):
        return float(item)
    raise TypeError


def _angle(item: Any, angle: str) -> Any:
    """Return a real field of that name, or else the quaternion's angle about fixed x, y, z."""
    if hasattr(item, angle):
        return getattr(item, angle)
    x, y, z, w = float(item.x), float(item.y), float(item.z), float(item.w)
    norm = x * x + y * y + z * z + w * w
    if not 0.0 < norm < math.inf:
        return math.nan
    if angle == 'yaw':
        return math.atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)
    if angle == 'roll':
        return math.atan2(2.0 * (w * x + y * z), w * w - x * x - y * y + z * z)
    return math.asin(max(-1.0, min(1.0, 2.0 * (w * y - x * z) / norm)))


def header_stamp(message: Any) -> int | None:
    """Return the header's stamp in nanoseconds, or None if the message has no header."""
    try:
        stamp = message.header.stamp
        return stamp.sec * 1_000_000_000 + stamp.nanosec
    except AttributeError:
        return None


def list_fields(message: Any) -> list[str]:
    """Return the paths to the numbers in `message`."""
    return list(_walk(message, ''))


def abridge(names: list[str]) -> str:
    """Join names for an error message, cutting a long list short."""
    more = f' and {len(names) - _MOST_LISTED} more' if len(names) > _MOST_LISTED else ''
    return ', '.join(names[:_MOST_LISTED]) + more


def _members(item: Any) -> list[str]:
    if hasattr(item, 'get_fields_and_field_types'):
        return list(item.get_fields_and_field_types())
    if dataclasses.is_dataclass(item):  # a bag's message, whose constants have defaults
        return [f.name for f in dataclasses.fields(item) if f.default is dataclasses.MISSING]
    return []


def _walk(item: Any, prefix: str) -> Iterator[str]:
    members = _members(item)
    joints = next((v for n in _NAME_LISTS if isinstance(v := getattr(item, n, 0), list)), None)
    for name in members:
        value, path = getattr(item, name), prefix + name
        if name == 'header' or isinstance(value, str) or value is joints:
            continue
        if _members(value):
            yield from _walk(value, f'{path}.')
        elif not hasattr(value, '__len__') or isinstance(value, bytes):
            yield path
        elif len(value) == 0:
            yield f'{path}[{"INDEX" if joints is None else "NAME"}]'
        elif _members(value[0]):
            yield from _walk(value[0], f'{path}[0].')
        elif joints and len(joints) == len(value):
            yield from (f'{path}[{joint}]' for joint in joints)
        elif not isinstance(value[0], str):
            yield f'{path}[0..{len(value) - 1}]'
    if sorted(members) == ['w', 'x', 'y', 'z']:
        yield from (prefix + angle for angle in ANGLES)
