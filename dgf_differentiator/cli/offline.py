"""`dgf run --offline`: one signal of a recording through the offline smoother."""

from collections.abc import Iterator

import numpy as np

from dgf_differentiator.cli.output import progress_bar
from dgf_differentiator.cli.proposal import components
from dgf_differentiator.cli.signals import Signal
from dgf_differentiator.cli.tracks import Columns, halves_of
from dgf_differentiator.identify.whole import examine_all
from dgf_differentiator.messages.shapes import POSES
from dgf_differentiator.offline.smoother import smooth
from dgf_differentiator.offline.twist import twists
from dgf_differentiator.recordings import Layout, Recording


class OfflineRun:
    """Smooths the whole signal at once, and hands out its rows as `Run` does.

    Attributes
    ----------
    notes : list of str
        The filter that each component got.
    """

    def __init__(
        self, signal: Signal, layout: Layout, recording: Recording, cutoff: float | None
    ) -> None:
        """Smooth each component; `cutoff` is in Hz, or None to find it."""
        name = signal.selection.name
        given = {k: v for k, v in signal.given.items() if k != 'repeats' or v == 'skip'}
        series = components(signal, layout, recording, given)
        with progress_bar(f'examining {name}') as progress:
            findings = examine_all(series, progress)
        axes, self.notes = {}, []
        for label, one in series.items():
            axes[label], low_pass = smooth(one, findings[label], cutoff)
            if low_pass:
                title = f'{name}/{label}'.rstrip('/')
                self.notes.append(f'{title}: a zero-phase low-pass at {low_pass.cutoff:.3g} Hz.')
        # Each track's rows in the recording, and its columns for those.
        self._tracks: dict[str, tuple[np.ndarray, dict[str, np.ndarray]]] = {}
        if layout.shape in POSES:
            own = list(layout.columns.values())
            rows = np.flatnonzero(recording.present[:, own].any(axis=1))
            orientations = halves_of(recording.values[np.ix_(rows, own)])[1]
            halves = twists(series, axes, orientations, signal.whole.frame)._asdict().items()
            columns = {f'{k}.{axis}': v[:, i] for k, v in halves for i, axis in enumerate('xyz')}
            self._tracks[name] = rows, columns
        else:
            for label, column in layout.columns.items():
                rows = np.flatnonzero(recording.present[:, column])
                self._tracks[f'{name}/{label}' if label else name] = rows, axes[label]._asdict()
        self._size = len(recording.times)

    def process(self, rows: slice) -> Iterator[tuple[str, Columns, np.ndarray]]:
        """Yield names, their outputs, and masks of the rows those are for."""
        for name, (at, columns) in self._tracks.items():
            own = slice(*np.searchsorted(at, [rows.start, rows.stop]))
            present = np.zeros(min(rows.stop, self._size) - rows.start, dtype=bool)
            present[at[own] - rows.start] = True
            yield name, {key: column[own] for key, column in columns.items()}, present

    def report(self) -> Iterator[str]:
        """Yield warnings."""
        for name, (at, columns) in self._tracks.items():
            if unknown := int(np.isnan([*columns.values()]).any(axis=0).sum()):
                yield (
                    f'{name}: {unknown} of {len(at)} rows are nan: they lie in a gap, a freeze '
                    'or a piece too short to smooth.'
                )
