"""Rigid motions with a known twist."""

import numpy as np
from scipy.spatial.transform import Rotation


def tumbling(t, spin=1.5, precession=1.0, tilt=1.2):
    """A top that spins about its own z while that circles the world's, on a rising helix.

    Returns position, quaternion, and the linear and angular velocity in the body's axes.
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
    return position, attitude.as_quat(), linear, angular
