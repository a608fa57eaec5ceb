"""Settings for a whole message: every joint of a robot, or a pose."""

from collections.abc import Iterable
from dataclasses import dataclass, field
import math
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError
from dgf_differentiator.identify.limits import (
    Identified,
    NeverChanges,
    deadline,
    identify,
    round_up,
)
from dgf_differentiator.identify.triples import Progress

Findings = dict[str, Identified | InputError]  # the error says why a component shows nothing
_ALIKE = 3.0  # an L or a noise this much too large costs little, so it is no real difference
_LARGEST = 'timeout', 'max_outliers'


@dataclass(frozen=True)
class Series:
    """One component's samples, and what is known of it as keywords of `identify`."""

    times: np.ndarray
    values: np.ndarray
    known: dict[str, Any] = field(default_factory=dict)

    @property
    def scale(self) -> float:
        """What the values are to be multiplied by."""
        return float(self.known.get('scale', 1.0))


def identify_all(series: dict[str, Series], progress: Progress = lambda done: None) -> Findings:
    """Examine each component. Raises `InputError` if none shows anything."""
    findings = examine_all(series, progress)
    if not usable(findings):
        errors = [error for error in findings.values() if isinstance(error, InputError)]
        raise min(errors, key=lambda error: isinstance(error, NeverChanges))
    return findings


def examine_all(series: dict[str, Series], progress: Progress = lambda done: None) -> Findings:
    """Examine each component."""

    def examine(label: str, **more: Any) -> Identified | InputError:
        one, done = series[label], list(series).index(label)
        try:
            return identify(
                one.times,
                one.values,
                progress=lambda part: progress((done + part) / len(series)),
                **{**one.known, **more},
            )
        except InputError as error:
            return error

    findings = {label: examine(label) for label in series}
    found = usable(findings)
    # What one component proves of its messages holds for all that came in them.
    senders = [
        [other for other in found if np.array_equal(series[other].times, series[label].times)]
        for label in found
    ]
    groups = [group for group in senders if any(found[label].moves for label in group)]
    steady = bool(groups) and all(any(found[x].survey.steady for x in group) for group in groups)
    for (label, one), group in zip(found.items(), senders, strict=True):
        skip = any(found[other].survey.resent for other in group)
        wanted = {'steady': steady, 'skip': skip, **series[label].known}
        if (one.survey.steady, bool(one.survey.resent)) != (wanted['steady'], wanted['skip']):
            findings[label] = examine(label, **wanted)
    return findings if usable(findings) else {**findings, **found}


def usable(findings: Findings) -> dict[str, Identified]:
    """Return the components that showed something."""
    return {label: one for label, one in findings.items() if isinstance(one, Identified)}


def joint_settings(findings: Findings) -> dict[str, Any]:
    """Return a signal's settings, with the real differences under `joints`.

    A joint that stood still takes the shared L, as does one that appears later.
    """
    found = usable(findings)
    movers = _movers(found)
    own = {label: one.settings() for label, one in found.items()}
    shared = _common(list(movers.values()), found.values())
    for key in ('wrap', 'valid_min', 'valid_max', 'max_speed'):
        if len(found) < len(findings) or len({s.get(key) for s in own.values()}) > 1:
            shared.pop(key, None)
    shared['L'] = _covering([one.L for one in movers.values()])
    noise = _covering([one.noise for one in movers.values()])
    shared['noise'] = noise if all(one.even_noise for one in movers.values()) else 'auto'
    joints, deadlines = {}, []
    for label, one in found.items():
        differs = {
            key: value
            for key, value in own[label].items()
            if key in ('wrap', 'valid_min', 'valid_max', 'repeats', 'max_speed')
            and value != shared.get(key)
        }
        if label in movers and not one.L <= shared['L'] <= _ALIKE * one.L:
            differs['L'] = one.L
        finer = label in movers and noise > _ALIKE * one.noise
        if shared['noise'] != 'auto' and (finer or one.noise > noise):
            differs['noise'] = one.noise
        if label in movers:
            learnt = shared['noise'] == 'auto'
            used = one.noise if learnt else differs.get('noise', noise)
            deadlines.append(deadline(differs.get('L', shared['L']), used, one.survey))
        if differs:
            joints[label] = differs
    return {**shared, 'T': max(deadlines), 'joints': joints}


