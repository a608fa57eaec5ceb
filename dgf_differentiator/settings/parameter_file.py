"""Parameter YAML, read the way ROS reads it and written so that ROS reads it back."""

import json
from pathlib import Path
import re
from typing import Any

import yaml

from dgf_differentiator.errors import InputError
from dgf_differentiator.settings.config import NODE_NAME, Parameters

_BOOLEANS = {
    spelling: truth
    for truth, words in ((True, 'y yes true on'), (False, 'n no false off'))
    for word in words.split()
    for spelling in (word, word.upper(), word.title())
}
_NUMBER = re.compile(r'[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?')


def read_sections(path: str) -> dict[str, Parameters]:
    """Return the flat parameters under each node name in the file."""
    try:
        root = yaml.compose(Path(path).read_bytes(), Loader=yaml.SafeLoader)
        flat = dict(_flatten(root, ())) if root is not None else {}
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}. Check the path.') from None
    except yaml.reader.ReaderError as error:
        raise InputError(
            f'{path} has an unreadable byte at offset {error.position}. Save it as UTF-8.'
        ) from None
    except (yaml.YAMLError, RecursionError) as error:
        reason = ' '.join(str(error).replace('in "<byte string>", ', 'at ').split())
        raise InputError(f'{path} is not valid YAML: {reason}') from None
    sections: dict[str, Parameters] = {}
    for keys, value in flat.items():
        if 'ros__parameters' not in keys[1:-1]:
            raise InputError(
                f"{path} has '{'.'.join(keys)}' outside ros__parameters. Start the file with "
                "'/**:', and indent the settings under 'ros__parameters:' below it."
            )
        split = keys.index('ros__parameters')
        node = '/' + '/'.join(key.strip('/') for key in keys[:split])
        sections.setdefault(node, {})['.'.join(keys[split + 1 :])] = value
    return sections


def read_parameters(path: str, node: str | None = None) -> Parameters:
    """Return what the file gives the differentiator: the wildcard sections and the node's own."""
    sections = read_sections(path)
    named = [name for name in sections if not name.endswith('*')]
    if node:
        chosen = [name for name in named if name.endswith('/' + node.strip('/'))]
    else:
        chosen = [
            name
            for name in named
            if name.endswith('/' + NODE_NAME)
            or any(key.startswith('signals.') for key in sections[name])
        ]
    if len(chosen) > 1 or (node and not chosen):
        raise InputError(
            f'{path} has parameters for the nodes {", ".join(sections)}. Choose one with --node.'
        )
    merged: Parameters = {}
    for name, parameters in sections.items():
        if name in chosen or name not in named:
            merged.update(parameters)
    return merged


def _flatten(node: yaml.Node, keys: tuple[str, ...]) -> list[tuple[tuple[str, ...], Any]]:
    if isinstance(node, yaml.MappingNode):
        return [
            entry
            for key, value in node.value
            for entry in _flatten(value, (*keys, str(key.value)))
        ]
    return [(keys, _value(node))]


def _value(node: yaml.Node) -> Any:
    """Type a value as ROS does. Unlike in PyYAML, y is true and 1e-3 is a number."""
    if not isinstance(node, yaml.ScalarNode):
        return [_value(item) for item in node.value if isinstance(item, yaml.Node)]
    if node.style:
        return node.value
    if _NUMBER.fullmatch(node.value):
        return float(node.value)
    return _BOOLEANS.get(node.value, node.value)


def scalar(value: Any) -> str:
    """Write one value. Text is always quoted, so it can never turn into a number or a key."""
    if isinstance(value, str):
        return yaml.dump(value, default_style='"', allow_unicode=True, width=1 << 30).rstrip('\n')
    if isinstance(value, bool):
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
    lines += [f'    {key}: {scalar(value)}' for key, value in shared.items() if value is not None]
    lines.append('    signals:')
    for name, settings in signals.items():
        for note in (notes or {}).get(name, []):
            lines.append('      # ' + ''.join(c if c.isprintable() else ' ' for c in note))
        lines.append(f'      {scalar(name)}:')
        lines += [f'        {k}: {scalar(v)}' for k, v in settings.items() if v is not None]
    return '\n'.join(lines) + '\n'
