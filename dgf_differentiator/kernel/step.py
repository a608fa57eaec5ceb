"""One implicit step of the paper's differentiator."""

from dgf_differentiator.kernel.layout import K1, K2, K3, Y1, Y2, Solver, Vector


def correct(s: Vector, u: float, b: float, h: float, g: float, solve: Solver) -> None:
    """Step to sample `u` when its residual b = u − y1 − h y2 is too large to slide.

    Solves σ + h k1 ν1(σ) + h g k2 ν2(σ) = b, then sets y1 = u − σ and adds g k2 ν2(σ) to y2.
    `g` is the mean of this interval and the last: y2 is the slope over an interval, and the
    middles of two intervals are g apart. With g = h, uneven sampling misses the deadline.
    """
    k3 = s[K3]
    scale = k3 * k3
    pull = g * s[K2]
    a2 = h * pull * scale
    x, nu2 = solve(max(abs(b) * scale, a2), h * s[K1] * k3, a2)
    sign = 1.0 if b > 0.0 else -1.0
    s[Y1] = u - sign * x / scale
    s[Y2] += sign * pull * nu2
