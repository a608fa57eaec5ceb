"""Columns that together hold an array, a point, a quaternion or a pose."""

import posixpath
import re

from dgf_differentiator.errors import InputError
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings.columns import COLUMNS_HINT, Columns
from dgf_differentiator.recordings.components import Components
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import POSE_LABELS, Selection
from dgf_differentiator.recordings.names import without_unit, words
from dgf_differentiator.recordings.quaternions import (
    find_points,
    find_quaternions,
    has_unit_length,
)

_HALVES = ('position', 'orientation'), ('translation', 'rotation')
_POSITIONS = {'position', 'pos', 'p', 'translation', 't'}


def find_group(
    columns: Columns, selection: Selection, sample: list[Row], bodies: dict[str, Components]
) -> Components | None:
    """Return the columns of a field that is more than one number, or None.

    `bodies` are those that the file's format names.
    """
    field, topic = selection.field, selection.topic
    if field.endswith('[*]'):
        return _array(columns.names, field.removesuffix('[*]'), topic)
    if (selection.by_name and field == 'data') or columns.path(topic, field) is not None:
        return None
    named = [body for name, body in bodies.items() if words(name) == words(field)]
    poses = [body for body in bodies.values() if body.shape is Shape.POSE and field == 'pose']
    if len(known := named or poses) == 1:
        return known[0]
    found = _pose(columns, topic, field) or _half(columns, topic, field, sample)
    if not found and words(field)[-1:] in (['pose'], ['transform']) and '[' not in field:
        found = _only_pose(columns.names, sample)
    shapes = {len(labels): shape for shape, labels in POSE_LABELS.items()}
    if shape := shapes.get(len(found)):
        return Components(shape, dict(zip(POSE_LABELS[shape], found, strict=True)))
    return None


def offered(names: list[str], sample: list[Row]) -> list[str]:
    """Return fields that stand for several columns."""
    arrays = [name for name in ('position', 'pos', 'q') if len(_elements(names, name, None)) > 1]
    points, rotations = find_points(names), _rotations(names, sample)
    whole = [label for label in [*points, *rotations] if label]
    whole += ['position'] * ('' in points and 'position' not in [*names, *whole])
    pose = ['pose'] if _only_pose(names, sample) else []
    return [*(f'{name}[*]' for name in arrays if name not in whole), *whole, *pose]


def _array(names: list[str], array: str, topic: str | None) -> Components:
    found = _elements(names, array, topic)
    if not found:
        raise InputError(
            f"no columns are named like '{array}[*]': {array}[KEY], {array}_KEY or KEY_{array}. "
            f'Give --field once for each of: {abridge(list(filter(None, names)))}.{COLUMNS_HINT}'
        )
    keys = [key for key, _ in found]
    if len(set(keys)) < len(keys):
        twice = abridge([names[index] for key, index in found if keys.count(key) > 1])
        raise InputError(f"'{array}[*]' is ambiguous among {twice}. Give --topic, or name each.")
    return Components(Shape.ARRAY if all(map(str.isdecimal, keys)) else Shape.JOINTS, dict(found))


def _elements(names: list[str], array: str, topic: str | None) -> list[tuple[str, int]]:
    """Return key and column of each name that joins `array` to a key, before it or after."""
    stem = r'[\W_]+'.join(map(re.escape, words(array)))
    start = r'(?:field\.|/.*/)?'
    patterns = [
        rf'{start}{stem}\[([^\]]+)\](?:\s*[(\[].*)?',
        rf'{start}{stem}[\W_]*(\d+)',
        rf'{stem}[\W_]+(.+)',
        rf'[-\s]*(.+?)[\W_]+{stem}',
    ]
    own = f'/{(topic or "").strip("/")}/'
    for pattern in patterns:
        found = [
            (match[1], index)
            for index, name in enumerate(names)
            if not (topic and name.startswith('/')) or own in name
            if (match := re.fullmatch(pattern, _bare(name, pattern == patterns[0]), re.IGNORECASE))
        ]
        if found:
            return _without_topic(found, own)
    return []


def _without_topic(found: list[tuple[str, int]], topic: str) -> list[tuple[str, int]]:
    """PlotJuggler puts the topic before each joint."""
    if not all(key.startswith('/') for key, _ in found):
        return found
    shared = posixpath.commonpath([posixpath.dirname(key) for key, _ in found]).rstrip('/') + '/'
    cut = shared.index(topic) + len(topic) if topic in shared else len(shared)
    return [(key[cut:], index) for key, index in found]


def _bare(name: str, keep_brackets: bool) -> str:
    return name if keep_brackets else without_unit(name)


def _axes(columns: Columns, topic: str | None, stem: str, axes: str) -> list[int]:
    found = [columns.path(topic, f'{stem}.{axis}') for axis in axes]
    return [] if None in found else [index for index in found if index is not None]


def _pose(columns: Columns, topic: str | None, field: str) -> list[int]:
    stems = [(topic, field + inner) for inner in ('', '.pose', '.transform')]
    if key := re.fullmatch(r'transforms\[(.+)\](\.transform)?', field):
        stems.append((None, key[1]))  # PlotJuggler has /tf/PARENT/CHILD/translation/x
    for where, stem in stems:
        for position, orientation in _HALVES:
            point = _axes(columns, where, f'{stem}.{position}', 'xyz')
            if point and (turn := _axes(columns, where, f'{stem}.{orientation}', 'xyzw')):
                return point + turn
    return []


def _half(columns: Columns, topic: str | None, field: str, sample: list[Row]) -> list[int]:
    if turn := columns.quaternion(topic, field):
        return turn if has_unit_length(turn, sample) else turn[:3]
    points = find_points(columns.names)
    named = next((parts for label, parts in points.items() if words(label) == words(field)), [])
    bare = points.get('', []) if field.lower() in ('position', 'pos', 'point', 'xyz') else []
    return _axes(columns, topic, field, 'xyz') or named or bare


def _rotations(names: list[str], sample: list[Row]) -> dict[str, list[int]]:
    found = find_quaternions(names).items()
    return {label: parts for label, parts in found if has_unit_length(parts, sample)}


def _only_pose(names: list[str], sample: list[Row]) -> list[int]:
    """Return the file's position and quaternion, if it has exactly one of each."""
    turns = list(_rotations(names, sample).values())
    points = [
        parts
        for label, parts in find_points(names).items()
        if not label or _POSITIONS & set(words(label))
    ]
    return points[0] + turns[0] if len(points) == len(turns) == 1 else []
