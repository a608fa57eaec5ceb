"""The twist of recorded poses, from their smoothed axes."""

from typing import NamedTuple

import numpy as np

from dgf_differentiator.identify.whole import Series
from dgf_differentiator.offline.smoother import Smoothed


class SmoothedTwists(NamedTuple):
    """One row for each sample. A half that the poses do not have is 0."""

    linear: np.ndarray
    angular: np.ndarray


def twists(
    series: dict[str, Series],
    axes: dict[str, Smoothed],
    orientations: np.ndarray | None,
    frame: str,
) -> SmoothedTwists:
    """Join the results for the components of `pose_series`, in the body's axes or the world's."""
    from scipy.spatial.transform import Rotation

    size = len(next(iter(axes.values())).value)
    linear, angular = (
        np.column_stack([axes[f'{half}.{axis}'].derivative for axis in 'xyz'])
        if f'{half}.x' in axes
        else np.zeros((size, 3))
        for half in ('linear', 'angular')
    )
    if orientations is None or (frame == 'body' and 'linear.x' not in axes):
        return SmoothedTwists(linear, angular)
    # Each row takes the last measured attitude, and turns it on to the smoothed one.
    measured = np.column_stack([series[f'angular.{axis}'].values for axis in 'xyz'])
    smoothed = np.column_stack([axes[f'angular.{axis}'].value for axis in 'xyz'])
    last = np.maximum.accumulate(np.where(np.isnan(measured[:, 0]), 0, np.arange(size)))
    turn = smoothed - measured[last]
    known = np.isfinite(turn).all(axis=1)
    vectors = linear if frame == 'body' else angular
    if known.any():
        attitude = Rotation.from_quat(orientations[last[known]]) * Rotation.from_rotvec(
            turn[known]
        )
        vectors[known] = attitude.apply(vectors[known], inverse=frame == 'body')
    vectors[~known] = np.nan
    return SmoothedTwists(linear, angular)
