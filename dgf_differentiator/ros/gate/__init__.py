"""The gate, which turns ready into an exit code or into running controllers."""

from dgf_differentiator.ros.gate.ready_gate import TIMED_OUT, ReadyGate

__all__ = ['TIMED_OUT', 'ReadyGate']
