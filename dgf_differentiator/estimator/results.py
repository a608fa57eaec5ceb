"""What the estimator returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np


class Estimate(NamedTuple):
    """The estimate after one sample.

    `error_bound` is None without `noise`, and infinite until a run has samples enough.
    """

    value: float
    derivative: float
    ready: bool
    error_bound: float | None


class Estimates(NamedTuple):
    """The fields of `Estimate`, as arrays with one entry per sample."""

    value: np.ndarray
    derivative: np.ndarray
    ready: np.ndarray
    error_bound: np.ndarray | None


class Counts(NamedTuple):
    """Totals since the estimator was made."""

    accepted: int
    dropped: int  # the stamp was repeated or out of order
    skipped: int  # no usable number
    restarts: int
