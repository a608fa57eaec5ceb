"""The estimator as users call it: one sample at a time, or on arrays."""

from dgf_differentiator.estimator.differentiator import Differentiator, differentiate
from dgf_differentiator.estimator.super_twisting import SuperTwisting

__all__ = ['Differentiator', 'SuperTwisting', 'differentiate']
