"""Keeping demos, tests and benchmarks away from any real robot."""

import os
import random

_WAYS_OUT = (
    'ROS_STATIC_PEERS',
    'ROS_DISCOVERY_SERVER',
    'ROS_LOCALHOST_ONLY',
    'FASTRTPS_DEFAULT_PROFILES_FILE',
    'FASTDDS_DEFAULT_PROFILES_FILE',
    'CYCLONEDDS_URI',
)


def isolate() -> None:
    """Confine this process and its children to this machine, on a domain of their own."""
    for name in _WAYS_OUT:
        os.environ.pop(name, None)
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    if os.environ.get('ROS_DISTRO') == 'humble':  # it predates the variable above
        os.environ['ROS_LOCALHOST_ONLY'] = '1'
    others = [str(n) for n in range(1, 101) if str(n) != os.environ.get('ROS_DOMAIN_ID')]
    os.environ['ROS_DOMAIN_ID'] = random.SystemRandom().choice(others)
