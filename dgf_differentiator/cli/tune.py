"""Print the gains for L and T, their time bounds and how tight the deadline is.

With --rate (the rate of the samples) and --noise, also the accuracy to expect. Example:

  dgf tune --L 15 --T 0.5 --rate 500 --noise 0.0016
"""

import argparse
import json
import math
from typing import Any

from dgf_differentiator.cli import options as flags
from dgf_differentiator.cli.output import warn
from dgf_differentiator.errors import SettingError
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.spec import Spec, build
from dgf_differentiator.theory.tuning import gains_for, gamma_for, normalized_time

_TUNING = ('L', 'T', 'dgf', 'gamma', 'k1_normalized', 'time_bound', 'noise')
_RATE = Spec('Rate of the samples, in Hz.', limits=(1e-6, 1e9))
# At a residual of 0.25 / k3² the gain ν2 has doubled, and amplifies the noise with it.
_NOISE_LIMIT = 0.25
_LABELS = {
    'k1': 'k1',
    'k2': 'k2',
    'k3': 'k3',
    'gamma': 'gamma',
    'normalized_time': 'time bound of the normalized triple',
    'largest_L': 'largest tolerable L',
    'lower_bound': 'worst-case convergence time, at least (s)',
    'exact_time': 'worst-case convergence time for L = 0 (s)',
    'upper_bound': 'worst-case convergence time, at most (s)',
    'tightness': 'T over the worst-case time, at most',
    'sampling_error': 'error on exact data, L h / 2',
    'noise_error': 'error that noise can force, 2 sqrt(N L)',
    'expected_error': 'error bound to expect',
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    flags.add_settings(parser, _TUNING)
    parser.add_argument('--rate', type=float, metavar='X', help=_RATE.description)
    parser.add_argument('--json', action='store_true', help='Print JSON.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    settings = build(Settings, flags.given_settings(options, _TUNING))
    if settings.noise == 'auto':
        raise SettingError('noise is auto, which needs data. Give a number, or leave it out.')
    rate = None if options.rate is None else _RATE.check('rate', options.rate)
    report = {**_timing(settings), **_accuracy(settings, rate)}
    warnings = _warnings(settings, report['k3'], rate)
    if options.json:
        given = {'L': settings.L, 'T': settings.T, 'dgf': settings.dgf}
        print(json.dumps({**given, **report, 'warnings': warnings}, indent=2))
    else:
        for key, value in report.items():
            print(f'{_LABELS[key]:<44}{value:.6g}')
    for warning in warnings:
        warn(warning)


def _timing(settings: Settings) -> dict[str, Any]:
    from dgf_differentiator import theory  # SciPy would slow every other command's start

    gains, dgf = gains_for(settings), settings.dgf
    exact = theory.global_time(gains, dgf)
    tightness = theory.tightness(**vars(settings))
    return {
        **gains._asdict(),
        'gamma': gamma_for(settings),
        'normalized_time': normalized_time(settings),
        'largest_L': theory.largest_lipschitz(gains, dgf),
        'lower_bound': settings.T / tightness,
        'exact_time': exact,
        # A number given as time_bound may be too small, and then T is no bound.
        'upper_bound': max(settings.T, theory.perturbed(exact, gains, settings.L, dgf)),
        'tightness': tightness,
    }


def _accuracy(settings: Settings, rate: float | None) -> dict[str, float]:
    errors = {}
    if rate is not None:
        errors['sampling_error'] = 0.5 * settings.L / rate
    if isinstance(settings.noise, float):
        errors['noise_error'] = 2.0 * math.sqrt(settings.noise * settings.L)
    if len(errors) == 2:
        errors['expected_error'] = sum(errors.values())
    return errors


def _warnings(settings: Settings, k3: float, rate: float | None) -> list[str]:
    warnings = []
    shortest = settings.T * k3 * math.sqrt(float(settings.noise or 0.0) / _NOISE_LIMIT)
    if shortest > settings.T:
        warnings.append(
            f'T = {settings.T:g} s is so short that noise will dominate the derivative. '
            f'Raise T above {shortest:.2g} s, or set smoothing.'
        )
    if rate is not None and settings.T * rate < 3.0:
        warnings.append(f'T spans under 3 samples at {rate:g} Hz. Raise T to {3 / rate:.2g} s.')
    return warnings
