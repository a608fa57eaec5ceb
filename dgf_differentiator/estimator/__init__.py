"""The estimator as users call it: one sample at a time, or on arrays."""

from dgf_differentiator.estimator.differentiator import (
    Differentiator,
    SuperTwisting,
    differentiate,
)

__all__ = ['Differentiator', 'SuperTwisting', 'differentiate']
