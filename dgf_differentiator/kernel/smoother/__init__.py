"""The low-noise output."""

from dgf_differentiator.kernel.smoother.smooth import retune, smooth
from dgf_differentiator.kernel.smoother.state import Smoother

__all__ = ['Smoother', 'retune', 'smooth']
