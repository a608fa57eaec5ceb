"""Quaternions (x, y, z, w) as plain tuples: SciPy's would cost more than the whole estimate."""

import math

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
IDENTITY: Quaternion = (0.0, 0.0, 0.0, 1.0)


def norm(v: Vector) -> float:
    """Return the length of `v`."""
    return math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])


def normalized(q: Quaternion) -> Quaternion:
    """Return `q` at unit length, or NaN if it is zero or not finite."""
    length = math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    if not 1e-6 < length < math.inf:
        length = math.nan
    return q[0] / length, q[1] / length, q[2] / length, q[3] / length


def increment(start: Quaternion, end: Quaternion) -> Vector:
    """Return Log(Rₛᵀ Rₑ): the shortest rotation from `start` to `end`, in the body's axes."""
    (ax, ay, az, aw), (bx, by, bz, bw) = start, end
    # Paired so that equal attitudes give exactly zero.
    x = (aw * bx - ax * bw) - (ay * bz - az * by)
    y = (aw * by - ay * bw) - (az * bx - ax * bz)
    z = (aw * bz - az * bw) - (ax * by - ay * bx)
    w = aw * bw + ax * bx + ay * by + az * bz
    sine = norm((x, y, z))
    if sine == 0.0:
        return 0.0, 0.0, 0.0
    factor = math.copysign(2.0 * math.atan2(sine, abs(w)) / sine, w)
    return factor * x, factor * y, factor * z


def turned(q: Quaternion, turn: Vector) -> Quaternion:
    """Return R Exp(turn): `q` after a rotation about the body's own axes."""
    if (angle := norm(turn)) == 0.0:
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
