"""From the input flags to samples and settings."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dgf_differentiator.cli.angles import with_implied_wrap
from dgf_differentiator.cli.options import SOURCE, given_settings
from dgf_differentiator.cli.output import progress_bar, warn
from dgf_differentiator.cli.reading import open_input
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.errors import InputError, suggestion
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.messages.validity import parse_condition
from dgf_differentiator.recordings import Format, Layout, Recording, Selection
from dgf_differentiator.recordings.model import short_name, slug
from dgf_differentiator.settings import Settings, check_period, config, default_wrap
from dgf_differentiator.settings.node_choice import namesakes
from dgf_differentiator.settings.parameter_file import read_parameters, read_sections
from dgf_differentiator.settings.signal import check_time_field
from dgf_differentiator.settings.spec import build, specs
from dgf_differentiator.settings.whole import Whole

__all__ = ['Inputs', 'Signal']


class Inputs:
    """The recording and the signals that the flags ask for.

    Attributes
    ----------
    signals : list of Signal
        Empty if the flags name none. `read` settles the period of an angle.
    rate : float or None
        From the parameter file, if there is one.
    files : list of Path
        Everything that is read, and so must not be overwritten.
    """

    def __init__(self, options: argparse.Namespace) -> None:
        """Open the recording and the parameter file."""
        self._options = options
        self.files: list[Path] = []
        self.rate: float | None = None
        self.signals = self._from_config() if options.config else self._from_flags()
        by_field = options.time_field or any(s.selection.time_field for s in self.signals)
        unit = None if by_field else options.time_unit
        form = Format(options.time, unit, options.decimal, options.encoding, options.columns)
        self.reader = open_input(options.file, form, options.config)
        self.files += [*self.reader.files, self.reader.path / 'metadata.yaml']

    def list_contents(self) -> None:
        """Print what the recording offers."""
        print(f'{self._options.file} offers these for --field:')
        print('\n'.join(self.reader.describe(self._options.topic)))

    def read(self, *extra: Selection) -> Recording:
        """Read the signals, and any `extra` columns after them."""
        with progress_bar('reading') as progress:
            selections = [signal.selection for signal in self.signals]
            recording = self.reader.read([*selections, *extra], progress)
        for warning in recording.warnings:
            warn(warning)
        for index, signal in enumerate(self.signals):
            layout = recording.layouts[index]
            if layout.shape is Shape.NUMBER and not signal.wrap_given:
                self.signals[index] = with_implied_wrap(signal, layout, recording.signal(index)[1])
            elif layout.shape is Shape.JOINTS:
                _check_joints(signal, layout)
        return recording

    def _from_flags(self) -> list[Signal]:
        options = self._options
        if options.node:
            raise InputError('--node chooses a part of a parameter file, so it needs --config.')
        source = {'time_source': 'auto', **_checked(options, SOURCE)}
        check_period(source['time_source'], source.get('sample_period'))
        # A column's name need not be a path.
        check_time_field(source['time_source'], options.time_field and slug(options.time_field))
        for condition in source.get('valid_if', ()):
            parse_condition(condition)
        fields = list(dict.fromkeys(options.field or ['signal'] * bool(options.columns)))
        given = _checked(options, specs(Settings))
        whole = build(Whole, given_settings(options, specs(Whole)))
        source['time_unit'] = options.time_unit
        return [
            Signal(
                Selection(name, field, options.topic, only=whole.only, **source),
                {'wrap': default_wrap(field), **given},
                whole,
                wrap_given='wrap' in given,
            )
            for name, field in zip(_names(fields, options.topic), fields, strict=True)
        ]

    def _from_config(self) -> list[Signal]:
        options = self._options
        self.files.append(Path(options.config))
        parameters, foreign = config.without_foreign(read_parameters(options.config, options.node))
        if foreign:
            warn(f'ignoring {abridge(foreign)}: not a parameter of the node.')
        if options.node:
            for name in namesakes(options.node, list(read_sections(options.config).items())):
                warn(f'as in ROS, {name} does not apply to {options.node}. To use it, name it.')
        flags = given_settings(options, config.SIGNAL_SPECS)
        try:
            names = config.signal_names(parameters)
            if options.field:
                if len(names) > 1 or len(options.field) > 1:
                    raise InputError('--field can only stand in for the field of a single signal.')
                del flags['field']
            overrides = {f'signals.{name}.{k}': v for name in names for k, v in flags.items()}
            for name, joints in config.joint_names(parameters).items():
                own = given_settings(options, config.JOINT_SPECS).items()
                overrides |= {f'signals.{name}.joints.{j}.{k}': v for j in joints for k, v in own}
            parameters = {**parameters, **overrides}
            parsed = config.parse(parameters)
        except InputError as error:
            raise InputError(f'{options.config}: {error}') from None
        self.rate = parsed.rate
        if any(signal.predict is not None for signal in parsed.signals):
            warn('ignoring predict: a recording has no ticks, so each row holds for its sample.')
        return [self._configured(signal, parameters) for signal in parsed.signals]

    def _configured(self, signal: config.SignalConfig, parameters: config.Parameters) -> Signal:
        source, stand_in = dict(vars(signal.source)), self._options.field
        if stand_in:
            source['field'] = stand_in[0]
        keys = 'time_unit', f'signals.{signal.name}.time_unit'
        if not any(config.given(parameters.get(key)) for key in keys):
            source['time_unit'] = None
        selection = Selection(signal.name, by_name=not stand_in, only=signal.whole.only, **source)
        given = vars(signal.settings)
        joints = {
            joint: {key: value for key, value in vars(own).items() if value != given[key]}
            for joint, own in signal.joints.items()
        }
        wrap_given = given['wrap'] is not None and not signal.wrap_implied
        given = given if signal.has_L else {**given, 'L': None}
        return Signal(selection, given, signal.whole, joints, wrap_given)


def _checked(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    given = given_settings(options, names)
    return {key: config.SIGNAL_SPECS[key].check(key, value) for key, value in given.items()}


def _check_joints(signal: Signal, layout: Layout) -> None:
    name, found = signal.selection.name, list(layout.columns)
    for joint in signal.whole.only:
        if joint not in found:
            raise InputError(
                f"{name}: only names '{joint}', which the recording does not have, so the signal "
                'would never be ready. Leave out --field to list the joints.'
            )
    if unknown := [joint for joint in signal.joints if joint not in found]:
        warn(
            f'{name}: joints has settings for {abridge(unknown)}, which the signal does not have.'
            f'{suggestion(unknown[0], found)}'
        )


def _names(fields: list[str], topic: str | None) -> list[str]:
    """Name each signal by its joint or the end of its path; by all of it where those clash."""
    short = [short_name(topic if topic and field == 'data' else field) for field in fields]
    for names in (short, [slug(field) for field in fields]):
        if len(set(names)) == len(fields):
            return names
    return [f'{name}_{index}' for index, name in enumerate(short)]
