"""The differentiator node."""

from dgf_differentiator.ros.node.differentiator import HEARTBEAT_SECONDS, DifferentiatorNode

__all__ = ['HEARTBEAT_SECONDS', 'DifferentiatorNode']
