"""Rigid motions with a known twist."""

import numpy as np
from scipy.spatial.transform import Rotation


def tumbling(t, spin=1.5, precession=1.0, tilt=1.2, frame='body'):
    """A top that spins about its own z while that circles the world's, on a rising helix.

    Returns position, quaternion, and the linear and angular velocity in `frame`.
    """
    t = np.atleast_1d(t)
    attitude = Rotation.from_euler(
        'ZXZ', np.column_stack([precession * t, tilt + 0 * t, spin * t])
    )
    position = np.column_stack([np.cos(t), np.sin(t), 0.3 * t])
    linear = attitude.inv().apply(np.column_stack([-np.sin(t), np.cos(t), 0.3 + 0 * t]))
    across = precession * np.sin(tilt)
    along = spin + precession * np.cos(tilt) + 0 * t
    angular = np.column_stack([across * np.sin(spin * t), across * np.cos(spin * t), along])
    if frame == 'world':
        linear, angular = attitude.apply(linear), attitude.apply(angular)
    return position, attitude.as_quat(), linear, angular


def fill_pose(message, t, sign=1, shift=0.0):
    """Write the tumbling pose at `t` into any message that holds one."""
    inner = message
    while not (hasattr(inner, 'position') or hasattr(inner, 'translation')):
        inner = getattr(inner, 'pose', None) or inner.transform
    p, q = (
        (inner.position, inner.orientation)
        if hasattr(inner, 'position')
        else (inner.translation, inner.rotation)
    )
    position, quaternion, *_ = tumbling(t)
    p.x, p.y, p.z = (position[0] + shift).tolist()
    q.x, q.y, q.z, q.w = (sign * quaternion[0]).tolist()
    if hasattr(message, 'child_frame_id'):
        message.child_frame_id = 'base_link'
    return message


def vectors(*messages):
    return [number for m in messages for number in (m.x, m.y, m.z)]
