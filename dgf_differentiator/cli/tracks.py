"""A recording's signals through the node's estimators, a part of the rows at a time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from dgf_differentiator.cli.signals import Signal, valid
from dgf_differentiator.estimator import Differentiator
from dgf_differentiator.estimator.batch import WORTH_COMPILING
from dgf_differentiator.live.readers import PoseReader
from dgf_differentiator.messages.fields import Field
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.recordings import Layout, Recording
from dgf_differentiator.recordings.model import POSE_LABELS

Columns = dict[str, np.ndarray | None]  # None for a bound that is not set
_GLANCE = 64  # samples between looks at why a short recording is not ready
_MOST_HINTS = 4


class Track:
    """One estimator, and the columns that it reads.

    Attributes
    ----------
    invalid : int
        Samples that were no number, or outside the valid range.
    """

    def __init__(self, name: str, estimator: Any, columns: list[int], layout: Layout) -> None:
        """Start before the first row."""
        self.name, self.estimator, self.columns = name, estimator, columns
        self.ever_ready = False
        self.invalid = 0
        self._restarts = sorted(layout.restarts.items())
        self._passing_hints: dict[str, None] = {}

    def present(self, recording: Recording, rows: slice = slice(None)) -> np.ndarray:
        """Return a mask of the rows that have a sample."""
        return np.any(recording.present[rows][:, self.columns], axis=1)

    def process(self, recording: Recording, rows: slice) -> Columns:
        """Take the next rows. Return the outputs by name, for the rows that have a sample."""
        at = np.flatnonzero(self.present(recording, rows)) + rows.start
        times, values = (
            recording.times[at].view('m8[ns]'),
            recording.values[np.ix_(at, self.columns)],
        )
        self.invalid += int(np.sum(~self._usable(values)))
        restarts = [(row, cause) for row, cause in self._restarts if rows.start <= row < rows.stop]
        causes = {int(np.searchsorted(at, row)): cause for row, cause in restarts}
        glances = range(0, len(at), _GLANCE if len(at) < WORTH_COMPILING else len(at))
        parts = []
        for first, end in pairwise([*sorted({0, *glances, *causes}), len(at)]):
            if first in causes:
                self.estimator.reset(causes[first])
            parts.append(self._estimate(times[first:end], values[first:end]))
            if self.ever_ready and not self.estimator.estimate().ready:
                self._passing_hints.update(dict.fromkeys(self.estimator.hints()))
            self.ever_ready = self.ever_ready or bool(np.any(parts[-1]['ready']))
        return {key: _joined([part[key] for part in parts]) for key in parts[0]}

    def hints(self) -> list[str]:
        """Return the estimator's hints, and the first that it had while it was not ready."""
        return list(dict.fromkeys(self.estimator.hints() + [*self._passing_hints][:_MOST_HINTS]))

    def _usable(self, values: np.ndarray) -> np.ndarray:
        return valid(values[:, 0], vars(self.estimator.settings))

    def _estimate(self, times: np.ndarray, values: np.ndarray) -> Columns:
        result = self.estimator.process(times, values[:, 0])
        columns = result._asdict()
        if result.second_derivative is not None:
            columns['second_derivative'] = result.second_derivative
            columns['second_error_bound'] = result.second_error_bound
        return columns


class PoseTrack(Track):
    """A pose, a point or a quaternion."""

    def _usable(self, values: np.ndarray) -> np.ndarray:
        position, orientation = halves_of(values)
        usable = np.isfinite(values).all(axis=1)
        if position is not None:
            usable &= valid(position, vars(self.estimator.settings)).all(axis=1)
        return usable if orientation is None else usable & orientation.any(axis=1)

    def _estimate(self, times: np.ndarray, values: np.ndarray) -> Columns:
        twists = self.estimator.process(times, *halves_of(values))
        return {
            **{f'linear.{axis}': twists.linear[:, i] for i, axis in enumerate('xyz')},
            **{f'angular.{axis}': twists.angular[:, i] for i, axis in enumerate('xyz')},
            'ready': twists.ready,
            'error_bound': twists.linear_error_bound,
            'angular_error_bound': twists.angular_error_bound,
        }


