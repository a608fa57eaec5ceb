"""When a message counts as having arrived."""

import time

from sensor_msgs.msg import JointState

from support.rig import joints


def test_a_message_that_comes_during_a_drain_is_not_dated_before_it_was_sent(rig):
    """Lateness is measured against the quickest message, so one early date would skew all ages."""
    mailbox, publisher = rig.listen('joints', JointState).mailbox, rig.publisher('joints')
    rig.topics.clear()
    early = []

    def drain_while_sending():
        publisher.publish(joints(time.monotonic_ns()))
        for index, (message, arrival, *_) in enumerate(mailbox.drain()):
            stamp = message.header.stamp
            early.append(stamp.sec + 1e-9 * stamp.nanosec - arrival)
            if index < 50:
                publisher.publish(joints(time.monotonic_ns()))
        return len(early) > 200

    rig.until(drain_while_sending)
    assert max(early) < 1e-5
