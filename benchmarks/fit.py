"""Fit the smoother's constants: `make fit`.

First to generated signals alone; then, from there, to those and the recorded channels together.
The second stage is repeated without each source, to score that source's channels.
"""

import argparse
from collections.abc import Iterable
from dataclasses import asdict, astuple, fields
import hashlib
import inspect
import json
from pathlib import Path
import re

import numpy as np
from tqdm import tqdm

from benchmarks import hindsight, peers, report
from benchmarks.recorded import channels
from benchmarks.signals import Case, generated
from benchmarks.simulated import simulated
import dgf_differentiator
from dgf_differentiator import Differentiator
from dgf_differentiator.kernel.smoother.constants import Constants

FITTED_SEED, FITTED_SIMULATIONS = 5, (1, 2, 4)
# Orders of magnitude only, so that the start carries little of any recording.
START = Constants(
    saturation=10.0,
    fixed_bandwidth=1.0,
    initial_share=0.3,
    adaptation_rate=0.03,
    tolerance=0.1,
    correlation_fading=0.3,
    drift_rate=0.01,
    lag_1_tolerance=0.1,
    recent_weight=0.1,
    recent_fading=0.1,
    recent_cap=3.0,
    lasting_weight=0.01,
    lasting_cap=3.0,
    fixed_odds=1.0,
    order_2_odds=1.0,
    order_5_odds=1.0,
    repeat_variance=0.3,
)
_KERNEL = Path(inspect.getfile(dgf_differentiator)).parent / 'kernel'
_NUDGE = 0.1  # RMS, of each logarithm
_DAMPING = 0.3  # at the least
_ROUNDS = 16


class Trial:
    """One signal, ready to be run through the whole estimator with any constants."""

    def __init__(self, case: Case, weight: float = 1.0) -> None:
        """Find the best peer's error."""
        self.case, self.weight, self.peer = case, weight, hindsight.least_error(case)

    def ratio(self, constants: Constants) -> float:
        """Return the RMS error over the best peer's."""
        case = self.case
        estimator = Differentiator(**case.settings, smoothing=True)
        estimator._estimator.smoother.constants = constants
        return peers.rms(case, estimator.process(case.t, case.x).derivative) / self.peer


def constants_at(point: np.ndarray) -> Constants:
    """Return the constants whose logarithms are `point`, to three digits."""
    return Constants(*(float(report.number(value)) for value in np.exp(point)))


def residuals(trials: list[Trial], point: np.ndarray) -> np.ndarray:
    """Return the terms whose squares add up to the loss, which is about the mean of ratio⁴.

    Ratios that near their limits cost extra: from 1.075 where the noise is given, or else 1.15.
    Far above that the loss grows slowly, so that one hopeless signal cannot steer the fit.
    """
    constants = constants_at(point)
    ratios = np.array([trial.ratio(constants) for trial in trials])
    given = np.array([trial.case.noise != 'auto' for trial in trials])
    terms = np.minimum(ratios, 1.3) ** 2 * (1.0 + 2.0 * np.log(np.maximum(ratios / 1.3, 1.0)))
    terms += np.where(given, 25.0, 4.0) * np.clip(ratios - np.where(given, 1.075, 1.15), 0.0, 0.3)
    return terms * np.sqrt([trial.weight for trial in trials])


