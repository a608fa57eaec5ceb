"""Imports point one way, those inside functions too."""

import ast
from graphlib import TopologicalSorter

from support.install import ROOT

PACKAGE = ROOT / 'dgf_differentiator'
LAYERS = [
    {'compiled', 'errors', 'moved'},
    {'messages'},
    {'settings'},
    {'kernel'},
    {'theory'},
    {'estimator'},
    {'signals'},
    {'live', 'identify', 'recordings'},
    {'offline'},
    {'ros'},
    {'cli'},
    {'', '__main__', 'launch'},
]


def imports():
    """Each module, and the modules of the package that it imports."""
    paths = {
        '.'.join(path.relative_to(ROOT).with_suffix('').parts).removesuffix('.__init__'): path
        for path in PACKAGE.rglob('*.py')
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text('utf-8'))):
            if isinstance(node, ast.Import):
                graph[name].update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                inner = (f'{node.module}.{alias.name}' for alias in node.names)
                graph[name].update(full if full in paths else node.module for full in inner)
    return graph


def folder(module):
    return f'{module}.'.split('.')[1]


def test_there_is_no_import_circle():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_each_folder_imports_only_from_below():
    rank = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    for module, imported in imports().items():
        for other in imported:
            if other.startswith(PACKAGE.name) and folder(other) != folder(module):
                assert rank[folder(other)] < rank[folder(module)], (module, other)
            if other.split('.')[0] == 'rclpy' or other.split('.')[0].endswith('_msgs'):
                assert rank[folder(module)] >= rank['ros'], (module, other)


def test_few_modules_are_loose():
    assert len(list(PACKAGE.glob('*.py'))) <= 6