def pose_settings(linear: Findings, angular: Findings) -> dict[str, Any]:
    """Return the settings of a pose. A half with no findings is not part of the signal."""
    found = usable({**linear, **angular})
    movers = _movers(found)
    settings = _common(list(movers.values()), found.values())
    for key in ('L', 'noise', 'wrap', 'valid_min', 'valid_max', 'max_speed'):
        settings.pop(key, None)
    bounds: dict[str, Any] = {}
    deadlines = []
    for prefix, half in (('', linear), ('angular_', angular)):
        axes = list(usable(half).values())
        if not half:
            continue
        # A half that never changed gets the other's number, to have one at all.
        L = bounds[f'{prefix}L'] = max(one.L for one in axes or found.values())
        noise = max((one.noise for one in axes), default=0.0)
        even = axes and all(one.even_noise for one in axes)
        bounds[f'{prefix}noise'] = noise if even else 'auto'
        if any(one.max_speed for one in axes):  # the limit is on the length of the velocity
            bounds[f'{prefix}max_speed'] = round_up(
                2.0 * math.hypot(*(one.top_speed for one in axes))
            )
        deadlines += [deadline(L, noise, one.survey) for k, one in movers.items() if k in half]
    if len(found) < len(linear) + len(angular) and settings.get('repeats') == 'fault':
        del settings['repeats']  # an axis that never changes would always be at fault
    return {**bounds, **settings, 'T': max(deadlines)}


def pose_series(
    times: np.ndarray,
    positions: np.ndarray | None,
    orientations: np.ndarray | None,
    linear: dict[str, Any],
    angular: dict[str, Any],
) -> dict[str, Series]:
    """Return the components linear.x to angular.z, given what is known of each half."""
    halves = {}
    if positions is not None:
        halves['linear'] = positions, linear
    if orientations is not None:
        halves['angular'] = summed_rotation(orientations), angular
    whole = np.all([np.isfinite(numbers).all(axis=1) for numbers, _ in halves.values()], axis=0)
    return {
        f'{half}.{axis}': Series(times, np.where(whole, x, np.nan), {**known, 'wrap': 0.0})
        for half, (numbers, known) in halves.items()
        for axis, x in zip('xyz', numbers.T, strict=True)
    }


def summed_rotation(quaternions: np.ndarray) -> np.ndarray:
    """Return the three signals whose derivative is the body's angular velocity, or NaN."""
    from scipy.spatial.transform import Rotation

    with np.errstate(over='ignore'):
        norms = np.linalg.norm(quaternions, axis=1)
    known = np.flatnonzero((norms > 1e-6) & (norms < np.inf))
    sums = np.full((len(quaternions), 3), np.nan)
    if len(known) > 1:
        attitude = Rotation.from_quat(quaternions[known])
        turns = (attitude[:-1].inv() * attitude[1:]).as_rotvec()
        turns[np.abs(turns) < 1e-15] = 0.0  # rounding, which would hide that a value repeats
        sums[known] = np.cumsum(np.vstack([np.zeros(3), turns]), axis=0)
    return sums


def _movers(found: dict[str, Identified]) -> dict[str, Identified]:
    """Return those that show their L; failing that, those that come nearest."""
    moving = {label: one for label, one in found.items() if one.moves}
    return {label: one for label, one in moving.items() if one.accelerates} or moving or found


def _common(movers: list[Identified], everyone: Iterable[Identified]) -> dict[str, Any]:
    """Return the settings that all movers share, with limits that suit everyone."""
    first, *others = (one.settings() for one in movers)
    own = [one.settings() for one in everyone]
    common = {
        key: value
        for key, value in first.items()
        if key in ('L', 'T', 'noise', *_LARGEST) or all(s.get(key) == value for s in others)
    }
    if common.get('repeats') == 'fault' and any(s.get('repeats') != 'fault' for s in own):
        del common['repeats']
    for key, value in (('repeats', 'rest'), ('jumps', 'follow')):  # one that needs it is enough
        if any(s.get(key) == value for s in own) and not any(
            o.survey.stuck.frozen for o in movers
        ):
            common.setdefault(key, value)
    return {**common, **{key: max(s[key] for s in own) for key in _LARGEST}}


def _covering(numbers: list[float]) -> float:
    """Return the number that suits the most others, and of equals the largest."""
    return max(numbers, key=lambda top: (sum(n <= top <= _ALIKE * n for n in numbers), top))
