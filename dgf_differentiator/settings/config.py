"""The node's parameters, as flat ROS names, turned into checked settings for each signal."""

from dataclasses import dataclass, field
import re
from typing import Any

from dgf_differentiator.errors import SettingError, suggestion
from dgf_differentiator.settings.foreign import foreign_keys
from dgf_differentiator.settings.signal import (
    MAX_SIGNALS,
    NodeSettings,
    Settings,
    Source,
    Timing,
    default_wrap,
)
from dgf_differentiator.settings.spec import build, defaults, specs
from dgf_differentiator.settings.whole import Whole, angular_settings

Parameters = dict[str, Any]

NODE_NAME = 'dgf_differentiator'
SIGNAL_SPECS = {**specs(Settings), **specs(Source), **specs(Whole), **specs(Timing)}
JOINT_SPECS = specs(Settings)
_GROUPS = NodeSettings, Settings, Source, Whole, Timing
DEFAULTS = {key: value for group in _GROUPS for key, value in defaults(group).items()}
SHARED_SPECS = {**specs(NodeSettings), **SIGNAL_SPECS}
_JOINT_KEY = re.compile(r'signals\.([^.]+)\.joints\.(.+)\.([^.]+)')
EXAMPLE = 'signals: {height: {topic: /height}}'
# `ros2 param dump` writes null for a parameter that is not set, and ROS reads it back as text.
_UNSET = ('unset', 'null', '~')


@dataclass(frozen=True)
class SignalConfig:
    """One signal: its name, where it comes from, and how it is estimated.

    Attributes
    ----------
    joints : dict
        The settings of those joints that have some of their own.
    wrap_implied : bool
        Whether `wrap` is 2π only because of the field's name.
    has_L : bool
        False if only `angular_L` was given, which then stands in `settings` too.
    """

    name: str
    source: Source
    settings: Settings
    whole: Whole = field(default_factory=Whole)
    joints: dict[str, Settings] = field(default_factory=dict)
    wrap_implied: bool = False
    has_L: bool = True
    predict: float | None = None


@dataclass(frozen=True)
class Config:
    """Everything the node is told."""

    rate: float
    signals: tuple[SignalConfig, ...]
    fast: bool = False


def is_ros_parameter(name: str) -> bool:
    """Whether ROS itself defines this parameter on every node."""
    own = ('use_sim_time', 'start_type_description_service')
    return name in own or name.startswith('qos_overrides.')


def given(value: Any) -> Any:
    """Return a parameter's value, or None if it says that it is unset."""
    return None if isinstance(value, str) and value in _UNSET else value


def parse(parameters: Parameters) -> Config:
    """Check all parameters together, or raise `SettingError` about the first that is wrong."""
    names = signal_names(parameters)
    check_shared(parameters)
    joints = joint_names(parameters)
    signals = tuple(parse_signal(name, parameters, joints.get(name, [])) for name in names)
    types: dict[str, str] = {}
    for signal in signals:
        topic, kind = signal.source.topic, signal.source.type
        if kind and types.setdefault(topic, kind) != kind:
            raise SettingError(
                f"signal '{signal.name}': type is {kind}, but another signal reads {topic} as "
                f'{types[topic]}. A topic has one type: correct one, or leave both out.'
            )
    return Config(parse_rate(parameters), signals, bool(given(parameters.get('fast'))))


def parse_rate(parameters: Parameters) -> float:
    """Return the checked timer rate."""
    return build(NodeSettings, {'rate': given(parameters.get('rate'))}).rate


def check_shared(parameters: Parameters) -> None:
    """Check each top-level value, also where every signal overrides it."""
    for name, spec in SHARED_SPECS.items():
        if (value := given(parameters.get(name))) is not None:
            _check_time_bound(name, value)
            spec.check(name, value)


def parse_signal(
    name: str, parameters: Parameters, joints: list[str] | None = None
) -> SignalConfig:
    """Return one signal's settings: its own where it has them, and else the shared ones.

    `joints` are those with settings of their own; by default they are looked up.
    """
    prefix = f'signals.{name}.'
    values = _overridden(
        {key: given(parameters.get(key)) for key in SIGNAL_SPECS}, parameters, prefix
    )
    own_source = given(parameters.get(f'{prefix}time_source'))
    for key, time_source in (('sample_period', 'period'), ('time_field', 'field')):
        if own_source not in (None, time_source):
            values[key] = given(parameters.get(prefix + key))
    where = f"signal '{name}'"
    try:
        source = build(Source, {key: values[key] for key in specs(Source)})
        whole = build(Whole, {key: values[key] for key in specs(Whole)})
        predict = build(Timing, {'predict': values['predict']}).predict
        has_L, implied = values['L'] is not None, values['wrap'] is None
        if not has_L:
            values['L'] = whole.angular_L
        if implied:
            values['wrap'] = default_wrap(source.field)
        shared = {key: values[key] for key in JOINT_SPECS}
        settings, own = _settings(shared), {}
        if whole.angular_L:
            angular_settings(settings, whole)
        for joint in joint_names(parameters).get(name, []) if joints is None else joints:
            where = f"signal '{name}', joint '{joint}'"
            own[joint] = _settings(_overridden(shared, parameters, f'{prefix}joints.{joint}.'))
        if source.sample_period and any(s.repeats == 'omitted' for s in (settings, *own.values())):
            raise SettingError(
                'repeats is omitted, so messages do not count periods. Use another time_source.'
            )
    except SettingError as error:
        raise SettingError(f'{where}: {error}') from None
    implied = implied and bool(settings.wrap)
    return SignalConfig(name, source, settings, whole, own, implied, has_L, predict)


