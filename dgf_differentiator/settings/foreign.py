"""Parameters that a parent launch file sets on every node, told from our own, misspelt."""

from collections.abc import Iterable
import difflib

# `timout` is 0.92 alike to `timeout`, and `use_rviz` or `frame_prefix` under 0.7 to anything.
_ALIKE = 0.75


def foreign_keys(keys: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return the keys whose first part is neither known, nor a near miss of a known one."""
    ours = [name.lower() for name in known]
    groups = {key: key.partition('.')[0].lower() for key in keys}
    near = {name for name in set(groups.values()) if _is_near(name, ours)}
    return [key for key, group in groups.items() if group not in near]


def _is_near(name: str, ours: list[str]) -> bool:
    return bool(difflib.get_close_matches(name, ours, n=1, cutoff=_ALIKE))
