"""Online differentiation with a predefined convergence time. Importing this needs no ROS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dgf_differentiator.errors import InputError, SettingError
from dgf_differentiator.estimator import Differentiator, SuperTwisting, differentiate
from dgf_differentiator.estimator.pose import PoseDifferentiator, differentiate_poses
from dgf_differentiator.estimator.results import Counts, Estimate, Estimates, Twist, Twists
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.moved import submodule
from dgf_differentiator.settings import Settings
from dgf_differentiator.theory.bounds import Gains
from dgf_differentiator.theory.tuning import tune

if TYPE_CHECKING:
    from dgf_differentiator.offline import differentiate_offline, differentiate_poses_offline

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
    'differentiate_offline',
    'differentiate_poses',
    'differentiate_poses_offline',
    'tune',
]


def __getattr__(name: str) -> Any:
    if name in __all__:  # the offline functions, which the node has no use for
        return getattr(import_module(f'{__name__}.offline'), name)
    return submodule(__name__, name)
