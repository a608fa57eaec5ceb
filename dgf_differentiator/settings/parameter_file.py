"""Parameter YAML, read the way ROS reads it and written so that ROS reads it back."""

import json
from pathlib import Path
import re
from typing import Any

import yaml

from dgf_differentiator.errors import InputError
from dgf_differentiator.settings.config import Parameters
from dgf_differentiator.settings.node_choice import Sections, choose_node, parameters_of

_BOOLEANS = {
    spelling: truth
    for truth, words in ((True, 'y yes true on'), (False, 'n no false off'))
    for word in words.split()
    for spelling in (word, word.upper(), word.title())
}
# What C's strtoll and strtod take.
_INTEGER = re.compile(r'([-+]?)(?:0[xX]([\da-fA-F]+)|(0[0-7]*)|([1-9]\d*))', re.ASCII)
_NUMBER = re.compile(r'[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan)', re.ASCII | re.I)
_YAML_NUMBER = re.compile(r'[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)')
_NODE = re.compile(r'(/(\*\*?|[A-Za-z_]\w*))+', re.ASCII)
_TYPES = (bool, int, float, str, list)
_MARKER = 'ros__parameters'
_LARGEST = 2_000_000  # bytes; parsing takes about a second per megabyte


class _Refused(Exception):
    """Something that is valid YAML, but stops ROS from reading the file."""

    def __init__(self, place: Any, reason: str) -> None:
        super().__init__(f'line {place.start_mark.line + 1} {reason}')


