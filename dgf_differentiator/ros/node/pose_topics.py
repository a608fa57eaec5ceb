"""The topics of a pose, a point or a quaternion."""

from typing import Any

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
import numpy as np

from dgf_differentiator.estimator.differentiator import LEAST_VARIANCE
from dgf_differentiator.live import LiveSignal
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.ros.node.fillers import Topics, number_topic, set_stamp


def pose_topics(shape: Shape) -> Topics:
    """Return the topics by name."""
    topics: Topics = {'twist': (TwistStamped, _twist)}
    if shape is Shape.POSE:
        topics['odometry'] = Odometry, _NewOdometry()
    if shape is not Shape.ROTATION:
        topics['error_bound'] = number_topic('linear_error_bound')
    if shape is not Shape.POINT:
        topics['angular_error_bound'] = number_topic('angular_error_bound')
    return topics


def _twist(message: TwistStamped, signal: LiveSignal) -> bool:
    if signal.ready:
        parent, child = signal.frames
        in_world = signal.config.whole.frame == 'world' or signal.shape is Shape.POINT
        message.header.frame_id = parent if in_world else child
        set_stamp(message, signal.stamp)
        _set_twist(message.twist, signal.estimate)
    return signal.ready


class _NewOdometry:
    """Fills one message per sample, since a filter fuses each as a new measurement."""

    def __init__(self) -> None:
        self._sample_at: int | None = None

    def __call__(self, message: Odometry, signal: LiveSignal) -> bool:
        channel = signal.channel
        if not signal.ready or channel.sampled_at == self._sample_at:
            return False
        self._sample_at, horizon = channel.sampled_at, channel.horizon
        estimator, pose = signal.estimator, message.pose.pose
        message.header.frame_id, message.child_frame_id = signal.frames
        set_stamp(message, signal.stamp)
        p, q = pose.position, pose.orientation
        (p.x, p.y, p.z), (q.x, q.y, q.z, q.w) = estimator.pose_after(horizon)
        given = signal.reader.covariance
        if given is None or not np.any(given) or estimator.settings.scale != 1.0:
            given = np.diag(np.square(estimator.noises()) / 3.0 + LEAST_VARIANCE).ravel()
        twist = estimator.predict if horizon else estimator.estimate
        _set_twist(message.twist.twist, twist(horizon, frame='body'))
        message.twist.covariance = covariance = np.array(estimator.covariance(horizon))
        drift = horizon**2 * covariance[::7].reshape(2, 3).max(axis=1).repeat(3)
        message.pose.covariance = np.asarray(given, dtype=float) + np.diag(drift).ravel()
        return True


def _set_twist(twist: Any, estimate: Any) -> None:
    linear, angular = twist.linear, twist.angular
    linear.x, linear.y, linear.z = estimate.linear
    angular.x, angular.y, angular.z = estimate.angular
