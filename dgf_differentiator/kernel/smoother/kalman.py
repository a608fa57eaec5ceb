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

    def value_at(self, t: float) -> float:
        """Return the value `t` seconds on."""
        return self.x + t * (
            self.v + 0.5 * t * (self.a + t * (1 / 3) * (self.j + 0.25 * t * self.s))
        )

    def slope_at(self, t: float) -> float:
        """Return the derivative `t` seconds on."""
        return self.v + t * (self.a + 0.5 * t * (self.j + t * (1 / 3) * self.s))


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

    def start(self, order: int, x: float, v: float, age: float) -> None:
        """Start at the value `x` and slope `v`, as if they came from `age` seconds of data."""
        rate = 1.0 / (age * age)
        self.x, self.v = x, v
        self.a = self.j = self.s = 0.0
        self.xv = self.xa = self.xj = self.xs = self.va = self.vj = self.vs = self.aj = self.sa = (
            self.js
        ) = 0.0
        self.xx, self.vv = 1.0, 2.0 * rate
        self.aa = self.vv * rate if order > 2 else 0.0
        self.jj = 0.5 * self.aa * rate if order > 3 else 0.0
        self.ss = 0.5 * self.jj * rate

    def update_2(self, h: float, q: float, z: float, r: float) -> float:
        """Step a filter whose acceleration is white noise. Return the innovation."""
        # F P
        xx = self.xx + h * self.xv
        xv = self.xv + h * self.vv
        vv = self.vv
        # (F P) Fᵀ + Q
        q *= h
        q1 = q * h
        xx += h * xv + q1 * h * (1 / 3)
        xv += q1 * (1 / 2)
        vv += q
        # The measurement
        innovation = z - (self.x + h * self.v)
        gain = 1.0 / (xx + r)
        kx, kv = xx * gain, xv * gain
        self.x = z - innovation * r * gain
        self.v += kv * innovation
        self.xx, self.xv = kx * r, kv * r
        self.vv = vv - kv * xv
        return innovation

    def update_3(self, h: float, q: float, z: float, r: float) -> float:
        """Step a filter whose jerk is white noise. Return the innovation."""
        h2 = 0.5 * h * h
        xx = self.xx + h * self.xv + h2 * self.xa
        xv = self.xv + h * self.vv + h2 * self.va
        xa = self.xa + h * self.va + h2 * self.aa
        vv = self.vv + h * self.va
        va = self.va + h * self.aa
        aa = self.aa
        q *= h
        q1, q2 = q * h, q * h2
        xx += h * xv + h2 * xa + q2 * h2 * (1 / 5)
        xv += h * xa + q2 * h * (1 / 4)
        xa += q2 * (1 / 3)
        vv += h * va + q1 * h * (1 / 3)
        va += q1 * (1 / 2)
        aa += q
        innovation = z - (self.x + h * self.v + h2 * self.a)
        gain = 1.0 / (xx + r)
        kx, kv, ka = xx * gain, xv * gain, xa * gain
        self.x = z - innovation * r * gain
        self.v += h * self.a + kv * innovation
        self.a += ka * innovation
        self.xx, self.xv, self.xa = kx * r, kv * r, ka * r
        self.vv, self.va = vv - kv * xv, va - kv * xa
        self.aa = aa - ka * xa
        return innovation

    def update_5(self, h: float, q: float, z: float, r: float) -> float:
        """Step a filter whose fifth derivative is white noise. Return the innovation."""
        h2 = 0.5 * h * h
        h3 = h2 * h * (1 / 3)
        h4 = 0.25 * h3 * h
        xx = self.xx + h * self.xv + h2 * self.xa + h3 * self.xj + h4 * self.xs
        xv = self.xv + h * self.vv + h2 * self.va + h3 * self.vj + h4 * self.vs
        xa = self.xa + h * self.va + h2 * self.aa + h3 * self.aj + h4 * self.sa
        xj = self.xj + h * self.vj + h2 * self.aj + h3 * self.jj + h4 * self.js
        xs = self.xs + h * self.vs + h2 * self.sa + h3 * self.js + h4 * self.ss
        vv = self.vv + h * self.va + h2 * self.vj + h3 * self.vs
        va = self.va + h * self.aa + h2 * self.aj + h3 * self.sa
        vj = self.vj + h * self.aj + h2 * self.jj + h3 * self.js
        vs = self.vs + h * self.sa + h2 * self.js + h3 * self.ss
        aa = self.aa + h * self.aj + h2 * self.sa
        aj = self.aj + h * self.jj + h2 * self.js
        sa = self.sa + h * self.js + h2 * self.ss
        jj = self.jj + h * self.js
        js = self.js + h * self.ss
        ss = self.ss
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
        innovation = z - (self.x + h * self.v + h2 * self.a + h3 * self.j + h4 * self.s)
        gain = 1.0 / (xx + r)
        kx, kv, ka = xx * gain, xv * gain, xa * gain
        kj, ks = xj * gain, xs * gain
        self.x = z - innovation * r * gain
        self.v += h * self.a + h2 * self.j + h3 * self.s + kv * innovation
        self.a += h * self.j + h2 * self.s + ka * innovation
        self.j += h * self.s + kj * innovation
        self.s += ks * innovation
        self.xx, self.xv = kx * r, kv * r
        self.xa, self.xj, self.xs = ka * r, kj * r, ks * r
        self.vv, self.va = vv - kv * xv, va - kv * xa
        self.vj, self.vs = vj - kv * xj, vs - kv * xs
        self.aa, self.aj, self.sa = aa - ka * xa, aj - ka * xj, sa - ka * xs
        self.jj, self.js = jj - kj * xj, js - kj * xs
        self.ss = ss - ks * xs
        return innovation

    def update_settled(self, order: int, h: float, z: float, samples: float) -> float:
        """Update on the mean `z` of `samples` with the last gains. Return the innovation."""
        h2 = 0.5 * h * h
        x, v = self.x + h * self.v + h2 * self.a, self.v + h * self.a
        if order == 5:
            h3 = h2 * h * (1 / 3)
            x += h3 * (self.j + 0.25 * h * self.s)
            v += h2 * self.j + h3 * self.s
        innovation = z - x
        weighted = innovation * samples
        self.x, self.v = x + self.xx * weighted, v + self.xv * weighted
        self.a += self.xa * weighted
        if order == 5:
            self.a += h * self.j + h2 * self.s
            self.j += h * self.s + self.xj * weighted
            self.s += self.xs * weighted
        return innovation

    def rescale(self, factor: float) -> None:
        """Scale a settled covariance to that of a bandwidth `factor` times as high."""
        f2 = factor * factor
        f3, f4 = f2 * factor, f2 * f2
        f5, f6 = f4 * factor, f4 * f2
        self.xx, self.xv, self.xa = self.xx * factor, self.xv * f2, self.xa * f3
        self.vv, self.va, self.aa = self.vv * f3, self.va * f4, self.aa * f5
        if self.ss > 0.0:
            self.xj, self.xs, self.vj = self.xj * f4, self.xs * f5, self.vj * f5
            self.vs, self.aj, self.sa = self.vs * f6, self.aj * f6, self.sa * f6 * factor
            self.jj, self.js, self.ss = self.jj * f6 * factor, self.js * f6 * f2, self.ss * f6 * f3
