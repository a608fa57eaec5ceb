"""The kernel's state as a NumPy record, which is what compiled code can take."""

from dataclasses import astuple, fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np

from dgf_differentiator.kernel.clock import Time


def to_record(state: Any, time: np.dtype) -> np.ndarray:
    """Return an array of one record that holds `state`; `time` is the type of the stamps."""
    return np.array([astuple(state)], dtype=_dtype(state, type(state), time))


def from_record(record: Any, state: Any) -> None:
    """Copy a record back into the dataclass that it was made from."""
    for entry in fields(state):
        old, new = getattr(state, entry.name), record[entry.name]
        if is_dataclass(old):
            from_record(new, old)
        elif isinstance(old, list) and is_dataclass(old[0]):
            for pair in zip(new, old, strict=True):
                from_record(*pair)
        else:
            setattr(state, entry.name, type(old)(new) if isinstance(old, Enum) else new.tolist())


def _dtype(value: Any, kind: Any, time: np.dtype) -> np.dtype:
    if is_dataclass(value):
        members = [(f.name, _dtype(getattr(value, f.name), f.type, time)) for f in fields(value)]
        return np.dtype(members, align=True)
    if isinstance(value, list):
        return np.dtype((_dtype(value[0], kind.__args__[0], time), (len(value),)))
    return time if kind is Time else np.dtype(int if isinstance(value, Enum) else kind)
