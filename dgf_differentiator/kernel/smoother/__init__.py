"""The low-noise output: Kalman filters that tune themselves, blended by how well they predict.

docs/smoothing.md states the model.
"""

from dgf_differentiator.kernel.smoother.smooth import Smoother

__all__ = ['Smoother']
