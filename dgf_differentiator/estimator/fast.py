"""The kernel's own source, compiled by Numba. Only long batches and `fast` import this."""

from functools import cache
import importlib
import inspect
import pkgutil
from typing import Any
import zlib

import numba
from numba.extending import register_jitable

from dgf_differentiator import kernel
from dgf_differentiator.kernel.advance import advance_all
from dgf_differentiator.kernel.solvers import Solver

# The kernel allocates nothing and never divides by zero, so reference counts and checks can go.
_OPTIONS = {'_nrt': False, 'error_model': 'numpy', 'forceinline': True}
_NAMES = [found.name for found in pkgutil.walk_packages(kernel.__path__, f'{kernel.__name__}.')]
_MODULES = [importlib.import_module(name) for name in _NAMES]

for _module in _MODULES:
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(**_OPTIONS)(_function)


@cache
def compiled(solve: Solver) -> Any:
    """Return `advance_all` for one solver, compiled once and then cached on disk."""
    # Numba's cache watches only this file and the closure, so put the kernel's source in that.
    source = zlib.crc32(''.join(map(inspect.getsource, _MODULES)).encode())

    def run(record: Any, times: Any, values: Any, out: Any) -> int:
        _ = source
        return advance_all(record[0], times, values, out, solve)

    try:
        return numba.njit(cache=True)(run)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(run)
