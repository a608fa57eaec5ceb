"""Which sections of a parameter file apply to a node, and which node the file is meant for."""

import re

from dgf_differentiator.errors import InputError
from dgf_differentiator.settings.config import (
    NODE_NAME,
    SHARED_SPECS,
    SIGNAL_SPECS,
    Parameters,
    is_ros_parameter,
)

Sections = list[tuple[str, Parameters]]  # an absolute name, which may hold wildcards, for each

_EVERY_NODE = '/**'


def matches(section: str, node: str) -> bool:
    """Whether a section is for `node`. As in ROS, * is one part of a name, and ** any number."""
    return bool(re.fullmatch(section.replace('/*', r'(/\w+)'), node))


def parameters_of(node: str, sections: Sections) -> Parameters:
    """Return what ROS gives the node with this full name. A later section wins, however vague."""
    return {k: v for name, given in sections if matches(name, node) for k, v in given.items()}


def choose_node(path: str, sections: Sections, wanted: str | None) -> str:
    """Return the full name of the one node that is meant; `wanted` may be a part of it."""
    ours = _nodes([name for name, given in sections if _is_ours(name, given)], sections)
    found = _called(wanted, ours, sections) if wanted else ours or [f'/{NODE_NAME}']
    found = [node for node in found if _has_signals(parameters_of(node, sections))] or found
    given = [parameters_of(node, sections) for node in found]
    if not found or any(other != given[0] for other in given):
        names = found or ours or [name for name, _ in sections]
        raise InputError(
            f'{path} has parameters for the nodes {", ".join(names)}. Choose one with --node.'
        )
    return found[0]


def namesakes(wanted: str, sections: Sections) -> list[str]:
    """Return the sections that a full name misses only for their namespace, if none has it."""
    if not wanted.startswith('/') or not _has_signals(parameters_of(wanted, sections)):
        return []
    alike = [name for name, _ in sections if name.endswith(wanted)]
    return [] if any(matches(name, wanted) for name in alike) else alike


def _called(wanted: str, ours: list[str], sections: Sections) -> list[str]:
    """Return the nodes that have `wanted` as their full name, their name or their namespace."""
    full = '/' + wanted.strip('/')
    if wanted.startswith('/') and _has_signals(parameters_of(full, sections)):
        return [full]
    names = [name for name, _ in sections]
    named = [name for name in names if not name.endswith('*') and name.endswith(full)]
    vague = [name for name in names if name.endswith('*')]
    if found := [node for node in _nodes(named + vague, sections) if node.endswith(full)]:
        return found
    if found := [node for node in ours if node.startswith(f'{full}/')]:
        return found
    # A name that only /** matches is a slip, unless the file names no node at all.
    particular = [name for name in names if name != _EVERY_NODE]
    return [full] if not particular or any(matches(name, full) for name in particular) else []


def _nodes(chosen: list[str], sections: Sections) -> list[str]:
    """Return a node for each chosen section, unless the section only adds to another's node."""
    anywhere = [name for name in chosen if '*' in name and not name.endswith('*')]
    endings = [name.rpartition('/')[2] for name in anywhere] or [NODE_NAME]
    examples = dict.fromkeys(
        re.sub(r'\*+$', ending, name).replace('/**', '').replace('*', 'any')
        for name in chosen
        for ending in endings
    )
    reach = {node: {name for name, _ in sections if matches(name, node)} for node in examples}
    return [node for node in examples if not any(reach[node] < more for more in reach.values())]


def _is_ours(name: str, given: Parameters) -> bool:
    if _has_signals(given) or name.endswith(f'/{NODE_NAME}') or name == _EVERY_NODE:
        return True
    known = all(key in SHARED_SPECS or is_ros_parameter(key) for key in given)
    return name.endswith('*') and known and any(key in SIGNAL_SPECS for key in given)


def _has_signals(parameters: Parameters) -> bool:
    return any(key.startswith('signals.') for key in parameters)
