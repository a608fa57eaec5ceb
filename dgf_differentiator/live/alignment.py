"""Several channels in one message, whose numbers must all hold for its one stamp."""

import math
from typing import Any, NamedTuple

from dgf_differentiator.live.channel import Channel
from dgf_differentiator.live.signal import LiveSignal

_SAME_CLOCK = 0.002  # s within which stamps must agree with ages to be believed


class Joints(NamedTuple):
    """The contents of a JointState."""

    stamp: int
    names: list[str]
    positions: list[float]
    velocities: list[float]
    efforts: list[float]


def at_one_stamp(channels: list[Channel]) -> tuple[int, list[tuple[float, float]]]:
    """Return the time of the newest sample of ready `channels`, and their numbers then.

    Publishers' clocks may differ, so their samples are lined up by age, and the time is given on
    the clock that is nearest to message time.
    """
    youngest = min(channels, key=lambda channel: channel.behind)
    newest: Any = youngest.age.newest
    if all(c.age.newest is newest and c.horizon == youngest.horizon for c in channels):
        return youngest.stamp, [channel.estimate[:2] for channel in channels]
    numbers, stamps = [], []
    for channel in channels:
        receipt: Any = channel.age.newest
        behind = youngest.stamp - channel.stamp
        by_age = channel.behind - youngest.behind
        if receipt.sender is not newest.sender and abs(behind * 1e-9 - by_age) > _SAME_CLOCK:
            behind = round(by_age * 1e9)
        numbers.append(channel.after(behind * 1e-9))
        stamps.append((abs(channel.sampled_at - receipt.delivery.time), channel.stamp + behind))
    return min(stamps)[1], numbers


def joint_numbers(signal: LiveSignal) -> Joints:
    """Return the joints that have had a position. One that is not ready has no velocity."""
    ready = [channel for channel in signal.channels if channel.ready]
    stamp, numbers = at_one_stamp(ready) if ready else (signal.last_time or 0, [])
    known, joints = iter(numbers), Joints(stamp, [], [], [], [])
    for channel in signal.channels:
        estimator, velocity = channel.estimator, math.nan
        if channel.ready:
            value, velocity = next(known)
            at_sample = estimator.estimate() if channel.horizon else channel.estimate
            position = estimator.measured + (value - at_sample.value)
        elif not math.isfinite(position := channel.raw * estimator.settings.scale):
            if not estimator.counts.accepted:
                continue
            position = estimator.measured
        joints.names.append(channel.label)
        joints.positions.append(position)
        joints.velocities.append(velocity)
        joints.efforts.append(math.nan if channel.effort is None else channel.effort)
    if all(channel.effort is None for channel in signal.channels):
        joints.efforts.clear()
    return joints
