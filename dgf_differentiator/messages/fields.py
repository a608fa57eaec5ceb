"""Paths to numbers inside messages. They work alike on rclpy's messages and on a bag's."""

from collections.abc import Iterator
import dataclasses
import math
from numbers import Integral, Real
import re
from typing import Any

from dgf_differentiator.errors import InputError, SettingError, suggestion

ANGLES = ('roll', 'pitch', 'yaw')
_STEP = r'([A-Za-z_]\w*)(?:\[([^\]]+)\])?'
_NAME_LISTS = ('name', 'joint_names', 'names')
_KEYS = ('name', 'child_frame_id', 'id')
_MOST_LISTED = 40


class FieldError(InputError):
    """A message has no number at the given path."""


class Field:
    """A path such as ``a.b``, ``a[3]``, ``position[elbow]``, ``bodies[drone].pose`` or ``a[*]``.

    Attributes
    ----------
    every : bool
        Whether the path ends in ``[*]``. It then leads to the array.
    keyed : bool
        Whether it has picked a list's element by that element's own name.
    last_name : str
        The last name in the path, without its index.
    parent : Any
        What held the item that `item` last found.
    element : Any
        The innermost list element with a header on the way there, or None.
    lengths : tuple
        The lengths of the lists that an index went into on the way there.
    short : bool
        Whether `item` last found nothing because an array had fewer values than names.
    """

    def __init__(self, path: str, setting: str = 'field') -> None:
        """Parse `path`, or raise `SettingError` about `setting`."""
        self.path = path
        self.every = path.endswith('[*]')
        plain = path.removesuffix('[*]')
        if not re.fullmatch(rf'{_STEP}(\.{_STEP})*', path) or '[*]' in plain:
            raise SettingError(
                f'{setting} is {path!r}, but must look like a.b, a[3], position[joint_name] '
                'or position[*].'
            )
        self._steps = [(name, _key(key)) for name, key in re.findall(_STEP, plain)]
        is_angle = self._steps[-1] in [(angle, None) for angle in ANGLES] and not self.every
        self._angle = self._steps.pop()[0] if is_angle else ''
        self.last_name = self._steps[-1][0] if self._steps and not is_angle else self._angle
        self._index = 0
        self.keyed = self.short = False
        self.parent: Any = None
        self.element: Any = None
        self.lengths: tuple[int, ...] = ()

    def read(self, message: Any) -> float | None:
        """Return the number, or None if an array is too short or lacks the joint.

        Raises `FieldError` if no message of this type can have a number there.
        """
        item = self.item(message)
        if type(item) is float or item is None:
            return item
        try:
            return _number(item)
        except TypeError:
            raise self.error(message) from None

    def item(self, message: Any) -> Any:
        """Like `read`, but return whatever the path leads to."""
        item = parent = message
        self.element, self.lengths, self.short = None, (), False
        try:
            for name, key in self._steps:
                parent, item = item, getattr(item, name)
                if key is None:
                    continue
                if isinstance(item, str):
                    raise TypeError
                if isinstance(key, int):
                    self.lengths += (len(item),)
                index = key if isinstance(key, int) else self._find(key, item, parent, message)
                if index >= len(item):
                    return None
                item = item[index]
                if type(item) is not float and hasattr(item, 'header'):
                    self.element = item
            self.parent = parent
            return _angle(item, self._angle) if self._angle else item
        except (AttributeError, TypeError):
            raise self.error(message) from None

    def error(self, message: Any) -> FieldError:
        """Return the error that lists what `message` has instead."""
        offered = list_fields(message)
        kind = type(message).__name__.replace('__', '/')
        return FieldError(
            f"{kind} has no numeric field '{self.path}'.{suggestion(self.path, offered)} "
            f'It has: {abridge(offered) or "no numeric field"}.'
        )

    def _find(self, key: str, items: Any, parent: Any, message: Any) -> float:
        names = getattr(parent, 'name', None)
        if not isinstance(names, list):
            names = self._names(items, parent, message)
        if self._index >= len(names) or names[self._index] != key:
            if key not in names:
                return math.inf
            self._index = names.index(key)
        if len(items) < len(names):  # nothing says which names the values belong to
            self.short = len(items) > 0
            return math.inf
        return self._index

    def _names(self, items: Any, *owners: Any) -> list[str]:
        """Return the key of each item: its own, or its entry in a list of names beside it."""
        if isinstance(items, list) and (keys := element_keys(items)) is not None:
            self.keyed = True
            return keys
        if (names := names_beside(*owners)) is None:
            raise TypeError
        return names


def names_beside(*owners: Any) -> list[str] | None:
    """Return the first list of joint names that one of `owners` has."""
    found = (getattr(owner, name, None) for owner in owners for name in _NAME_LISTS)
    return next((names for names in found if isinstance(names, list)), None)


def element_keys(items: list[Any]) -> list[str] | None:
    """Return what each message in a list is called, or None if they have no names."""
    for key in _KEYS:
        if not items or isinstance(getattr(items[0], key, None), str | Integral):
            names = [str(getattr(item, key)) for item in items]
            return [name.lstrip('/') for name in names] if key == 'child_frame_id' else names
    return None


def _key(text: str) -> int | str | None:
    """Digits are an index; anything else, or anything in quotes, is a name."""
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


def _quoted(key: str) -> str:
    return f'"{key}"' if key.isdecimal() else key


def _walk(item: Any, prefix: str) -> Iterator[str]:
    members = _members(item)
    joints = names_beside(item)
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
            keys = element_keys(list(value)) or joints or []
            for key, element in zip(
                map(_quoted, keys) if any(keys) else ['0'], value, strict=False
            ):
                yield from _walk(element, f'{path}[{key}].')
        elif joints and len(joints) == len(value):
            yield from (f'{path}[{joint}]' for joint in joints)
        elif not isinstance(value[0], str):
            yield f'{path}[0..{len(value) - 1}]'
    if sorted(members) == ['w', 'x', 'y', 'z']:
        yield from (prefix + angle for angle in ANGLES)
