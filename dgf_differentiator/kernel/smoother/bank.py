"""The four filters, their scores, and their blend."""

import math
from typing import Final

from dgf_differentiator.kernel.smoother.constants import Constants
from dgf_differentiator.kernel.smoother.kalman import Motion
from dgf_differentiator.kernel.smoother.level import Level
from dgf_differentiator.kernel.smoother.tuning import Member

_LASTING_MEMORY: Final = 1000.0  # steps
_SURPRISE: Final = 1.0 / 50.0  # no innovation counts as more than 50 usual ones
_SETTLED: Final = (
    0.04  # a gain's relative change per time constant, below which it is worth reusing
)
_REUSES: Final = 7.0
_WORST_ODDS: Final = 600.0  # keeps every weight above zero


def _members() -> list[Member]:
    return [Member(order=2), Member(order=3), Member(order=3, fixed=True), Member(order=5)]


class Bank(Motion):
    """The blend of the members, as it stood at the newest step."""

    def __init__(self) -> None:
        super().__init__()
        self.members = _members()
        self.gain = 0.0  # by how much a sample's innovation would move the derivative
        self.least_cost = 0.0
        self.steps = 0.0
        self.h = 0.0  # the interval and the weight of the newest step
        self.samples = 0.0
        self.reviewed = 0.0  # the step of the last review
        self.idle = 0.0  # steps since then at which the reading had long stood still

    def start(self, x: float, v: float, age: float) -> None:
        """Start at the value `x` and slope `v`, as if they came from `age` seconds of data."""
        self.x, self.v = x, v
        self.a = self.j = self.s = self.gain = self.least_cost = 0.0
        self.steps = self.h = self.reviewed = self.idle = 0.0
        for f in self.members:
            f.start(f.order, x, v, age)
            f.forget_scores()

    def update(
        self, c: Constants, level: Level, h: float, z: float, innovation: float, share: float
    ) -> None:
        """Update, score and blend the filters on a block's mean `z`, `h` seconds after the last.

        `innovation` is the blend's. `share` is the block's weight, over a full one's.
        """
        self.steps += 1.0
        samples = share * level.block
        r = 1.0 / samples
        regular = samples == self.samples and 0.98 * h < self.h < 1.02 * h
        self.h, self.samples = h, samples
        precision = share / (
            level.usual + level.floor + _SURPRISE * share * innovation * innovation
        )
        recent_weight, cap, kept = c.recent_weight, c.recent_cap, 1.0 - c.recent_fading
        best, last_best = math.inf, self.least_cost
        total = x = v = a = gain = weight = 0.0
        for f in self.members:
            if regular and f.reuses > 0.0:
                f.reuses -= 1.0
                innovation = f.update_settled(f.order, h, z, samples)
            else:
                before = f.xv
                if f.order == 3:
                    f.xx += f.wander * h
                    innovation = f.update_3(h, f.intensity, z, r)
                elif f.order == 2:
                    innovation = f.update_2(h, f.intensity, z, r)
                else:
                    innovation = f.update_5(h, f.intensity, z, r)
                settled = regular and abs(f.xv - before) < _SETTLED * f.bandwidth * h * before
                f.reuses = _REUSES if settled else 0.0
            weighted = precision * innovation
            f.lag_1 += weighted * f.innovation
            f.innovation = innovation
            f.correlation += weighted * f.bias
            f.bias = f.bias_kept * (f.bias + share * innovation)
            square = weighted * innovation
            f.squares += square

            # The score is capped, so that a filter which has been losing can soon win again.
            recent_cost = f.recent_cost - last_best
            f.recent_cost = recent_cost = (
                kept * (recent_cost if recent_cost < cap else cap) + recent_weight * square
            )
            if recent_cost < best:
                best = recent_cost
            f.weight = weight = f.prior * math.exp(
                -recent_cost if recent_cost < _WORST_ODDS else -_WORST_ODDS
            )
            total += weight
            x += weight * (f.x - z)
            v += weight * f.v
            a += weight * f.a
            gain += weight * f.xv
        scale, highest = 1.0 / total, self.members[3]
        self.x, self.v, self.a = z + scale * x, scale * v, scale * a
        self.j, self.s = scale * weight * highest.j, scale * weight * highest.s
        self.gain, self.least_cost = scale * gain, best

    def retune(self, c: Constants, level: Level) -> None:
        """Renew each filter's prior odds and its tuning, from its latest innovations."""
        steps = self.steps - self.reviewed
        kept, best = 1.0 - steps / _LASTING_MEMORY, math.inf
        for f in self.members:
            f.lasting_cost = lasting_cost = kept * f.lasting_cost + c.lasting_weight * f.squares
            if lasting_cost < best:
                best = lasting_cost
        for f in self.members:
            lasting_cost = f.lasting_cost - best
            f.lasting_cost = lasting_cost = (
                lasting_cost if lasting_cost < c.lasting_cap else c.lasting_cap
            )
            f.prior = math.exp(-lasting_cost) * (c.fixed_odds if f.fixed else 1.0)
            if f.order != 3:
                f.prior *= c.order_2_odds if f.order == 2 else c.order_5_odds
            if not f.vv > 0.0:  # rounding has spoilt its covariance
                f.start(f.order, self.x, self.v, level.step_h)
                f.reuses = 0.0
            f.tune(c, level, steps - self.idle, self.steps)
        self.reviewed, self.idle = self.steps, 0.0
