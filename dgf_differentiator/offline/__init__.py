"""Derivatives of a whole recording, with no lag and no settings."""

from dgf_differentiator.offline.arrays import differentiate_offline, differentiate_poses_offline
from dgf_differentiator.offline.smoother import Smoothed
from dgf_differentiator.offline.twist import SmoothedTwists

__all__ = ['Smoothed', 'SmoothedTwists', 'differentiate_offline', 'differentiate_poses_offline']
