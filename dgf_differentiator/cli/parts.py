"""How the demo sends each shape of signal to the node, and where the node answers."""

from array import array
from collections.abc import Iterator
import math
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from dgf_differentiator.messages.fields import header_stamp
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout
from dgf_differentiator.settings import MAX_VALUE

Numbers = dict[str, float]  # by component
Answer = tuple[str, float, int | None]  # a component, its derivative, and its stamp if it has one
_FIELDS = {Shape.POSE: 'pose', Shape.POINT: 'pose.position', Shape.ROTATION: 'pose.orientation'}


class Part:
    """One number, sent as a joint of its own.

    Attributes
    ----------
    sends : type
        The type of the messages to the node.
    source : dict
        The parameters that lead the node to the signal.
    answers : tuple
        The topic with the derivatives, below the node's name, and its type.
    """

    sends: Any = JointState

    def __init__(self, name: str, layout: Layout) -> None:
        """Play the signal `name`."""
        self.name, self.layout = name, layout
        self.source: dict[str, Any] = {'field': f'position[{name}]'}
        self.answers: tuple[str, Any] = 'estimates', JointState
        self._restarts = sorted(layout.restarts, reverse=True)

    def restarts_by(self, row: int) -> bool:
        """Return whether the signal has had to restart since the row that was last asked about."""
        waiting = len(self._restarts)
        while self._restarts and self._restarts[-1] <= row:
            self._restarts.pop()
        return len(self._restarts) < waiting

    def messages(self, stamp: int, numbers: Numbers, restart: bool) -> Iterator[Any]:
        """Yield what to send for one row. A value out of range stands in for a restart's cause."""
        if restart:
            yield self._message(stamp - 1, dict.fromkeys(numbers, 10.0 * MAX_VALUE))
        yield self._message(stamp, numbers)

    def read(self, message: Any) -> Iterator[Answer]:
        """Yield this signal's part of an answer."""
        for name, velocity in zip(message.name, message.velocity, strict=True):
            if name == self.name:
                yield '', velocity, header_stamp(message)

    def _message(self, stamp: int, numbers: Numbers) -> Any:
        names = [label or self.name for label in numbers]
        return _stamped(JointState(name=names, position=array('d', numbers.values())), stamp)


class JointsPart(Part):
    """An array with names."""

    def __init__(self, name: str, layout: Layout) -> None:
        """Play the signal `name`."""
        super().__init__(name, layout)
        self.source, self.answers = {'field': 'position[*]'}, (f'{name}/joint_states', JointState)

    def read(self, message: Any) -> Iterator[Answer]:
        """Yield every joint. One that is not ready has NaN."""
        for name, velocity in zip(message.name, message.velocity, strict=True):
            yield name, velocity, header_stamp(message)


class ArrayPart(Part):
    """An array with no names. Its message has no header, so a counter carries the time."""

    sends = Float64MultiArray

    def __init__(self, name: str, layout: Layout) -> None:
        """Play the signal `name`."""
        super().__init__(name, layout)
        timing = {'time_source': 'field', 'time_field': 'layout.dim[0].size', 'time_unit': 'us'}
        self.source = {'field': 'data[*]', **timing}
        self.answers = f'{name}/derivatives', Float64MultiArray
        self._first: int | None = None

    def read(self, message: Any) -> Iterator[Answer]:
        """Yield every element, with no stamp."""
        for label, velocity in zip(self.layout.columns, message.data, strict=False):
            yield label, velocity, None

    def _message(self, stamp: int, numbers: Numbers) -> Any:
        self._first = stamp if self._first is None else self._first
        message = Float64MultiArray(data=array('d', numbers.values()))
        message.layout.dim = [MultiArrayDimension(size=(stamp - self._first) // 1000 % 2**32)]
        return message


class PosePart(Part):
    """A pose, a point or a quaternion."""

    def __init__(self, name: str, layout: Layout) -> None:
        """Play the signal `name`."""
        from geometry_msgs.msg import PoseStamped, TwistStamped

        super().__init__(name, layout)
        self.sends, self.source = PoseStamped, {'field': _FIELDS[layout.shape]}
        self.answers = f'{name}/twist', TwistStamped
        self._frames = 0

    def messages(self, stamp: int, numbers: Numbers, restart: bool) -> Iterator[Any]:
        """Yield the pose, in a new frame after a restart."""
        self._frames += restart
        message = _stamped(self.sends(), stamp)
        message.header.frame_id = f'frame{self._frames}'
        for label in self.layout.columns:
            half = message.pose.orientation if label.startswith('q') else message.pose.position
            setattr(half, label[-1], numbers.get(label, math.nan))
        yield message

    def read(self, message: Any) -> Iterator[Answer]:
        """Yield the six axes."""
        for half in ('linear', 'angular'):
            for axis in 'xyz':
                velocity = getattr(getattr(message.twist, half), axis)
                yield f'{half}.{axis}', velocity, header_stamp(message)


def part_for(name: str, layout: Layout) -> Part:
    """Return the part that fits a signal's shape."""
    kinds = {Shape.NUMBER: Part, Shape.JOINTS: JointsPart, Shape.ARRAY: ArrayPart}
    return kinds.get(layout.shape, PosePart)(name, layout)


def _stamped(message: Any, stamp: int) -> Any:
    seconds, nanoseconds = divmod(min(max(stamp, 1), (2**31 - 1) * 10**9), 10**9)
    message.header.stamp.sec, message.header.stamp.nanosec = seconds, nanoseconds
    return message