class Run:
    """One signal's tracks. That of several joints is ready when all that have appeared are."""

    def __init__(self, signal: Signal, layout: Layout, recording: Recording) -> None:
        """Make the estimators."""
        self.name, self._recording, self._layout = signal.selection.name, recording, layout
        config = signal.config(layout.shape)
        self.tracks: list[Track] = []
        if layout.shape in POSE_LABELS:
            estimator = PoseReader(config, Field('pose'), layout.shape).channels[0].estimator
            self.tracks.append(PoseTrack(self.name, estimator, [*layout.columns.values()], layout))
        else:
            steady = 'steady' if signal.selection.time_source == 'steady' else None
            for label, column in layout.columns.items():
                estimator = Differentiator(**vars(signal.settings(label)), time_source=steady)
                name = f'{self.name}/{label}' if label else self.name
                self.tracks.append(Track(name, estimator, [column], layout))
        self.is_list = layout.shape in (Shape.ARRAY, Shape.JOINTS)
        # Each track's newest sample so far: its time, bound and flag. Named joints are awaited.
        awaited = layout.shape is Shape.JOINTS and bool(signal.whole.only)
        self._newest = [(0, np.inf, False) if awaited else None for _ in self.tracks]

    def process(self, rows: slice) -> Iterator[tuple[str, Columns, np.ndarray]]:
        """Take the next rows. Yield names, their outputs, and masks of the rows those are for."""
        recording = self._recording
        ready = np.ones(len(recording.times[rows]), dtype=bool)
        anywhere = ~ready
        for index, track in enumerate(self.tracks):
            columns, present = track.process(recording, rows), track.present(recording, rows)
            yield track.name, columns, present
            if self.is_list:
                anywhere |= present
                # Each row of an array has all the elements that there are by then.
                whole = self._layout.shape is Shape.ARRAY
                ready &= self._stays_ready(index, rows, columns, present) | (whole & ~present)
        if self.is_list:
            yield self.name, {'ready': ready[anywhere]}, anywhere

    def ready(self) -> tuple[np.ndarray, np.ndarray]:
        """Take all rows, and return the signal's times in nanoseconds, and its flag."""
        times, flags = [], []
        for first in range(0, len(self._recording.times), WORTH_COMPILING):
            rows = slice(first, first + WORTH_COMPILING)
            *_, (_, columns, present) = self.process(rows)
            times.append(self._recording.times[rows][present])
            flags.append(np.asarray(columns['ready']))
        return np.concatenate(times), np.concatenate(flags)

    def _stays_ready(self, index: int, rows: slice, columns: Any, present: np.ndarray) -> Any:
        """Return, for each row, whether a joint is ready by then, or has yet to appear."""
        times, newest = self._recording.times[rows], self._newest[index]
        settings, bounds = self.tracks[index].estimator.settings, columns['error_bound']
        own = (
            times[present],
            0.0 * columns['ready'] if bounds is None else bounds,
            columns['ready'],
        )
        stamps, bounds, flags = (
            np.append(old, new) for old, new in zip(newest or (0, 0.0, False), own, strict=True)
        )
        last = np.cumsum(present)
        if present.any():
            self._newest[index] = stamps[-1], bounds[-1], flags[-1]
        age = np.abs(times - stamps[last]) * 1e-9
        within = bounds[last] + settings.L * age <= (settings.max_error or np.inf)
        return (flags[last] & within & (age <= settings.timeout)) | ((last == 0) & (not newest))


def halves_of(values: np.ndarray) -> tuple[Any, Any]:
    """Split rows of 3, 4 or 7 numbers into positions and quaternions; None for a missing half."""
    width = values.shape[1]
    return None if width == 4 else values[:, :3], None if width == 3 else values[:, -4:]


def _joined(parts: list[Any]) -> np.ndarray | None:
    return None if parts[0] is None else np.concatenate(parts)
