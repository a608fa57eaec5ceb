"""Several channels in one message, whose numbers must all hold for its one stamp."""

import math

from dgf_differentiator.live.arrays import JointReader
from dgf_differentiator.live.channel import Channel


def at_one_stamp(channels: list[Channel]) -> tuple[int, list[tuple[float, float]]]:
    """Return the newest stamp of ready `channels`, and each one's value and derivative then."""
    stamps = [channel.stamp for channel in channels]
    stamp = max(stamps)
    numbers = []
    for channel, own in zip(channels, stamps, strict=True):
        seconds = (stamp - own) * 1e-9
        if seconds > channel.estimator.settings.timeout:  # stamped by another clock
            leader = channels[stamps.index(stamp)]
            seconds = (
                channel.silence.ages(0.0, 0, False)[0] - leader.silence.ages(0.0, 0, False)[0]
            )
        numbers.append(channel.estimator.ahead(seconds) if seconds else channel.estimate[:2])
    return stamp, numbers


def joint_numbers(reader: JointReader) -> tuple[int, list[float], list[float], list[float]]:
    """Return a stamp, and the joints' positions, velocities and efforts at it.

    A joint that is not ready has its position as it came, and NaN for a velocity.
    """
    ready = [channel for channel in reader.channels if channel.ready]
    stamp, numbers = at_one_stamp(ready) if ready else (reader.stamp or 0, [])
    known, inputs = iter(numbers), reader.inputs()
    positions, velocities = [], []
    for channel, (position, _) in zip(reader.channels, inputs, strict=True):
        if channel.ready:
            value, velocity = next(known)
            positions.append(channel.estimator.measured + (value - channel.estimate.value))
        else:
            positions.append(position * channel.estimator.settings.scale)
        velocities.append(velocity if channel.ready else math.nan)
    efforts = [math.nan if effort is None else effort for _, effort in inputs]
    return stamp, positions, velocities, efforts if any(e is not None for _, e in inputs) else []
