"""How far the paper's differentiator takes over from the filters: while it predicts better.

It is not as quiet as they are, but it cannot stay lost, and it does not ring.
"""

from typing import Final

_MEMORY: Final = 200.0  # samples
# the filters' mean square error over the paper's
_FROM: Final = 1.2
_FULLY: Final = 1.7


class Takeover:
    """Each one's newest derivative, and its mean square distance from the next quotient."""

    def __init__(self) -> None:
        self.filters = 0.0
        self.paper = 0.0
        self.filters_error = 0.0
        self.paper_error = 0.0

    def weight(self, filters: float, paper: float, quotient: float, resolution: float) -> float:
        """Take the two new derivatives, and return the paper's weight from 0 to 1.

        `resolution` is an encoder's count per interval. Following single counts earns no credit.
        """
        a, b = self.filters - quotient, self.paper - quotient
        self.filters, self.paper = filters, paper
        self.filters_error += (a * a - self.filters_error) / _MEMORY
        self.paper_error += (b * b - self.paper_error) / _MEMORY
        if self.filters_error < self.paper_error:  # the usual case
            return 0.0
        ratio = self.filters_error / max(self.paper_error, resolution * resolution, 1e-300)
        return 0.0 if ratio < _FROM else min((ratio - _FROM) / (_FULLY - _FROM), 1.0)
