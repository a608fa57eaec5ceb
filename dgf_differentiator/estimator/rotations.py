"""Quaternions (x, y, z, w) as plain tuples: SciPy's would cost more than the whole estimate."""

import math

from dgf_differentiator.estimator.results import Vector

Quaternion = tuple[float, float, float, float]
IDENTITY = 0.0, 0.0, 0.0, 1.0


def normalized(q: Quaternion) -> Quaternion | None:
    """Return `q` at unit length, or None if it is zero or not finite."""
    norm = math.hypot(*q)
    if not 1e-6 < norm < math.inf:
        return None
    return q[0] / norm, q[1] / norm, q[2] / norm, q[3] / norm


def increment(start: Quaternion, end: Quaternion) -> Vector:
    """Return Log(Rₛᵀ Rₑ): the shortest rotation from `start` to `end`, in the body's axes."""
    (ax, ay, az, aw), (bx, by, bz, bw) = start, end
    # Paired so that equal attitudes give exactly zero.
    x = (aw * bx - ax * bw) - (ay * bz - az * by)
    y = (aw * by - ay * bw) - (az * bx - ax * bz)
    z = (aw * bz - az * bw) - (ax * by - ay * bx)
    w = aw * bw + ax * bx + ay * by + az * bz
    sine = math.hypot(x, y, z)
    if sine == 0.0:
        return 0.0, 0.0, 0.0
    factor = math.copysign(2.0 * math.atan2(sine, abs(w)) / sine, w)
    return factor * x, factor * y, factor * z


def turned(q: Quaternion, turn: Vector) -> Quaternion:
    """Return R Exp(turn): `q` after a rotation about the body's own axes."""
    if (angle := math.hypot(*turn)) == 0.0:
        return q
    (x, y, z, w), factor, c = q, math.sin(0.5 * angle) / angle, math.cos(0.5 * angle)
    u, v, s = factor * turn[0], factor * turn[1], factor * turn[2]
    return (
        c * x + w * u + y * s - z * v,
        c * y + w * v + z * u - x * s,
        c * z + w * s + x * v - y * u,
        c * w - x * u - y * v - z * s,
    )


def to_world(q: Quaternion, v: Vector) -> Vector:
    """Return R v."""
    x, y, z, w = q
    tx, ty, tz = y * v[2] - z * v[1], z * v[0] - x * v[2], x * v[1] - y * v[0]
    return (
        v[0] + 2.0 * (w * tx + y * tz - z * ty),
        v[1] + 2.0 * (w * ty + z * tx - x * tz),
        v[2] + 2.0 * (w * tz + x * ty - y * tx),
    )


def to_body(q: Quaternion, v: Vector) -> Vector:
    """Return Rᵀ v."""
    return to_world((q[0], q[1], q[2], -q[3]), v)
