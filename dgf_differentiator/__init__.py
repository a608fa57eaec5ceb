"""Online differentiation with a predefined convergence time. Importing this needs no ROS."""

from types import ModuleType

from dgf_differentiator.errors import InputError, SettingError
from dgf_differentiator.estimator import Differentiator, SuperTwisting, differentiate
from dgf_differentiator.estimator.pose import PoseDifferentiator, differentiate_poses
from dgf_differentiator.estimator.results import Counts, Estimate, Estimates, Twist, Twists
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.moved import submodule
from dgf_differentiator.settings import Settings
from dgf_differentiator.theory.bounds import Gains
from dgf_differentiator.theory.tuning import tune

__all__ = [
    'Counts',
    'Differentiator',
    'Estimate',
    'Estimates',
    'Event',
    'Gains',
    'InputError',
    'PoseDifferentiator',
    'SettingError',
    'Settings',
    'SuperTwisting',
    'Twist',
    'Twists',
    'differentiate',
    'differentiate_poses',
    'tune',
]


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)
