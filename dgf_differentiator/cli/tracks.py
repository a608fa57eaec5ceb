"""A recording's signals through the node's estimators, a part of the rows at a time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
import math
from typing import Any

import numpy as np

from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.messages.shapes import POSES, Shape
from dgf_differentiator.messages.validity import Invalid
from dgf_differentiator.recordings import Layout, Recording
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.signals.component import Component, in_range
from dgf_differentiator.signals.degrees import beyond_radians

Columns = dict[str, np.ndarray | None]  # None for a bound that is not set
ROWS = 200_000  # taken at a time
_GLANCE = 64  # samples between looks at why a short recording is not ready
_MOST_HINTS = 4


class Track(Component):
    """One estimator, and the columns that it reads.

    Attributes
    ----------
    invalid : int
        Samples that were no number, outside the valid range, or marked as invalid.
    ready_in_rows : ndarray
        For each of the last rows, with a sample or without, whether the estimate was ready.
    """

    def __init__(self, config: SignalConfig, layout: Layout, label: str = '') -> None:
        """Start before the first row."""
        super().__init__(config, layout.shape, label)
        self.name = f'{config.name}/{label}' if label else config.name
        self.columns = [layout.columns[label]] if label else [*layout.columns.values()]
        self.ever_ready = False
        self.invalid = 0
        self.ready_in_rows = np.zeros(0, dtype=bool)
        self._steady = config.source.time_source == 'steady'
        self._restarts = sorted(layout.restarts.items())
        self._passing_hints: dict[str, None] = {}
        self._newest = 0, False  # when the last sample came, and whether it was ready

    def present(self, recording: Recording, rows: slice = slice(None)) -> np.ndarray:
        """Return a mask of the rows that have a sample."""
        return np.any(recording.present[rows][:, self.columns], axis=1)

    def process(self, recording: Recording, rows: slice) -> Columns:
        """Take the next rows. Return the outputs by name, for the rows that have a sample."""
        present = self.present(recording, rows)
        at = np.flatnonzero(present) + rows.start
        times = recording.times[at].view('m8[ns]')
        values = recording.values[np.ix_(at, self.columns)]
        self.invalid += int(np.sum(~self._usable(values)))
        causes = self._interruptions(recording, rows, at, values[:, 0])
        # Between a joint's samples only its age changes, which matters to max_error row by row.
        taken, ages = np.cumsum(present), self._ages(recording, rows, present)
        asked: dict[int, list[int]] = {}
        if self.shape is Shape.JOINTS and self.estimator.settings.max_error:
            for row in np.flatnonzero(~present).tolist():
                asked.setdefault(int(taken[row]), []).append(row)
        glances = range(0, len(at), _GLANCE if len(at) < ROWS else len(at))
        ready, parts = (ages <= self.estimator.settings.timeout) | bool(self.omissions), []
        repeats = self._repeats(recording.times[at], values)
        for first, end in pairwise([*sorted({0, *glances, *causes, *asked, *repeats}), len(at)]):
            if first in repeats:
                again, value = repeats[first]
                self._estimate(np.array(again, 'm8[ns]'), np.tile(value, (len(again), 1)))
            for row in asked.get(first, ()):
                ready[row] &= self.estimator.estimate(ages[row]).ready
            for cause in causes.get(first, ()):
                self.interrupt(cause)
            parts.append(self._estimate(times[first:end], values[first:end]))
            if self.ever_ready and not self.estimator.estimate().ready:
                self._passing_hints.update(dict.fromkeys(self.estimator.hints()))
            self.ever_ready = self.ever_ready or bool(np.any(parts[-1]['ready']))
        columns: Any = {key: _joined([part[key] for part in parts]) for key in parts[0]}
        flags = np.append(self._newest[1], columns['ready'])
        self.ready_in_rows = ready & flags[taken]
        if len(at):
            self._newest = int(_arrivals(recording)[at[-1]]), bool(flags[-1])
        return columns

    def hints(self) -> list[str]:
        """Return the estimator's hints, and the first that it had while it was not ready."""
        return list(dict.fromkeys(self.estimator.hints() + [*self._passing_hints][:_MOST_HINTS]))

    def report(self) -> Iterator[str]:
        """Yield warnings about the rows so far."""
        name, estimator, counts = self.name, self.estimator, self.estimator.counts
        unusable = min(self.invalid, counts.skipped)
        outliers = min(estimator.outliers, counts.skipped - unusable)  # a pose adds up its axes'
        other = 'repeated an old or frozen value'
        if self._steady:
            unsure = 'came while the steady clock was unsure'
            other = unsure if estimator.settings.repeats == 'keep' else f'{other} or {unsure}'
        why = f' ({self.marked_invalid} since {self.why_invalid})' if self.marked_invalid else ''
        reasons = {
            'had a repeated or out-of-order time': counts.dropped,
            f'had no usable value{why}': unusable,
            'were skipped as outliers': outliers,
            other: counts.skipped - unusable - outliers,
        }
        if any(reasons.values()):
            listed = '; '.join(f'{count} samples {why}' for why, count in reasons.items() if count)
            yield f'{name}: {listed}.'
        if counts.restarts:
            yield f'{name}: restarts: {counts.restarts}, the last after {estimator.cause}.'
        if not self.ever_ready:
            yield f'{name} was never ready: {estimator.why_not_ready()}.'
        yield from (f'{name}: {hint}.' for hint in self.hints())

    def _interruptions(
        self, recording: Recording, rows: slice, at: np.ndarray, x: np.ndarray
    ) -> dict[int, list[Cause]]:
        """Return what comes before which of the samples `x`, which are in the rows `at`."""
        causes: dict[int, list[Cause]] = {}
        for row, cause in self._restarts:
            if rows.start <= row < rows.stop:
                causes.setdefault(int(np.searchsorted(at, row)), []).append(cause)
        invalid: dict[int, Invalid] = {}
        for reason, cells in recording.invalid.items():
            own = cells[cells[:, 1] == self.columns[0], 0]
            indices = np.searchsorted(at, own[(rows.start <= own) & (own < rows.stop)])
            invalid |= dict.fromkeys(indices.tolist(), Invalid(reason))
        # Only these samples, and those after them, can change what `inspect` has counted.
        suspect = beyond_radians(x) | ~np.isfinite(x) if self.degrees_test else np.isnan(x)
        for index in np.flatnonzero(suspect | np.append(True, suspect)[:-1]).tolist():
            if (found := self.inspect(invalid.get(index, x[index]))) is not None:
                causes.setdefault(index, []).append(found)
        return causes

    def _repeats(self, times: np.ndarray, values: np.ndarray) -> dict[int, tuple[range, Any]]:
        """Return the times and the value of the repeats that were omitted before which samples."""
        found, omissions = {}, self.omissions
        if omissions:
            for index, time in enumerate(times.tolist()):
                if again := omissions.before(time, self.estimator.settings.timeout):
                    found[index] = again, omissions.value
                omissions.note(time, values[index])
        return found

    def _ages(self, recording: Recording, rows: slice, present: np.ndarray) -> np.ndarray:
        """Return the seconds from the last sample to each row."""
        arrivals = _arrivals(recording)[rows]
        last = np.append(self._newest[0], arrivals[present])[np.cumsum(present)]
        return np.abs(arrivals - last) * 1e-9

    def _usable(self, values: np.ndarray) -> np.ndarray:
        return in_range(values[:, 0], vars(self.estimator.settings))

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
            usable &= in_range(position, vars(self.estimator.settings)).all(axis=1)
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


