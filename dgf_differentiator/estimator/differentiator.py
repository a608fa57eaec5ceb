"""One signal's estimator: time, wrapping, readiness and the error bound."""

from collections.abc import Sequence
from dataclasses import replace
import math
from typing import Any
import warnings

from dgf_differentiator.compiled import FAST_IS_PLAIN, WHY_PLAIN
from dgf_differentiator.errors import SettingError
from dgf_differentiator.estimator.causes import explain
from dgf_differentiator.estimator.configure import configure, forget_noise
from dgf_differentiator.estimator.dates import is_date, nanoseconds
from dgf_differentiator.estimator.hints import hints
from dgf_differentiator.estimator.prediction import Shrinkage
from dgf_differentiator.estimator.results import Counts, Estimate, Estimates, with_second
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.event import Event
from dgf_differentiator.kernel.pipeline import Pipeline
from dgf_differentiator.kernel.solvers import Solver
from dgf_differentiator.settings import MAX_VALUE, Settings
from dgf_differentiator.settings.spec import build
from dgf_differentiator.theory.bounds import Gains
from dgf_differentiator.theory.generating import admissible
from dgf_differentiator.theory.tuning import gains_for

_new_tuple: Any = tuple.__new__  # a third of the cost of calling Estimate
LEAST_VARIANCE = 1e-12  # a filter that fuses the estimate cannot take 0
Pair = tuple[float, float]
NO_FIGURES = math.nan, math.nan
_EVENT_NAMES = {
    'outlier': [Event.OUTLIER],
    'stuck': [Event.STUCK, Event.REST],
    'step': [Event.STEP, Event.JUMP],
    'impact': [Event.IMPACT],
    'noise': [Event.NOISE],
    'unexplained': [Event.UNEXPLAINED],
}


