"""Compiling the kernel for `fast`, while the node goes on saying that it is not ready."""

from collections.abc import Iterable
from importlib import import_module
import subprocess
import sys

from dgf_differentiator.errors import InputError, SettingError, missing_extra
from dgf_differentiator.theory.functions import is_built_in

COMPILING = 'compiling the kernel for fast; later starts load it from a cache'


class Compiler:
    """Fills Numba's cache from a process of its own, which can be stopped at any time."""

    def __init__(self, functions: Iterable[str]) -> None:
        """Start on the generating `functions`. Raises `InputError` if that cannot work."""
        self._functions = sorted(set(functions))
        try:
            import_module('numba')
        except ImportError:  # absent, or at odds with this NumPy
            raise missing_extra('fast: true', 'numba', 'fast') from None
        for dgf in self._functions:
            if not is_built_in(dgf):
                raise SettingError(f"dgf is {dgf!r}, but fast needs 'ured' or 'exp'. Unset one.")
        command = [sys.executable, '-m', __name__, *self._functions]
        self._process = subprocess.Popen(
            command, stderr=subprocess.DEVNULL, start_new_session=True
        )

    def finished(self) -> bool:
        """Return whether the kernel is compiled and loaded. Raises `InputError` if it fails."""
        if self._process.poll() is None:
            return False
        try:
            _load(self._functions)
        except Exception as error:  # Numba has a class of its own for each way to fail
            raise InputError(f'fast is true, but Numba fails: {error}. Unset fast.') from None
        return True

    def close(self) -> None:
        """Stop compiling."""
        self._process.kill()
        self._process.wait()


def _load(functions: list[str]) -> None:
    from dgf_differentiator.estimator.compiled import CompiledDifferentiator

    for dgf in functions:
        CompiledDifferentiator(L=1.0, T=1.0, dgf=dgf).take_ns(0, 0.0)


if __name__ == '__main__':
    _load(sys.argv[1:])