class OnlineRun:
    """One signal's tracks. That of several joints is ready when all that have appeared are."""

    def __init__(self, signal: Signal, layout: Layout, recording: Recording) -> None:
        """Make the estimators."""
        self.name, self._recording, self._shape = signal.selection.name, recording, layout.shape
        config = signal.config(layout.shape)
        if layout.shape is Shape.NUMBER and config.settings.wrap and not signal.wrap_given:
            # Like the node, presume radians until the values show degrees.
            radians = replace(config.settings, wrap=math.tau)
            config = replace(config, settings=radians, wrap_implied=True)
        self.tracks: list[Track] = (
            [PoseTrack(config, layout)]
            if layout.shape in POSES
            else [Track(config, layout, label) for label in layout.columns]
        )
        self.is_list = layout.shape in (Shape.ARRAY, Shape.JOINTS)
        self._awaited = [bool(signal.whole.only)] * len(self.tracks)

    def process(self, rows: slice) -> Iterator[tuple[str, Columns, np.ndarray]]:
        """Take the next rows. Yield names, their outputs, and masks of the rows those are for."""
        recording = self._recording
        ready = np.ones(len(recording.times[rows]), dtype=bool)
        anywhere = ~ready
        for index, track in enumerate(self.tracks):
            columns, present = track.process(recording, rows), track.present(recording, rows)
            yield track.name, columns, present
            anywhere |= present
            # A joint counts from its first sample on. An array's row has all that it then has.
            counts = present
            if self._shape is Shape.JOINTS:
                counts = np.logical_or.accumulate(present) | self._awaited[index]
                self._awaited[index] = bool(counts.any())
            ready &= track.ready_in_rows | ~counts
        if self.is_list:
            yield self.name, {'ready': ready[anywhere]}, anywhere

    def ready(self) -> tuple[np.ndarray, np.ndarray]:
        """Take all rows, and return the signal's times in nanoseconds, and its flag."""
        times, flags = [], []
        for first in range(0, len(self._recording.times), ROWS):
            rows = slice(first, first + ROWS)
            *_, (_, columns, present) = self.process(rows)
            times.append(self._recording.times[rows][present])
            flags.append(np.asarray(columns['ready']))
        return np.concatenate(times), np.concatenate(flags)

    def report(self) -> Iterator[str]:
        """Yield warnings about the rows so far."""
        for track in self.tracks:
            yield from track.report()


def halves_of(values: np.ndarray) -> tuple[Any, Any]:
    """Split rows of 3, 4 or 7 numbers into positions and quaternions; None for a missing half."""
    width = values.shape[1]
    return None if width == 4 else values[:, :3], None if width == 3 else values[:, -4:]


def _arrivals(recording: Recording) -> np.ndarray:
    return recording.times if recording.arrivals is None else recording.arrivals


def _joined(parts: list[Any]) -> np.ndarray | None:
    return None if parts[0] is None else np.concatenate(parts)