def survey(trials: list[Trial], point: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the residuals around `point` and their Jacobian, both smoothed.

    The loss is rough, so every constant is nudged in every run, along random orthogonal axes.
    """
    size = len(point)
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(size, size)))[0]
    reach = _NUDGE * np.sqrt(size)
    runs = np.array(
        [
            [residuals(trials, point + sign * reach * axis) for sign in (1.0, -1.0)]
            for axis in tqdm(axes, 'runs', leave=False, disable=None)
        ]
    )
    return runs.mean(axis=(0, 1)), (runs[:, 0] - runs[:, 1]).T @ axes / (2.0 * reach)


def descend(
    point: np.ndarray, terms: np.ndarray, jacobian: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """Take a damped Gauss-Newton step."""
    curvature = jacobian.T @ jacobian + np.diag(damping)
    return point - np.clip(np.linalg.solve(curvature, jacobian.T @ terms), -0.2, 0.2)


def _trials(cases: Iterable[Case], weight: float) -> list[Trial]:
    listed = list(cases)
    progress = tqdm(listed, 'peers', leave=False, disable=None)
    return [Trial(case, weight / len(listed)) for case in progress]


def fit() -> dict[str, Constants]:
    """Return the constants fitted without each source, and under '' those fitted with all."""
    simulations = (case for seed in FITTED_SIMULATIONS for case in simulated(seed))
    # No constant helps against worst-case noise, so it would only swamp the loss.
    random = (case for case in generated(FITTED_SEED) if not case.worst_case)
    made = _trials(random, 0.2) + _trials(simulations, 0.5)
    point = np.log(astuple(START))
    damping, gradient = np.full(len(point), _DAMPING), np.zeros(len(point))
    for seed in range(_ROUNDS):
        terms, jacobian = survey(made, point, seed)
        last, gradient = gradient, jacobian.T @ terms
        # A constant that has overshot is damped more, and one that has not, less.
        damping = np.maximum(damping * np.where(gradient * last < 0.0, 2.0, 0.6), _DAMPING)
        point = descend(point, terms, jacobian, damping)
        print(f'Round {seed + 1} of {_ROUNDS}: the loss was {terms @ terms:.3f}', flush=True)

    # Each signal has its own row, so one survey serves every choice of sources.
    every = made + _trials(channels(), 0.3)
    terms, jacobian = survey(every, point, _ROUNDS)
    damping = np.minimum(damping, 1.0)  # or the recordings would have no say
    sources = np.array([trial.case.source for trial in every])
    fits = {}
    for source in sorted(set(sources.tolist())):
        used = (sources == '') | (sources != source)
        fits[source] = constants_at(descend(point, terms[used], jacobian[used], damping))
    return fits


def cached_fit(afresh: bool = False) -> dict[str, Constants]:
    """Return `fit()`, from build/ if neither the kernel nor the benchmarks have changed."""
    inputs = ('fit', 'peers', 'recorded', 'signals', 'simulated')
    paths = sorted(_KERNEL.rglob('*.py')) + [Path(__file__).with_stem(name) for name in inputs]
    text = b''.join(path.read_bytes() for path in paths if path.stem != 'constants')
    text += repr([case.name for case in channels()]).encode()
    path = hindsight.BUILD / f'fit-{hashlib.sha256(text).hexdigest()[:24]}.json'
    if afresh or not path.exists():
        path.write_text(json.dumps({k: asdict(v) for k, v in fit().items()}), 'utf-8')
    return {k: Constants(**v) for k, v in json.loads(path.read_text('utf-8')).items()}


def write(constants: Constants) -> None:
    """Put `constants` into the package's source."""
    path = _KERNEL / 'smoother' / 'constants.py'
    text = path.read_text('utf-8')
    for name, value in asdict(constants).items():
        text = re.sub(rf'(?<= {name}: float = )\S+', repr(value), text)
    path.write_text(text, 'utf-8')


def main() -> None:
    """Fit, and print the constants beside those in use."""
    parser = argparse.ArgumentParser(prog='make fit ARGS=')
    parser.add_argument('--write', action='store_true', help='Put the result to use.')
    arguments = parser.parse_args()
    fits, used = cached_fit(afresh=True), Constants()
    rows = []
    for name in (entry.name for entry in fields(Constants)):
        values = [getattr(constants, name) for constants in fits.values()]
        rows.append((f'`{name}`', values[0], getattr(used, name), min(values), max(values)))
    header = ['Constant', 'Fitted', 'In use', 'Lowest without a source', 'Highest']
    report.table("The smoother's constants", header, rows)
    if len(fits) == 1:
        print('\n../shared/recordings is absent, so only generated signals were fitted.')
    if fits[''] == used:
        print('\nThe fit reproduces the constants in use.')
    elif arguments.write:
        write(fits[''])
        print('\nThe fitted constants are now in use.')
    else:
        print('\nThe fit differs from the constants in use. ARGS=--write puts it to use.')


if __name__ == '__main__':
    main()