class Differentiator:
    """Estimates a signal's derivative from samples, and says when the estimate can be trusted.

    Parameters
    ----------
    L, T
        Bound on the second derivative, and the deadline in seconds. Both are required.
    initial
        The state (y1, y2) at the first sample. By default, and after every fault, the state
        starts from the data, which is exact sooner.
    time_source
        'steady' recovers the clock of a sensor that samples evenly, but is stamped on arrival.
    **settings
        Any other field of `Settings`.

    Attributes
    ----------
    settings : Settings
    gains : Gains
    """

    def __init__(
        self,
        L: float | None = None,
        T: float | None = None,
        *,
        initial: Pair | None = None,
        time_source: str | None = None,
        **settings: Any,
    ) -> None:
        """Check the settings and tune the gains."""
        checked = build(Settings, {'L': L, 'T': T, **settings})
        self._begin(checked, gains_for(checked), admissible(checked.dgf).solve, initial)
        if time_source not in (None, 'steady'):
            raise SettingError(
                f"time_source is {time_source!r}, but here it must be 'steady' or left out: "
                'the library takes the times that it is given.'
            )
        self._pipeline.config.steady = time_source == 'steady'

    def _begin(
        self, settings: Settings, gains: Gains, solve: Solver, initial: Pair | None
    ) -> None:
        self.settings = settings
        self.gains = gains
        self._pipeline = Pipeline()
        self._coordinator, self._estimator = self._pipeline.coordinator, self._pipeline.estimator
        self._angular = False  # it is an axis of a rotation, whose settings have other names
        self._shrinkage = Shrinkage()
        paper = self._estimator.paper
        paper.solve = solve
        configure(self._pipeline, settings, gains)
        if initial is not None:
            paper.y1, paper.y2 = _checked_state(initial)
            paper.settling = True

    def update(self, t: float, x: float) -> Estimate:
        """Take the sample `x` at `t` seconds, and return the estimate.

        `t` may also be a date or a duration. A sample that is not usable is counted and leaves
        the estimate as it was.
        """
        if not isinstance(t, float) and is_date(t):
            return self.update_ns(nanoseconds(t), x)
        report = self._pipeline.update(float(t), float(x))
        if self.settings.jerk is None:  # spares the usual case a call
            return _new_tuple(Estimate, report)
        return self.estimate(self._coordinator.age)

    def update_ns(self, t: int, x: float) -> Estimate:
        """Like `update`, with `t` in integer nanoseconds, which keeps epoch times exact."""
        self.take_ns(int(t), float(x))
        return self.estimate(self._coordinator.age)

    def take_ns(self, t: int, x: float) -> bool:
        """Like `update_ns`, but only return whether the sample was used."""
        return self._pipeline.take(t, float(x))

    def take_all(self, times: Sequence[int], values: Sequence[float]) -> int:
        """Like `take_ns` on each. Return the index of the last that was used; -1 if none was."""
        return self._pipeline.take_all(times, values)

    def hold(self) -> None:
        """Stop carrying the estimate on over resent values, so that it holds for its own stamp."""
        self._pipeline.admission.lead = 0.0

    def process(self, times: Any, values: Any, *, fast: bool | None = None) -> Estimates:
        """Take arrays of samples, as `update` would one by one.

        `times` are seconds, or NumPy datetime64 or timedelta64, which keep nanoseconds exact.
        `fast` changes nothing, but if it is true and the kernel is plain, there is a warning.
        """
        import dgf_differentiator.estimator.batch as batch  # the node has no use for it

        if fast and WHY_PLAIN:
            warnings.warn(FAST_IS_PLAIN, RuntimeWarning, stacklevel=2)
        times, values, per_second, epsilon = batch.prepare(times, values)
        self._pipeline.use_clock(per_second)
        self._estimator.clock.epsilon = epsilon
        return batch.run(self._pipeline, times, values)

    def estimate(self, age: float = 0.0) -> Estimate:
        """Return the newest estimate, with its bound as it stands `age` seconds later."""
        age = abs(float(age))
        estimate = _new_tuple(Estimate, self._pipeline.report(age))
        if self.settings.jerk is None:
            return estimate
        return with_second(estimate, *self._pipeline.report_second(age))

    def ahead(self, seconds: float) -> Pair:
        """Return value and derivative, carried on by the recent acceleration for `seconds`."""
        return self._carried(float(seconds), self._acceleration())

    def predict(self, seconds: float) -> Estimate:
        """Return the estimate for `seconds` after the newest sample, with a bound for that time.

        Unlike `ahead`, it uses only as much of the acceleration as earlier calls bore out.
        """
        pipeline, estimator, rate = self._pipeline, self._estimator, self._acceleration()
        run, now, seconds = self._coordinator.tally.restarts, estimator.clock.now, float(seconds)
        rate *= self._shrinkage.factor(run, now, seconds, estimator.derivative, rate)
        _, _, ready, bound = pipeline.report(abs(seconds))
        if bound is not None:
            bound += abs(rate * seconds)
            ready = pipeline.monitor.allows(bound)
        estimate = Estimate(*self._carried(seconds, rate), ready, bound)
        if self.settings.jerk is None:
            return estimate
        return with_second(estimate, *pipeline.report_second(abs(seconds)))

    def _acceleration(self) -> float:
        estimator, smoothing = self._estimator, self._pipeline.config.smoothing
        rate = estimator.smoother.acceleration() if smoothing else estimator.acceleration
        return min(max(rate, -estimator.interval.L), estimator.interval.L)

    def _carried(self, seconds: float, rate: float) -> Pair:
        estimator, change = self._estimator, seconds * rate
        value = estimator.value + seconds * (estimator.derivative + 0.5 * change)
        return value, estimator.derivative + change

    def retune(self, **changes: Any) -> bool:
        """Change settings, keep the estimate and restart the countdown. None unsets a setting.

        With `keep_ready`, a signal that is ready stays so, with the bound of the new settings.
        Returns whether anything changed. A bad change raises and leaves everything as it was.
        """
        settings = build(Settings, {**vars(self.settings), **changes})
        if settings == self.settings:
            return False
        for name in ('wrap', 'scale'):
            if getattr(settings, name) != getattr(self.settings, name):
                raise SettingError(
                    f'{name} cannot change while running. Make a new Differentiator.'
                )
        harmless = replace(settings, keep_ready=self.settings.keep_ready) == self.settings
        keep = harmless or (settings.keep_ready and self._pipeline.monitor.ready)
        self.gains, self._estimator.paper.solve = (
            gains_for(settings),
            admissible(settings.dgf).solve,
        )
        self.settings = settings
        configure(self._pipeline, settings, self.gains)
        if not keep:
            self.restart_countdown()
        return True

    def rewrap(self, period: float) -> None:
        """Change `wrap`. The run goes on unless the old period has been used in it."""
        self.settings = build(Settings, {**vars(self.settings), 'wrap': period})
        self._pipeline.config.wrap = self.settings.wrap or 0.0
        if self._estimator.run.turns:
            self.reset(Cause.NOT_RADIANS)

    def restart_countdown(self) -> None:
        """Keep the estimate, but be ready only after another T of data."""
        self._pipeline.monitor.lower(Cause.RETUNED)

    def reset(self, cause: int = Cause.RESET, figures: Pair = NO_FIGURES) -> None:
        """Forget the past. The next sample starts the estimate and the countdown again.

        By default that includes the learnt noise, and what the monitor knows of the sensor.
        `figures` are the measured value and the limit that another `cause` rests on.
        """
        coordinator = self._coordinator
        afresh = cause in (Cause.RESET, Cause.NOT_RADIANS)
        if afresh:
            coordinator.screen.repeats.forget()
        coordinator.end_run(Cause(cause), *figures)
        self._pipeline.admission.steady.samples = 0
        if afresh:
            coordinator.monitor.forget()
            forget_noise(coordinator)

    def set_contested(self, contested: bool) -> None:
        """Say whether several publishers feed this signal; their scatter is then not noise."""
        config = self._pipeline.config
        changed, config.contested = contested != config.contested, bool(contested)
        if changed and config.learns_noise:
            forget_noise(self._coordinator)

    def hints(self) -> list[str]:
        """Say what the data suggest of the settings. Empty for a healthy signal."""
        return list(hints(self._coordinator, self.settings, self._angular))

    @property
    def noise(self) -> float:
        """The noise bound in use, as given or as learnt."""
        return self._estimator.interval.noise

    @property
    def L_in_use(self) -> float:
        """The L that the estimate and its bound rest on: the given one, unless it was raised."""
        return self._estimator.interval.L

    @property
    def acceleration_seen(self) -> float:
        """The largest acceleration that noise could not explain. 0 with a number for `noise`."""
        return self._coordinator.learner.most_seen

    @property
    def resolution(self) -> float:
        """An encoder's count, scaled; 0 where none has shown."""
        return self._coordinator.learner.quantisation.count

    @property
    def events(self) -> dict[str, int]:
        """How often the screen has come to each verdict."""
        counts = self._coordinator.tally.events
        return {name: sum(counts[e] for e in events) for name, events in _EVENT_NAMES.items()}

    @property
    def measured(self) -> float:
        """The newest sample that was used, scaled."""
        return self._estimator.run.raw * self.settings.scale

    @property
    def variance(self) -> float:
        """The variance of the derivative's error: the smoother's, or as if even over its bound."""
        estimator, smoothing = self._estimator, self._pipeline.config.smoothing
        even = estimator.interval.farthest(estimator.derivative) ** 2 / 3.0
        variance = min(estimator.smoother.variance(), 3.0 * even) if smoothing else even
        return max(variance, LEAST_VARIANCE)

    @property
    def outliers(self) -> int:
        """How many of the skipped samples contradicted the rest."""
        return self._coordinator.tally.outliers

    @property
    def has_estimate(self) -> bool:
        """Whether the current run has samples enough for a derivative."""
        return self._estimator.run.count >= self._estimator.needed

    @property
    def cause(self) -> str:
        """What last started the countdown, in words, with the measured value and the limit."""
        monitor = self._pipeline.monitor
        return explain(monitor.cause, monitor.measured, monitor.limit, self._angular)

    @property
    def cause_code(self) -> Cause:
        """The same as a code."""
        return self._pipeline.monitor.cause

    @property
    def counts(self) -> Counts:
        """How many samples were accepted, dropped and skipped, and how many runs ended."""
        tally = self._coordinator.tally
        return Counts(tally.accepted, tally.dropped, tally.skipped, tally.restarts)

    def why_not_ready(self, age: float = 0.0) -> str:
        """Say why ready is false `age` seconds after the newest sample; empty if it is true."""
        if self.estimate(age).ready:
            return ''
        if self._pipeline.monitor.ready:
            return 'the error bound is above max_error'
        waiting = 'counting down' if self._estimator.run.count else 'waiting for data'
        return f'{waiting} after {self.cause}'


def differentiate(
    times: Any, values: Any, *, fast: bool | None = None, **settings: Any
) -> Estimates:
    """Differentiate a whole recording, causally: the numbers of `Differentiator.update`.

    `settings` are those of `Differentiator`; `times` and `fast` those of its `process`. If
    `values` has a column for each of several signals, so have the results.
    """
    from dgf_differentiator.estimator.batch import columns_of, side_by_side

    if (columns := columns_of(times, values)) is None:
        return Differentiator(**settings).process(times, values, fast=fast)
    return side_by_side([Differentiator(**settings).process(times, x, fast=fast) for x in columns])


def _checked_state(initial: Any) -> Pair:
    try:
        y1, y2 = map(float, initial)
        if abs(y1) <= MAX_VALUE and abs(y2) <= MAX_VALUE:
            return y1, y2
    except (TypeError, ValueError):
        pass
    raise SettingError(
        f'initial is {initial!r}, but must be two numbers (y1, y2) within ±{MAX_VALUE:g}.'
    )
