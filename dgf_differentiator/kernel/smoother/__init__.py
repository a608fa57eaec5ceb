"""The low-noise output."""

from dgf_differentiator.kernel.smoother.smooth import acceleration, retune, smooth
from dgf_differentiator.kernel.smoother.state import Smoother

__all__ = ['Smoother', 'acceleration', 'retune', 'smooth']
