"""`dgf --version`. The version stands in package.xml alone; setup.py copies it from there."""

import argparse
from pathlib import Path
from typing import Any

from dgf_differentiator.compiled import KERNEL

_PACKAGE = 'dgf_differentiator'


def version() -> str:
    """Return the version of the source tree that is running, or else of the installed package."""
    from importlib import metadata
    from xml.etree import ElementTree

    manifest = Path(__file__).resolve().parents[2] / 'package.xml'
    if manifest.is_file() and (root := ElementTree.parse(manifest)).findtext('name') == _PACKAGE:
        return str(root.findtext('version'))
    try:
        return metadata.version(_PACKAGE)
    except metadata.PackageNotFoundError:  # the folder was copied on its own
        return 'unknown'


class PrintVersion(argparse.Action):
    """Like argparse's own action, but looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: Any, **more: Any) -> None:
        """Print the version and which kernel runs, and exit."""
        print(parser.prog, version())
        print(f'kernel: {KERNEL}')
        parser.exit()
