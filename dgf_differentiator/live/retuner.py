"""Live retuning that never blocks: a numerical search runs in a process of its own."""

from collections.abc import Callable
from dataclasses import replace
import json
import subprocess
import sys

from dgf_differentiator.live.signal import LiveSignal
from dgf_differentiator.settings import Settings
from dgf_differentiator.settings.config import SignalConfig
from dgf_differentiator.theory.tuning import needs_search, normalized_time

_SHAPE = 'dgf', 'k1_normalized', 'time_bound'


def _question(settings: Settings) -> str:
    """T̃ depends on these settings alone."""
    return json.dumps({key: getattr(settings, key) for key in _SHAPE})


def _all_settings(config: SignalConfig) -> list[Settings]:
    return [config.settings, *config.joints.values()]


def _mapped(config: SignalConfig, change: Callable[[Settings], Settings]) -> SignalConfig:
    joints = {name: change(settings) for name, settings in config.joints.items()}
    return replace(config, settings=change(config.settings), joints=joints)


class Retuner:
    """Applies checked settings to signals, at once or when their search has finished."""

    def __init__(self, signals: list[LiveSignal]) -> None:
        """Remember the time bounds that start-up has already found."""
        self._configs = {signal: signal.config for signal in signals}
        self._answers = {
            _question(settings): normalized_time(settings)
            for config in self._configs.values()
            for settings in _all_settings(config)
            if needs_search(settings)
        }
        self._waiting: dict[LiveSignal, None] = {}
        self._search: tuple[str, subprocess.Popen[str]] | None = None

    @property
    def wanted(self) -> dict[LiveSignal, Settings]:
        """The settings last asked for."""
        return {signal: config.settings for signal, config in self._configs.items()}

    def request(self, signal: LiveSignal, settings: Settings | SignalConfig) -> None:
        """Ask for new settings. Without `keep_ready`, a change makes the signal not ready."""
        old = self._configs[signal]
        config = replace(old, settings=settings) if isinstance(settings, Settings) else settings
        if config == old:
            return
        self._configs[signal], self._waiting[signal] = config, None
        if not self._open_questions(signal):
            return
        if all(settings.keep_ready for settings in _all_settings(config)) and not signal.retuning:
            # L and the noise apply at once; only the shape of the gains waits for the search.
            shape = {key: getattr(signal.estimator.settings, key) for key in _SHAPE}
            signal.retune(_mapped(config, lambda s: self._answered(replace(s, **shape))))
        else:
            signal.retuning = True

    def poll(self) -> tuple[list[LiveSignal], str]:
        """Apply what can be applied. Return the retuned signals, and any search's failure."""
        failure = self._collect()
        done = []
        for signal in list(self._waiting):
            if questions := self._open_questions(signal):
                failure = failure or self._ask(questions[0])
                continue
            signal.retune(_mapped(self._configs[signal], self._answered))
            if signal.retuning:
                for channel in signal.channels:
                    channel.estimator.restart_countdown()
            signal.retuning = False
            del self._waiting[signal]
            done.append(signal)
        return done, failure

    def _open_questions(self, signal: LiveSignal) -> list[str]:
        questions = map(_question, filter(needs_search, _all_settings(self._configs[signal])))
        return [question for question in questions if question not in self._answers]

    def _answered(self, settings: Settings) -> Settings:
        if not needs_search(settings):
            return settings
        return replace(settings, time_bound=self._answers[_question(settings)])

    def close(self) -> None:
        """Stop a search that is still running."""
        if self._search:
            self._search[1].kill()
            self._search[1].communicate()
            self._search = None

    def _ask(self, question: str) -> str:
        if self._search is None:
            command = [sys.executable, '-m', __name__, question]
            try:
                process = subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
                )
            except OSError as error:
                return self._give_up(question, str(error))
            self._search = question, process
        return ''

    def _collect(self) -> str:
        if self._search is None or self._search[1].poll() is None:
            return ''
        (question, process), self._search = self._search, None
        answer = process.communicate()[0].split()
        if process.returncode != 0:
            return self._give_up(question, f'exit code {process.returncode}')
        self._answers[question] = float(answer[-1])
        return ''

    def _give_up(self, question: str, why: str) -> str:
        """Leave the signals not ready, rather than ready under settings nobody asked for."""
        for signal in list(self._waiting):
            if question in self._open_questions(signal):
                signal.retuning = True
                del self._waiting[signal]
        return (
            f'the search for {question} failed ({why}), so its signals stay not ready. '
            'Check that SciPy is installed, or set time_bound to analytic.'
        )


if __name__ == '__main__':
    print(repr(normalized_time(Settings(L=1.0, T=1.0, **json.loads(sys.argv[1])))))
