"""Kalman filters for a signal whose derivative of order 2, 3 or 5 is white noise.

Each function predicts exactly over the interval h, and then takes a measurement z of variance r.
Variances are in units of one sample's noise variance, and q is the white noise's intensity. The
matrix products are written out, because in plain Python loops or NumPy take several times as long.
"""


class Motion:
    """A value and its first four derivatives: velocity, acceleration, jerk and snap."""

    def __init__(self) -> None:
        self.x = 0.0
        self.v = 0.0
        self.a = 0.0
        self.j = 0.0
        self.s = 0.0


class Kalman(Motion):
    """The estimate, and the upper triangle of its covariance. Beyond its order all stay zero."""

    def __init__(self) -> None:
        super().__init__()
        self.xx = 0.0
        self.xv = 0.0
        self.xa = 0.0
        self.xj = 0.0
        self.xs = 0.0
        self.vv = 0.0
        self.va = 0.0
        self.vj = 0.0
        self.vs = 0.0
        self.aa = 0.0
        self.aj = 0.0
        self.sa = 0.0  # `as` is a keyword
        self.jj = 0.0
        self.js = 0.0
        self.ss = 0.0


def value_at(m: Motion, t: float) -> float:
    """Return the value `t` seconds on."""
    return m.x + t * (m.v + 0.5 * t * (m.a + t * (1 / 3) * (m.j + 0.25 * t * m.s)))


def slope_at(m: Motion, t: float) -> float:
    """Return the derivative `t` seconds on."""
    return m.v + t * (m.a + 0.5 * t * (m.j + t * (1 / 3) * m.s))


def start_kalman(f: Kalman, order: int, x: float, v: float, age: float) -> None:
    """Start at the value `x` and slope `v`, as if they came from `age` seconds of data."""
    rate = 1.0 / (age * age)
    f.x, f.v = x, v
    f.a = f.j = f.s = 0.0
    f.xv = f.xa = f.xj = f.xs = f.va = f.vj = f.vs = f.aj = f.sa = f.js = 0.0
    f.xx, f.vv = 1.0, 2.0 * rate
    f.aa = f.vv * rate if order > 2 else 0.0
    f.jj = 0.5 * f.aa * rate if order > 3 else 0.0
    f.ss = 0.5 * f.jj * rate


def update_2(f: Kalman, h: float, q: float, z: float, r: float) -> float:
    """Step a filter whose acceleration is white noise. Return the innovation."""
    # F P
    xx = f.xx + h * f.xv
    xv = f.xv + h * f.vv
    vv = f.vv
    # (F P) Fᵀ + Q
    q *= h
    q1 = q * h
    xx += h * xv + q1 * h * (1 / 3)
    xv += q1 * (1 / 2)
    vv += q
    # The measurement
    innovation = z - (f.x + h * f.v)
    gain = 1.0 / (xx + r)
    kx, kv = xx * gain, xv * gain
    f.x = z - innovation * r * gain
    f.v += kv * innovation
    f.xx, f.xv = kx * r, kv * r
    f.vv = vv - kv * xv
    return innovation


def update_3(f: Kalman, h: float, q: float, z: float, r: float) -> float:
    """Step a filter whose jerk is white noise. Return the innovation."""
    h2 = 0.5 * h * h
    xx = f.xx + h * f.xv + h2 * f.xa
    xv = f.xv + h * f.vv + h2 * f.va
    xa = f.xa + h * f.va + h2 * f.aa
    vv = f.vv + h * f.va
    va = f.va + h * f.aa
    aa = f.aa
    q *= h
    q1, q2 = q * h, q * h2
    xx += h * xv + h2 * xa + q2 * h2 * (1 / 5)
    xv += h * xa + q2 * h * (1 / 4)
    xa += q2 * (1 / 3)
    vv += h * va + q1 * h * (1 / 3)
    va += q1 * (1 / 2)
    aa += q
    innovation = z - (f.x + h * f.v + h2 * f.a)
    gain = 1.0 / (xx + r)
    kx, kv, ka = xx * gain, xv * gain, xa * gain
    f.x = z - innovation * r * gain
    f.v += h * f.a + kv * innovation
    f.a += ka * innovation
    f.xx, f.xv, f.xa = kx * r, kv * r, ka * r
    f.vv, f.va = vv - kv * xv, va - kv * xa
    f.aa = aa - ka * xa
    return innovation


