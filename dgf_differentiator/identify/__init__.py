"""Settings from a recording."""

from dgf_differentiator.identify.limits import MARGIN, Identified, identify

__all__ = ['MARGIN', 'Identified', 'identify']
