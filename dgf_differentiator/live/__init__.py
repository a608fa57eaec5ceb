"""A signal as it arrives: the rules that need a clock of their own."""

from dgf_differentiator.live.age import Delivery
from dgf_differentiator.live.signal import LiveSignal

__all__ = ['Delivery', 'LiveSignal']
