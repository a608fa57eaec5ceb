"""Live retuning that never blocks: a numerical search runs in a process of its own."""

from dataclasses import replace
import json
import subprocess
import sys

from dgf_differentiator.live.signal import LiveSignal
from dgf_differentiator.settings import Settings
from dgf_differentiator.theory.tuning import needs_search, normalized_time


def _question(settings: Settings) -> str:
    """T̃ depends on these settings alone."""
    keys = ('dgf', 'k1_normalized', 'time_bound')
    return json.dumps({key: getattr(settings, key) for key in keys})


class Retuner:
    """Applies checked settings to signals, at once or when their search has finished."""

    def __init__(self, signals: list[LiveSignal]) -> None:
        """Remember the time bounds that start-up has already found."""
        self.wanted = {signal: signal.estimator.settings for signal in signals}
        self._answers = {
            _question(settings): normalized_time(settings)
            for settings in self.wanted.values()
            if needs_search(settings)
        }
        self._waiting: dict[LiveSignal, None] = {}
        self._search: tuple[str, subprocess.Popen[str]] | None = None

    def request(self, signal: LiveSignal, settings: Settings) -> None:
        """Ask for new settings. Unless they are the old ones, the signal stops being ready."""
        if settings != self.wanted[signal]:
            self.wanted[signal] = settings
            signal.retuning = True
            self._waiting[signal] = None

    def poll(self) -> tuple[list[LiveSignal], str]:
        """Apply what can be applied. Return the retuned signals, and any search's failure."""
        failure = self._collect()
        done = []
        for signal in list(self._waiting):
            settings = self.wanted[signal]
            if needs_search(settings):
                question = _question(settings)
                if question not in self._answers:
                    failure = failure or self._ask(question)
                    continue
                settings = replace(settings, time_bound=self._answers[question])
            signal.estimator.retune(**vars(settings))
            signal.estimator.restart_countdown()
            signal.retuning = False
            del self._waiting[signal]
            done.append(signal)
        return done, failure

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
            if _question(self.wanted[signal]) == question:
                del self._waiting[signal]
        return (
            f'the search for {question} failed ({why}), so its signals stay not ready. '
            'Check that SciPy is installed, or set time_bound to analytic.'
        )


if __name__ == '__main__':
    print(repr(normalized_time(Settings(L=1.0, T=1.0, **json.loads(sys.argv[1])))))