class _Loader(yaml.SafeLoader):
    """Refuses aliases, and leaves plain values untyped."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            alias = self.peek_event()
            raise _Refused(alias, f'has the YAML alias *{alias.anchor}. Write its value out.')
        self.anchors.clear()  # so that one may be given twice
        return super().compose_node(parent, index)

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return ''


def read_sections(path: str) -> dict[str, Parameters]:
    """Return the flat parameters under each node name in the file."""
    sections: dict[str, Parameters] = {}
    for name, parameters in _ordered_sections(path):
        sections.setdefault(name, {}).update(parameters)
    return sections


def read_parameters(path: str, node: str | None = None) -> Parameters:
    """Return what ROS would give the differentiator, or the node that `node` names."""
    sections = _ordered_sections(path)
    return parameters_of(choose_node(path, sections, node), sections)


def _ordered_sections(path: str) -> Sections:
    """Return the sections in the order that ROS applies them: by where each name first stands."""
    found: dict[str, Parameters] = {}
    try:
        with Path(path).open('rb') as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise InputError(
                f'{path} is over 2 MB, too large for a parameter file. '
                "Check the path, or keep only this node's section."
            )
        for root in yaml.compose_all(content, Loader=_Loader):
            if isinstance(root, yaml.MappingNode) or root.value:
                _read_nodes(root, '', found)
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}. Check the path.') from None
    except yaml.reader.ReaderError as error:
        raise InputError(
            f'{path} has an unreadable byte at offset {error.position}. Save it as UTF-8.'
        ) from None
    except (yaml.YAMLError, RecursionError) as error:
        reason = ' '.join(str(error).replace('in "<byte string>", ', 'at ').split())
        raise InputError(f'{path} is not valid YAML: {reason}') from None
    except _Refused as error:
        raise InputError(f'ROS cannot read {path}: {error}') from None
    return [
        (_absolute(name), {key: _plain(value) for key, value in parameters.items()})
        for name, parameters in found.items()
    ]


def _read_nodes(node: yaml.Node, name: str, found: dict[str, Parameters]) -> str:
    """Read the map under the node name `name`. Return the name as ROS has it afterwards."""
    if not isinstance(node, yaml.MappingNode):
        raise _outside(node, name)
    for key, value in node.value:
        if key.value != _MARKER:
            joint = '/' if name and not name.endswith('/') else ''
            inner = _read_nodes(value, f'{name}{joint}{key.value}', found)
            # On leaving a map, ROS drops one part of the name, even if the key had several.
            name = (inner.rpartition('/')[0] or '/') if name else ''
        elif not name or not isinstance(value, yaml.MappingNode):
            raise _outside(key, _MARKER)
        elif not _NODE.fullmatch(_absolute(name)):
            raise _Refused(
                key,
                f"stands under '{name}', which is no node name. Between the slashes, use "
                'letters, digits and underscores, or * or ** alone.',
            )
        else:
            _read_values(value, '', found.setdefault(name, {}))
    return name


def _read_values(node: yaml.MappingNode, prefix: str, parameters: Parameters) -> str:
    """Read the map under `prefix`. Return the prefix as ROS has it afterwards."""
    for key, value in node.value:
        name = f'{prefix}.{key.value}' if prefix else str(key.value)
        if isinstance(value, yaml.MappingNode):
            inner = _read_values(value, name, parameters)
            prefix = inner.rpartition('.')[0] if prefix else ''  # as for node names
            continue
        new = _value(value)
        # A top-level key that is given twice keeps one value of each type, and shows the first.
        old = new if prefix else parameters.get(name, new)
        parameters[name] = min(new, old, key=lambda given: _TYPES.index(type(given)))
    return prefix


def _outside(place: yaml.Node, name: str) -> _Refused:
    return _Refused(
        place,
        f"has '{name}' outside ros__parameters. Start the file with '/**:', and indent the "
        "settings under 'ros__parameters:' below it.",
    )


def _absolute(name: str) -> str:
    return name if name.startswith('/') else f'/{name}'


def _value(node: yaml.Node) -> Any:
    """Type a value as ROS does. Unlike in PyYAML, y is true and 1e-3 is a number."""
    if not isinstance(node, yaml.ScalarNode):
        items = [_value(item) for item in node.value if isinstance(item, yaml.Node)]
        if len(set(map(type, items))) > 1:
            raise _Refused(
                node,
                'has a list of mixed types. Put text such as y or 1 in quotes, and give all '
                'numbers a decimal point or none.',
            )
        return items
    text = node.value
    if node.style in ('"', "'"):
        return text
    if not text:
        raise _Refused(node, 'has no value. Give one, or remove the key.')
    if node.tag == 'tag:yaml.org,2002:str':
        return text
    if whole := _INTEGER.fullmatch(text):
        sign, *digits = whole.groups()
        return next(int(sign + d, base) for d, base in zip(digits, (16, 8, 10), strict=True) if d)
    if _NUMBER.fullmatch(text):
        return float(text)
    if _YAML_NUMBER.fullmatch(text):
        return float(text.replace('.', ''))
    return _BOOLEANS.get(text, text)


def _plain(value: Any) -> Any:
    """Make every number a float, as the flags do."""
    if isinstance(value, list):
        return list(map(_plain, value))
    return float(str(value)) if type(value) is int else value


def scalar(value: Any) -> str:
    """Write one value. Text is always quoted, so it can never turn into a number or a key."""
    if isinstance(value, str):
        return yaml.dump(value, default_style='"', allow_unicode=True, width=1 << 30).rstrip('\n')
    if isinstance(value, list | tuple):
        return f'[{", ".join(map(scalar, value))}]'
    if isinstance(value, int):  # booleans too
        return json.dumps(value)
    text = repr(float(value))
    return text if '.' in text else text.replace('e', '.0e')  # YAML 1.1 floats need the point


def render(
    shared: Parameters,
    signals: dict[str, Parameters],
    notes: dict[str, list[str]] | None = None,
) -> str:
    """Write a parameter file for any node name. `notes` become comments above each signal."""
    lines = ['/**:', '  ros__parameters:']
    lines += _entries(shared, 4)
    lines.append('    signals:')
    for name, settings in signals.items():
        for note in (notes or {}).get(name, []):
            lines.append('      # ' + ''.join(c if c.isprintable() else ' ' for c in note))
        lines.append(f'      {scalar(name)}:')
        lines += _entries({k: v for k, v in settings.items() if k != 'joints'}, 8)
        if joints := [
            line for pair in settings.get('joints', {}).items() for line in _joint(*pair)
        ]:
            lines += ['        joints:', *(f'          {line}' for line in joints)]
    return '\n'.join(lines) + '\n'


def _entries(settings: Parameters, indent: int) -> list[str]:
    """Leave out what is unset. ROS has no empty list."""
    given = {key: value for key, value in settings.items() if value not in (None, (), [])}
    return [f'{" " * indent}{key}: {scalar(value)}' for key, value in given.items()]


def _joint(name: str, settings: Parameters) -> list[str]:
    if '.' in name:  # ROS would misplace all that follows a map with a dot in its key
        return _entries({scalar(f'{name}.{key}'): value for key, value in settings.items()}, 0)
    entries = _entries(settings, 0)
    return [f'{scalar(name)}: {{{", ".join(entries)}}}'] if entries else []
