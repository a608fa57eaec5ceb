"""The low-noise output: Kalman filters that tune themselves, blended by how well they predict.

docs/smoothing.md states the model.
"""

from dgf_differentiator.kernel.smoother.smooth import (
    Smoother,
    acceleration,
    prediction,
    retune,
    shift,
    smooth,
    variance,
)

__all__ = ['Smoother', 'acceleration', 'prediction', 'retune', 'shift', 'smooth', 'variance']
