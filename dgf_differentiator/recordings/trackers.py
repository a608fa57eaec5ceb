"""What the formats of pose trackers say beyond their columns' names."""

from itertools import groupby

from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings.components import DEGREE, Components
from dgf_differentiator.recordings.dialect import Dialect
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import POSE_LABELS
from dgf_differentiator.recordings.quaternions import has_unit_length


def bodies(layout: Dialect) -> dict[str, Components]:
    """Return the poses and points that a known format holds, by name."""
    if layout.heading:
        rows = layout.heading.rows
        return _motive(rows) if len(rows) >= 5 and rows[0][0] == 'Format Version' else {}
    if (
        layout.separator == ' '
        and layout.width == 8
        and has_unit_length([4, 5, 6, 7], layout.sample)
    ):  # the TUM format: time tx ty tz qx qy qz qw
        index = {label: 1 + i for i, label in enumerate(POSE_LABELS[Shape.POSE])}
        shapes = {'pose': Shape.POSE, 'position': Shape.POINT, 'orientation': Shape.ROTATION}
        return {
            name: Components(shape, {label: index[label] for label in POSE_LABELS[shape]})
            for name, shape in shapes.items()
        }
    return {}


def _motive(rows: list[Row]) -> dict[str, Components]:
    """Read OptiTrack Motive's header: settings, type, name, ID, quantity and axis.

    Euler angles are in degrees, about the body's axes. A marker that stands twice, as its rigid
    body expects it and as it was measured, is the second.
    """
    settings = dict(zip(rows[0][::2], rows[0][1::2], strict=False))
    order = settings.get('Rotation Type', '').lower()
    titles = list(enumerate(zip(rows[1], rows[2], rows[-2], rows[-1], strict=False)))[2:]
    found = {}
    for (_, name), own in groupby(titles, key=lambda title: title[1][:2]):
        axes = {(quantity, axis.lower()): index for index, (_, _, quantity, axis) in own}
        point = {a: axes['Position', a] for a in 'xyz' if ('Position', a) in axes}
        turn = {a: axes['Rotation', a] for a in 'xyzw' if ('Rotation', a) in axes}
        if len(point) < 3:
            continue
        if len(turn) == 4:
            found[name] = Components(Shape.POSE, point | {f'q{a}': i for a, i in turn.items()})
        elif sorted(turn) == sorted(order) == ['x', 'y', 'z']:
            angles = tuple(('xyz'.index(axis), turn[axis], DEGREE) for axis in order)
            found[name] = Components(Shape.POSE, point, angles)
        else:
            found[name] = Components(Shape.POINT, point)
    return found
