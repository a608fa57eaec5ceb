"""Online differentiation with a predefined convergence time. Importing this needs no ROS."""

from dgf_differentiator.bounds import Gains
from dgf_differentiator.errors import InputError, SettingError
from dgf_differentiator.estimator import Differentiator, SuperTwisting, differentiate
from dgf_differentiator.results import Counts, Estimate, Estimates
from dgf_differentiator.settings import Settings
from dgf_differentiator.tuning import tune

__all__ = [
    'Counts',
    'Differentiator',
    'Estimate',
    'Estimates',
    'Gains',
    'InputError',
    'SettingError',
    'Settings',
    'SuperTwisting',
    'differentiate',
    'tune',
]