def _overridden(values: Parameters, parameters: Parameters, prefix: str) -> Parameters:
    own = {key: given(parameters.get(prefix + key)) for key in values}
    return {key: values[key] if value is None else value for key, value in own.items()}


def _settings(values: Parameters) -> Settings:
    _check_time_bound('time_bound', values['time_bound'])
    return build(Settings, values)


def joint_names(parameters: Parameters) -> dict[str, list[str]]:
    """Return, for each signal that has some, the joints with settings of their own."""
    found: dict[str, dict[str, None]] = {}
    for key in parameters:
        if match := _JOINT_KEY.fullmatch(key):
            found.setdefault(match[1], {})[match[2]] = None
    return {name: list(joints) for name, joints in found.items()}


def joint_key(key: str) -> tuple[str, ...]:
    """Return the signal, joint and setting that a parameter names; empty if it is no joint's."""
    return match.groups() if (match := _JOINT_KEY.fullmatch(key)) else ()


def without_foreign(parameters: Parameters) -> tuple[Parameters, list[str]]:
    """Return the parameters that are meant for this node, and the names of the others."""
    keys = [key for key in parameters if not is_ros_parameter(key)]
    # A setting of ours under an unknown group is a signal in the wrong place.
    foreign = [
        key
        for key in foreign_keys(keys, [*SHARED_SPECS, 'signals'])
        if key.rpartition('.')[2] not in ('L', 'T', 'noise', 'max_error')
    ]
    return {key: value for key, value in parameters.items() if key not in foreign}, foreign


def signal_names(parameters: Parameters) -> list[str]:
    """Return the signals' names in the order given, after checking every key."""
    names: dict[str, None] = {}
    for key in parameters:
        if key in SHARED_SPECS or is_ros_parameter(key):
            continue
        group, _, rest = key.partition('.')
        name, _, setting = rest.rpartition('.')
        known, owner = SIGNAL_SPECS, 'a signal'
        if joint := _JOINT_KEY.fullmatch(key):
            name, known, owner = joint[1], JOINT_SPECS, 'a joint'
        elif group == 'signals' and 'joints' in rest.split('.')[1:2]:
            raise SettingError(f'{key} must be a map. Example: joints: {{wrist: {{L: 40.0}}}}')
        if group != 'signals':
            raise SettingError(
                f"'{group}' is not a parameter.{suggestion(group, [*SHARED_SPECS, 'signals'])} "
                f'The parameters are: {", ".join(SHARED_SPECS)}, signals.'
                if group not in SHARED_SPECS
                else f'{group} must be a single value, not a map.'
            )
        if not name:
            raise SettingError(f'{key} must be a map, not a list or a value. Example: {EXAMPLE}')
        if not re.fullmatch(r'[A-Za-z_][A-Za-z0-9_]{0,99}', name):
            raise SettingError(
                f"the signal name '{name}' cannot be part of a topic. "
                'Use up to 100 letters, digits and underscores, not starting with a digit.'
            )
        if setting not in known:
            raise SettingError(
                f"signal '{name}': '{setting}' is not a setting of {owner}."
                f'{suggestion(setting, known)} The settings are: {", ".join(known)}.'
            )
        names[name] = None
    if not names:
        raise SettingError(f'no signals are given. Add at least one, such as: {EXAMPLE}')
    if len(names) > MAX_SIGNALS:
        raise SettingError(
            f'{len(names)} signals are given, but one node takes at most {MAX_SIGNALS}. '
            'Split them over several nodes.'
        )
    return list(names)


def _check_time_bound(name: str, value: Any) -> None:
    """Keep a bare number, which nothing can verify, out of a robot's parameters."""
    if name == 'time_bound' and value not in (None, *SIGNAL_SPECS[name].choices):
        raise SettingError(f"time_bound is {value!r}, but must be 'analytic' or 'exact'.")
