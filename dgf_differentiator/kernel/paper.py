"""The paper's differentiator, sampled: one implicit step per sample."""

from typing import Final

from dgf_differentiator.kernel.solvers import Solver, solve_ured

# From an arbitrary state the sampled scheme can converge a few samples after T. Noisy data may
# never slide, so after this many the wait for sliding ends.
_MOST_LATE_SAMPLES: Final = 32


class Paper:
    """The gains, and the state: y1 estimates the signal and y2 its derivative."""

    def __init__(self) -> None:
        self.solve: Solver = solve_ured
        self.k1 = 0.0
        self.k2 = 0.0
        self.k3 = 0.0
        self.y1 = 0.0
        self.y2 = 0.0
        self.fresh = False  # it has one sample, and starts from the first difference
        self.settling = False  # until a start from `initial` has converged
        self.slid = False  # on the last step, while settling
        self.late_samples = 0

    def step(self, u: float, h: float, g: float, boost: float) -> bool:
        """Step to the sample `u`, `h` seconds after the last. Return whether the step slid.

        With the residual b = u − y1 − h y2, this solves σ + h k1 ν1(σ) + h g k2 ν2(σ) = b, then
        sets y1 = u − σ and adds g k2 ν2(σ) to y2. At σ = 0, ν2 is anything in [−1, 1]: it slides.

        `g` is the mean of this interval and the last: y2 is the slope over an interval, and the
        middles of two intervals are g apart. With g = h, uneven sampling misses the deadline.
        `boost` scales the gains to those for `boost` times L, and the same T.
        """
        b = u - self.y1 - h * self.y2
        k2 = boost * self.k2
        reach = h * g * k2
        if -reach <= b <= reach:
            self.y1 = u
            self.y2 += b / h
            return True
        scale = self.k3 * self.k3 / boost  # the solver works in x = k3² |σ|
        pull = g * k2
        a2 = h * pull * scale
        sign = 1.0 if b > 0.0 else -1.0
        c = sign * b * scale
        x, nu2 = self.solve(c if c > a2 else a2, h * self.k1 * self.k3, a2)
        self.y1 = u - sign * x / scale
        self.y2 += sign * pull * nu2
        return False

    def settle(self, slides: bool, late: bool) -> None:
        """End a start from `initial` after two sliding steps: y2 is then the first difference."""
        if late:
            self.late_samples += 1
        if (slides and self.slid) or self.late_samples >= _MOST_LATE_SAMPLES:
            self.settling = False
        self.slid = slides
