"""From the input flags to samples and settings."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dgf_differentiator.cli.options import given_settings
from dgf_differentiator.cli.output import progress_bar, warn
from dgf_differentiator.errors import InputError
from dgf_differentiator.recordings import Format, Recording, Selection, open_recording
from dgf_differentiator.recordings.model import short_name, slug
from dgf_differentiator.settings import Settings, check_period, config, default_wrap
from dgf_differentiator.settings.node_choice import namesakes
from dgf_differentiator.settings.parameter_file import read_parameters, read_sections
from dgf_differentiator.settings.spec import build, specs


@dataclass(frozen=True)
class Signal:
    """One signal to read, and the settings given for it."""

    selection: Selection
    given: dict[str, Any]

    def settings(self) -> Settings:
        """Return the checked settings."""
        return build(Settings, self.given)


class Inputs:
    """The recording and the signals that the flags ask for.

    Attributes
    ----------
    signals : list of Signal
        Empty if the flags name none.
    rate : float or None
        From the parameter file, if there is one.
    files : list of Path
        Everything that is read, and so must not be overwritten.
    """

    def __init__(self, options: argparse.Namespace) -> None:
        """Open the recording and the parameter file."""
        self._options = options
        form = Format(options.time, options.time_unit, options.decimal, options.encoding)
        self.reader = open_recording(options.file, form)
        self.files = [*self.reader.files, self.reader.path / 'metadata.yaml']
        self.rate: float | None = None
        self.signals = self._from_config() if options.config else self._from_flags()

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
        return recording

    def _from_flags(self) -> list[Signal]:
        options = self._options
        if options.node:
            raise InputError('--node chooses a part of a parameter file, so it needs --config.')
        timing = {
            'time_source': 'auto',
            **given_settings(options, ['time_source', 'sample_period']),
        }
        timing = {key: config.SIGNAL_SPECS[key].check(key, value) for key, value in timing.items()}
        check_period(timing['time_source'], timing.get('sample_period'))
        fields = list(dict.fromkeys(options.field or []))
        given = given_settings(options, specs(Settings))
        return [
            Signal(
                Selection(name, field, options.topic, **timing),
                {'wrap': default_wrap(field), **given},
            )
            for name, field in zip(_names(fields, options.topic), fields, strict=True)
        ]

    def _from_config(self) -> list[Signal]:
        options = self._options
        self.files.append(Path(options.config))
        parameters = read_parameters(options.config, options.node)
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
            parsed = config.parse({**parameters, **overrides})
        except InputError as error:
            raise InputError(f'{options.config}: {error}') from None
        self.rate = parsed.rate
        signals = []
        for signal in parsed.signals:
            source = signal.source
            field = options.field[0] if options.field else source.field
            timing = source.time_source, source.sample_period
            selection = Selection(signal.name, field, source.topic, *timing, not options.field)
            signals.append(Signal(selection, vars(signal.settings)))
        return signals


def _names(fields: list[str], topic: str | None) -> list[str]:
    """Name each signal by its joint or the end of its path; by all of it where those clash."""
    short = [short_name(topic if topic and field == 'data' else field) for field in fields]
    for names in (short, [slug(field) for field in fields]):
        if len(set(names)) == len(fields):
            return names
    return [f'{name}_{index}' for index, name in enumerate(short)]
