"""The node's ROS parameters: declared from the settings, and checked as a whole on a change."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from dgf_differentiator.errors import SettingError
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.ros.descriptors import descriptor
from dgf_differentiator.ros.internals import parameter_overrides
from dgf_differentiator.ros.node.parameter_services import ParameterServices
from dgf_differentiator.settings import MAX_SIGNALS, config
from dgf_differentiator.theory.functions import is_built_in, load


class LiveParameters:
    """Reads the start-up configuration, then reports each accepted change.

    ROS can still veto a change after the on-set callback, so that only checks. `changes`
    reads what was really committed.

    Attributes
    ----------
    functions : set of str
        The generating functions in use at start-up.
    check_signal : callable
        Raises `SettingError` about new settings that do not suit their running signal.
    """

    def __init__(self, node: Node) -> None:
        """Check the start-up parameters and declare every parameter that may be set."""
        self._node = node
        overrides, foreign = config.without_foreign(parameter_overrides(node))
        if foreign:
            node.get_logger().warning(f'ignoring {abridge(foreign)}: not a parameter of this node')
        self.initial = config.parse(overrides)
        self.check_signal: Callable[[config.SignalConfig], None] = lambda signal: None
        signals = self.initial.signals
        self._names = [signal.name for signal in signals]
        self.functions = {s.dgf for c in signals for s in (c.settings, *c.joints.values())}
        self._descriptors = {key: descriptor(spec) for key, spec in config.SHARED_SPECS.items()}
        for name, joints in ((signal.name, signal.joints) for signal in signals):
            for key, spec in config.SIGNAL_SPECS.items():
                note = f' Unset: the shared {key}.'
                self._descriptors[f'signals.{name}.{key}'] = descriptor(spec, note)
            for joint in joints:
                for key in config.JOINT_SPECS:
                    self._descriptors[f'signals.{name}.joints.{joint}.{key}'] = _of_joint(key)
        shared = {key: None if value == () else value for key, value in config.DEFAULTS.items()}
        self._values = {key: overrides.get(key, shared.get(key)) for key in self._descriptors}
        node.declare_parameters(
            '', [(key, self._values[key], about) for key, about in self._descriptors.items()]
        )
        self._touched: set[str] = set()
        node.add_on_set_parameters_callback(self._check)
        ParameterServices(node, self._declare, self._declare_again)

    def changes(self) -> config.Config | None:
        """Return the rate and the signals that a change may have touched; None if no change."""
        if not self._touched:
            return None
        self._declare_again()
        touched, self._touched = self._touched, set()
        self._values.update({key: self._node.get_parameter(key).value for key in touched})
        return self._parse(self._values, touched)

    def _declare(self, key: str) -> None:
        """Declare a setting of a joint that the file did not list, or raise `SettingError`."""
        (name,) = config.signal_names({key: None})
        if name not in self._names or not (joint := config.joint_key(key)):
            raise SettingError(
                f"there is no signal '{name}', only {abridge(self._names)}. "
                'To add one, put it in the parameter file and restart.'
            )
        if not config.JOINT_SPECS[joint[2]].live:
            raise SettingError(f'{key} is read-only: put it in the parameter file and restart.')
        if len(config.joint_names(self._values).get(name, ())) >= MAX_SIGNALS:
            raise SettingError(f"signal '{name}' has settings for {MAX_SIGNALS} joints already.")
        about = _of_joint(joint[2])
        self._descriptors.pop(key, None)  # so that `_check` takes the declaration for no change
        self._node.declare_parameter(key, None, about, True)
        self._descriptors[key] = about

    def _declare_again(self) -> None:
        """In ROS, unsetting a parameter deletes it."""
        for key in list(self._touched):
            if not self._node.has_parameter(key):
                self._node.declare_parameter(key, None, self._descriptors[key], True)

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        proposed = {p.name: p.value for p in parameters if p.name in self._descriptors}
        pending = {key: self._node.get_parameter_or(key).value for key in self._touched}
        try:
            for key, value in proposed.items():
                if key.rpartition('.')[2] == 'dgf':
                    self._check_function(config.given(value))
            for signal in self._parse(
                {**self._values, **pending, **proposed}, set(proposed)
            ).signals:
                self.check_signal(signal)
        except SettingError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._touched.update(proposed)
        return SetParametersResult(successful=True)

    def _check_function(self, dgf: Any) -> None:
        """Refuse to import a module at the word of whoever can reach the parameter service."""
        if isinstance(dgf, str) and not is_built_in(dgf) and dgf not in self.functions:
            if ':' not in dgf:
                load(dgf)
            raise SettingError(
                f"dgf is {dgf!r}, but while the node runs it must be 'ured', 'exp' or a function "
                'that a signal had at start-up. Put it in the parameter file and restart.'
            )

    def _parse(self, values: config.Parameters, keys: set[str]) -> config.Config:
        config.check_shared(values)
        own = {key.split('.')[1] for key in keys if key.startswith('signals.')}
        names = self._names if keys & config.SIGNAL_SPECS.keys() else sorted(own)
        joints = config.joint_names(
            {k: v for k, v in values.items() if config.given(v) is not None}
        )
        signals = tuple(config.parse_signal(name, values, joints.get(name, [])) for name in names)
        return config.Config(config.parse_rate(values), signals)


def _of_joint(key: str) -> ParameterDescriptor:
    return descriptor(config.JOINT_SPECS[key], f" Unset: the signal's {key}.")
