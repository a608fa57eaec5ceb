"""What the estimator returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from dgf_differentiator.kernel.rotations import Vector

if TYPE_CHECKING:
    import numpy as np


_NO_SECOND = None, None


class Estimate(NamedTuple):
    """The estimate after one sample.

    `error_bound` is None without `noise`, and infinite until a run has samples enough.
    """

    value: float
    derivative: float
    ready: bool
    error_bound: float | None

    @property
    def second_derivative(self) -> float | None:
        """None without `jerk`. It is no field, so that an estimate always unpacks into four."""
        return getattr(self, 'second', _NO_SECOND)[0]

    @property
    def second_error_bound(self) -> float | None:
        """The bound on `second_derivative`; None without `jerk` or without `error_bound`."""
        return getattr(self, 'second', _NO_SECOND)[1]


class Estimates(NamedTuple):
    """The fields of `Estimate`, as arrays with one entry per sample."""

    value: np.ndarray
    derivative: np.ndarray
    ready: np.ndarray
    error_bound: np.ndarray | None

    @property
    def second_derivative(self) -> np.ndarray | None:
        """None without `jerk`."""
        return getattr(self, 'second', _NO_SECOND)[0]

    @property
    def second_error_bound(self) -> np.ndarray | None:
        """None without `jerk` or without `error_bound`."""
        return getattr(self, 'second', _NO_SECOND)[1]

    @property
    def events(self) -> np.ndarray | None:
        """The `Event` at each sample. A verdict concerns the held samples just before it too."""
        return getattr(self, 'verdicts', None)


class _LongEstimate(Estimate):
    """Unlike its base, a subclass can hold further attributes."""


class _LongEstimates(Estimates):
    """Likewise."""


Result = TypeVar('Result', Estimate, Estimates)


def with_second(result: Result, second: Any, bound: Any) -> Result:
    """Return `result` with a second derivative and its bound."""
    kind: Any = _LongEstimate if isinstance(result, Estimate) else _LongEstimates
    longer = kind(*result)
    longer.second = second, None if result.error_bound is None else bound
    return longer


def with_events(result: Estimates, events: np.ndarray) -> Estimates:
    """Return `result` with the screen's verdicts."""
    longer: Any = result if isinstance(result, _LongEstimates) else _LongEstimates(*result)
    longer.verdicts = events
    return longer


class Twist(NamedTuple):
    """The velocity of a pose. Each bound is on the length of its vector's error."""

    linear: Vector
    angular: Vector
    ready: bool
    linear_error_bound: float | None
    angular_error_bound: float | None


class Twists(NamedTuple):
    """The fields of `Twist`, as arrays with one row per sample."""

    linear: np.ndarray
    angular: np.ndarray
    ready: np.ndarray
    linear_error_bound: np.ndarray | None
    angular_error_bound: np.ndarray | None


class Counts(NamedTuple):
    """Totals since the estimator was made."""

    accepted: int
    dropped: int  # the stamp was repeated or out of order
    skipped: int  # no usable number, an outlier, or an old measurement
    restarts: int
