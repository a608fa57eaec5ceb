"""Explanations for parameter files that ROS rejects obscurely or ignores silently."""

from itertools import pairwise
import sys

from rclpy.node import Node

from dgf_differentiator.errors import SettingError
from dgf_differentiator.ros.internals import parameter_overrides
from dgf_differentiator.settings.config import is_ros_parameter


def file_sections(arguments: list[str]) -> dict[str, dict[str, dict]]:
    """Read each --params-file in `arguments`. Raises `InputError` about one that is broken."""
    from dgf_differentiator.settings.parameter_file import (
        read_sections,  # only a failing start needs YAML
    )

    paths = [path for flag, path in pairwise(arguments) if flag == '--params-file']
    return {path: read_sections(path) for path in paths}


def explain_empty_parameters(node: Node, arguments: list[str] | None) -> None:
    """Raise `SettingError` if `node` got no signals because they stand under another name."""
    given = [name for name in parameter_overrides(node) if not is_ros_parameter(name)]
    if any(name.startswith('signals') for name in given):
        return
    for path, sections in file_sections([*sys.argv, *(arguments or [])]).items():
        others = [
            name for name in sections if any(k.startswith('signals') for k in sections[name])
        ]
        if others:
            raise SettingError(
                f'{path} has parameters for {", ".join(others)}, but this node is '
                f"{node.get_fully_qualified_name()}. Put them under that name, or under '/**'."
            )
    if not given:
        raise SettingError(
            'no parameters are given. Start the node with --ros-args --params-file FILE; '
            "'dgf identify' writes such a file from a recording."
        )
