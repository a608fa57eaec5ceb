"""The executables' entry points: start-up errors, signals and exit codes."""

from collections.abc import Callable
import gc
import signal
import sys
from typing import Any

from dgf_differentiator.errors import InputError

BAD_INPUT = 2


class Interrupt:
    """Notes a signal to end. rclpy's own handlers would shut ROS down before we say goodbye."""

    def __init__(self) -> None:
        """Install the handlers."""
        self.number = 0
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._note)
        for number in _posix_signals('SIGHUP', 'SIGQUIT'):
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, self._note)

    def _note(self, number: int, frame: Any) -> None:
        self.number = number


def _posix_signals(*names: str) -> list[signal.Signals]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def differentiator_node() -> None:
    """Run the differentiator until it is interrupted."""
    sys.exit(_run('differentiator_node', _differentiate))


def ready_gate() -> None:
    """Run the gate."""
    sys.exit(_run('ready_gate', _gate))


def _differentiate(executor: Any, interrupt: Interrupt) -> int:
    from dgf_differentiator.ros.node import DifferentiatorNode

    node = _create(DifferentiatorNode)
    executor.add_node(node)
    gc.freeze()  # a full collection of all that ROS has imported would cost many ticks
    try:
        node.spin(executor, lambda: interrupt.number)
    finally:
        node.close()
        node.destroy_node()
    return 0


def _gate(executor: Any, interrupt: Interrupt) -> int:
    from dgf_differentiator.ros.gate import ReadyGate

    gate = _create(ReadyGate)
    if gate.get_parameter('controllers').value:
        for number in _posix_signals('SIGTSTP', 'SIGTTOU'):  # suspended, it would guard nothing
            signal.signal(number, signal.SIG_IGN)
    executor.add_node(gate)
    while gate.exit_code is None:
        if interrupt.number:
            gate.stop(128 + interrupt.number)
        executor.spin_once()
    gate.destroy_node()
    return gate.exit_code


def _create(node_class: Callable[[], Any]) -> Any:
    from rclpy.exceptions import NameValidationException, ParameterException

    try:
        return node_class()
    except (NameValidationException, ParameterException, RuntimeError, UnicodeError) as error:
        raise InputError(f'ROS refuses to start the node: {_one_line(error)}') from None


def _run(program: str, body: Callable[[Any, Interrupt], int]) -> int:
    interrupt = Interrupt()
    try:
        rclpy = _start_ros()
        try:
            return body(rclpy.executors.SingleThreadedExecutor(), interrupt)
        finally:
            rclpy.try_shutdown()
    except InputError as error:
        print(f'{program}: error: {error}', file=sys.stderr)
        return BAD_INPUT


def require_ros() -> Any:
    """Return the rclpy module, or raise `InputError` that says how to get it."""
    try:
        import rclpy.executors
        import rclpy.signals
    except ImportError as error:
        raise InputError(
            f'ROS 2 is needed here, but rclpy cannot be imported ({error}). Source your ROS 2 '
            "installation, or use the environment that 'make demo' sets up."
        ) from None
    return rclpy


def _start_ros() -> Any:
    rclpy = require_ros()
    from dgf_differentiator.ros.startup import file_sections

    try:
        rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
    except Exception as error:  # the class differs with the fault and the distribution
        file_sections(sys.argv)
        raise InputError(
            f'ROS cannot read the arguments: {_one_line(error)} Correct the command or the file.'
        ) from None
    return rclpy


def _one_line(error: Exception) -> str:
    return ' '.join(str(error).split())


if __name__ == '__main__':
    differentiator_node()
