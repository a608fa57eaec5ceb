"""Flags that commands share. Those for settings are made from the settings' declarations."""

import argparse
from collections.abc import Iterable
from typing import Any

from dgf_differentiator.recordings.times import NANOSECONDS
from dgf_differentiator.settings import Source
from dgf_differentiator.settings.config import DEFAULTS, SHARED_SPECS
from dgf_differentiator.settings.spec import specs

POSE = 'angular_L', 'angular_noise', 'angular_max_speed', 'frame'
# The settings of a source, but for those whose flags mean more in a file, or nothing.
SOURCE = tuple(key for key in specs(Source) if key not in ('topic', 'type', 'field', 'time_unit'))


def _number_or_text(text: str) -> float | str:
    """Leave a bad number as it is, for the setting's own check to explain."""
    try:
        return float(text)
    except ValueError:
        return text


def _as_utf8(text: str) -> str:
    """Recover a name that an ASCII locale could not decode."""
    return text.encode('utf-8', 'surrogateescape').decode('utf-8', 'replace')


def add_settings(parser: Any, names: Iterable[str]) -> None:
    """Add a flag for each named setting."""
    for name in names:
        spec, default = SHARED_SPECS[name], DEFAULTS.get(name)
        flag = '--' + name.replace('_', '-')
        if spec.kind is bool:
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=spec.description)
            continue
        if spec.kind is tuple:
            about = f'{spec.description} May be repeated.'
            parser.add_argument(flag, action='append', type=_as_utf8, metavar='TEXT', help=about)
            continue
        shown = f'{default:g}' if isinstance(default, float) else default
        parser.add_argument(
            flag,
            type=_number_or_text if spec.limits else str,
            metavar='|'.join([*spec.choices, *'X' * bool(spec.limits)]) or 'NAME',
            help=spec.description + ('' if default is None else f' Default: {shown}.'),
        )


def given_settings(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Return those of the named settings that were given as flags."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def add_input(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """Add the arguments that choose a recording and the signals in it."""
    group = parser.add_argument_group('input')
    group.add_argument(
        'file',
        metavar='FILE',
        nargs='?' if optional else None,
        help='A CSV file, a ROS 1 bag, or a ROS 2 bag (its folder or one file).',
    )
    group.add_argument('--topic', help='Topic in a bag; needed if several have the field.')
    group.add_argument(
        '--field',
        action='append',
        type=_as_utf8,
        help='Message field (a.b, a[3], position[joint], orientation.yaw, position[*], pose) or '
        'CSV column (a name, or a number from 0). May be repeated. Leave it out to list what '
        'the file offers.',
    )
    group.add_argument('--config', metavar='YAML', help="The node's parameter file; flags win.")
    group.add_argument(
        '--node',
        help='Which node of the parameter file, if it has several: its full name, such as '
        '/left/dgf_differentiator, or its name or namespace alone.',
    )
    add_settings(group, ['only', *SOURCE])
    table = parser.add_argument_group('CSV input (each is detected if left out)')
    table.add_argument(
        '--columns',
        type=_as_utf8,
        metavar='KEY=COLUMN,...',
        help='Build the field from these columns. The keys x, y, z and qx, qy, qz, qw (or roll, '
        'pitch, yaw) make a pose; other keys name joints.',
    )
    table.add_argument(
        '--time', metavar='COLUMN', help='Column that holds the time, or SECONDS,NANOSECONDS.'
    )
    table.add_argument(
        '--time-unit',
        choices=list(NANOSECONDS),
        type=lambda unit: unit.replace('µ', 'u').replace('μ', 'u'),
        help='Unit of the time column, or of --time-field.',
    )
    table.add_argument(
        '--decimal', choices=['.', ','], metavar='MARK', help='Decimal mark: . or ,'
    )
    table.add_argument('--encoding', help='Text encoding, such as cp1251.')