def update_5(f: Kalman, h: float, q: float, z: float, r: float) -> float:
    """Step a filter whose fifth derivative is white noise. Return the innovation."""
    h2 = 0.5 * h * h
    h3 = h2 * h * (1 / 3)
    h4 = 0.25 * h3 * h
    xx = f.xx + h * f.xv + h2 * f.xa + h3 * f.xj + h4 * f.xs
    xv = f.xv + h * f.vv + h2 * f.va + h3 * f.vj + h4 * f.vs
    xa = f.xa + h * f.va + h2 * f.aa + h3 * f.aj + h4 * f.sa
    xj = f.xj + h * f.vj + h2 * f.aj + h3 * f.jj + h4 * f.js
    xs = f.xs + h * f.vs + h2 * f.sa + h3 * f.js + h4 * f.ss
    vv = f.vv + h * f.va + h2 * f.vj + h3 * f.vs
    va = f.va + h * f.aa + h2 * f.aj + h3 * f.sa
    vj = f.vj + h * f.aj + h2 * f.jj + h3 * f.js
    vs = f.vs + h * f.sa + h2 * f.js + h3 * f.ss
    aa = f.aa + h * f.aj + h2 * f.sa
    aj = f.aj + h * f.jj + h2 * f.js
    sa = f.sa + h * f.js + h2 * f.ss
    jj = f.jj + h * f.js
    js = f.js + h * f.ss
    ss = f.ss
    q *= h
    q1, q2 = q * h, q * h2
    q3, q4 = q * h3, q * h4
    xx += h * xv + h2 * xa + h3 * xj + h4 * xs + q4 * h4 * (1 / 9)
    xv += h * xa + h2 * xj + h3 * xs + q4 * h3 * (1 / 8)
    xa += h * xj + h2 * xs + q4 * h2 * (1 / 7)
    xj += h * xs + q4 * h * (1 / 6)
    xs += q4 * (1 / 5)
    vv += h * va + h2 * vj + h3 * vs + q3 * h3 * (1 / 7)
    va += h * vj + h2 * vs + q3 * h2 * (1 / 6)
    vj += h * vs + q3 * h * (1 / 5)
    vs += q3 * (1 / 4)
    aa += h * aj + h2 * sa + q2 * h2 * (1 / 5)
    aj += h * sa + q2 * h * (1 / 4)
    sa += q2 * (1 / 3)
    jj += h * js + q1 * h * (1 / 3)
    js += q1 * (1 / 2)
    ss += q
    innovation = z - (f.x + h * f.v + h2 * f.a + h3 * f.j + h4 * f.s)
    gain = 1.0 / (xx + r)
    kx, kv, ka = xx * gain, xv * gain, xa * gain
    kj, ks = xj * gain, xs * gain
    f.x = z - innovation * r * gain
    f.v += h * f.a + h2 * f.j + h3 * f.s + kv * innovation
    f.a += h * f.j + h2 * f.s + ka * innovation
    f.j += h * f.s + kj * innovation
    f.s += ks * innovation
    f.xx, f.xv = kx * r, kv * r
    f.xa, f.xj, f.xs = ka * r, kj * r, ks * r
    f.vv, f.va = vv - kv * xv, va - kv * xa
    f.vj, f.vs = vj - kv * xj, vs - kv * xs
    f.aa, f.aj, f.sa = aa - ka * xa, aj - ka * xj, sa - ka * xs
    f.jj, f.js = jj - kj * xj, js - kj * xs
    f.ss = ss - ks * xs
    return innovation


def update_settled(f: Kalman, order: int, h: float, z: float, samples: float) -> float:
    """Step a filter on the mean `z` of `samples` with its last gains. Return the innovation."""
    h2 = 0.5 * h * h
    x, v = f.x + h * f.v + h2 * f.a, f.v + h * f.a
    if order == 5:
        h3 = h2 * h * (1 / 3)
        x += h3 * (f.j + 0.25 * h * f.s)
        v += h2 * f.j + h3 * f.s
    innovation = z - x
    weighted = innovation * samples
    f.x, f.v = x + f.xx * weighted, v + f.xv * weighted
    f.a += f.xa * weighted
    if order == 5:
        f.a += h * f.j + h2 * f.s
        f.j += h * f.s + f.xj * weighted
        f.s += f.xs * weighted
    return innovation


def rescale(f: Kalman, factor: float) -> None:
    """Scale a settled covariance to the one that a bandwidth `factor` times as high settles to."""
    f2 = factor * factor
    f3, f4 = f2 * factor, f2 * f2
    f5, f6 = f4 * factor, f4 * f2
    f.xx, f.xv, f.xa = f.xx * factor, f.xv * f2, f.xa * f3
    f.vv, f.va, f.aa = f.vv * f3, f.va * f4, f.aa * f5
    if f.ss > 0.0:
        f.xj, f.xs, f.vj = f.xj * f4, f.xs * f5, f.vj * f5
        f.vs, f.aj, f.sa = f.vs * f6, f.aj * f6, f.sa * f6 * factor
        f.jj, f.js, f.ss = f.jj * f6 * factor, f.js * f6 * f2, f.ss * f6 * f3
