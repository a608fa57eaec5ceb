"""The node over the real middleware, told no more of each message than Cyclone DDS tells.

rmw_cyclonedds gives no sequence numbers, and as the received time that of the take.
"""

import time

from rclpy.impl.implementation_singleton import rclpy_implementation

from dgf_differentiator.ros.main import differentiator_node

real_take = rclpy_implementation.Subscription.take_message


def take_message(subscription, kind, raw):
    if taken := real_take(subscription, kind, raw):
        taken[1].update(
            received_timestamp=time.time_ns(),
            publication_sequence_number=None,
            reception_sequence_number=None,
        )
    return taken


rclpy_implementation.Subscription.take_message = take_message
differentiator_node()
