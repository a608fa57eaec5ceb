"""Module paths of earlier releases, which keep importing."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
import sys
from types import ModuleType
from typing import Any

_ROOT = __name__.rpartition('.')[0]

# Each old path, and the modules that now hold its names.
MOVED = {
    'batch': ['estimator.batch'],
    'bounds': ['theory.bounds'],
    'causes': ['estimator.causes'],
    'config': ['settings.config'],
    'examples': ['theory.examples'],
    'fast': ['estimator.batch'],
    'fields': ['messages.fields'],
    'generating': ['theory.functions', 'theory.generating'],
    'parameter_file': ['settings.parameter_file'],
    'plots': ['cli.plots'],
    'results': ['estimator.results'],
    'retuner': ['live.retuner'],
    'ros.diagnostics': ['ros.node.diagnostics'],
    'ros.gate_settings': ['ros.gate.settings'],
    'ros.inputs': ['ros.node.inputs'],
    'ros.outputs': ['ros.node.outputs'],
    'ros.parameters': ['ros.node.parameters'],
    'ros.playback': ['cli.playback'],
    'ros.switcher': ['ros.gate.switcher'],
    'spec': ['settings.spec'],
    'stamps': ['messages.stamps'],
    'survey': ['identify.survey'],
    'theory.figures': ['cli.paper_figures'],
    'theory.times': ['theory.convergence', 'theory.deadline'],
    'tuning': ['theory.tuning'],
}


class _OldPaths:
    """Finds and loads an old path as a module with the public names of its successors."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        root, _, old = name.partition('.')
        loader: Any = self
        return ModuleSpec(name, loader) if root == _ROOT and old in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for new in MOVED[module.__name__.partition('.')[2]]:
            names = vars(import_module(f'{_ROOT}.{new}'))
            vars(module).update({k: v for k, v in names.items() if not k.startswith('_')})


def submodule(package: str, name: str) -> ModuleType:
    """Import a module that is asked for as an attribute of its package."""
    if not name.isidentifier() or name.startswith('_') or not find_spec(f'{package}.{name}'):
        raise AttributeError(f'module {package!r} has no attribute {name!r}')
    return import_module(f'{package}.{name}')


# First, so that stale files from an earlier install cannot answer.
sys.meta_path.insert(0, _OldPaths())
