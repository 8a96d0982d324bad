"""A site file's own text with some figures changed. Comments, order and units stay."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import yaml

from crane_twin.calibration.finding import Figure, Finding
from crane_twin.files.site import parse_site
from crane_twin.model.errors import InputError

_WITH_UNIT = re.compile(r"(\d*\.?\d+)(\s*(?![eE][+-]?\d)[^\W\d].*)")


def edited_site(path: Path, text: str, findings: Sequence[Finding]) -> str:
    """Return the text with the findings' new values, having checked that it reads back as them."""
    try:
        for finding in findings:
            if finding.changed:
                text = _with_value(_unshared(text, finding.figure), finding)
        site = parse_site(path, text)
    except (yaml.YAMLError, InputError, KeyError) as error:
        cause = str(error).splitlines()[0]
    else:
        if all(math.isclose(item.figure.value(site), item.new, rel_tol=1e-3) for item in findings):
            return text
        cause = "they read back differently"
    raise InputError(f"{path}: the new figures cannot be put into this file's text: {cause}")


def _readable(text: str) -> str:
    """Return text of the same length, without spaces that only the site reader allows."""
    return text.replace("\t", " ").replace("\xa0", " ")


def _root(text: str) -> yaml.Node:
    documents = yaml.compose_all(_readable(text), yaml.SafeLoader)
    root: yaml.Node = next(node for node in documents if isinstance(node, yaml.MappingNode))
    return root


def _entry(mapping: yaml.Node, key: str) -> yaml.Node | None:
    """Return a key's value, which may come from a mapping that is merged in with `<<`."""
    entries: dict[str, yaml.Node] = {name.value.strip(): value for name, value in mapping.value}
    if key in entries or (merged := entries.get("<<")) is None:
        return entries.get(key)
    parts = merged.value if isinstance(merged, yaml.SequenceNode) else [merged]
    return next(filter(None, (_entry(part, key) for part in parts)), None)


def _owner(root: yaml.Node, figure: Figure) -> yaml.Node:
    """Return the mapping in which a figure belongs."""
    if figure.crane is None:
        return root
    cranes = _entry(root, "cranes")
    crane: yaml.Node | None = cranes.value[figure.crane] if cranes else None
    owner = _entry(crane, figure.axis) if crane and figure.axis else crane
    if owner is None:
        raise KeyError(figure.axis)
    return owner


def _within(node: yaml.Node) -> Iterator[yaml.Node]:
    yield node
    if isinstance(node, yaml.CollectionNode):
        for item in node.value:
            for child in item if isinstance(item, tuple) else (item,):
                yield from _within(child)


def _unshared(text: str, figure: Figure) -> str:
    """Write out each alias through which a change of this figure would change another."""
    root = _root(text)
    owner = _owner(root, figure)
    changing = _entry(owner, figure.key) or owner
    # A mapping with no braces starts where its first key does, and comes before it.
    by_start = {node.start_mark.index: node for node in reversed(list(_within(root)))}
    anchors: dict[str, yaml.Node] = {}
    edits = []
    for event in yaml.parse(_readable(text), yaml.SafeLoader):
        if not (anchor := getattr(event, "anchor", None)):
            continue
        assert event.start_mark
        start = event.start_mark.index
        if not isinstance(event, yaml.AliasEvent):
            anchors[anchor] = by_start[start]
        elif changing in _within(anchors[anchor]):
            edits.append((start, start + len(f"*{anchor}"), _inline(anchors[anchor])))
    for start, end, written in reversed(edits):
        text = text[:start] + written + text[end:]
    return text


def _inline(node: yaml.Node) -> str:
    if isinstance(node, yaml.MappingNode):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in node.value) + "}"
    if isinstance(node, yaml.SequenceNode):
        return "[" + ", ".join(map(_inline, node.value)) + "]"
    plain = isinstance(node, yaml.ScalarNode) and not node.style
    return (
        str(node.value)
        if plain and re.fullmatch(r"[\w<. /+-]+", node.value)
        else json.dumps(node.value)
    )


def _with_value(text: str, finding: Finding) -> str:
    owner = _owner(_root(text), finding.figure)
    node = _entry(owner, finding.figure.key)
    if node is None:
        return _with_key(text, owner, finding.figure.key, finding.new)
    start, end = node.start_mark.index, node.end_mark.index
    written = repr(finding.new)
    if finding.old and (amount := _WITH_UNIT.fullmatch(node.value.strip())):
        written = f"{float(amount[1]) * finding.new / finding.old:.5g}{amount[2]}"
    # An anchor or a quote may stand round the value.
    before, found, after = text[start:end].rpartition(node.value or "\0")
    return text[:start] + (before + written + after if found else written) + text[end:]


def _with_key(text: str, mapping: yaml.Node, key: str, value: float) -> str:
    """Add a key before a mapping's second, in the same layout. A crane has at least two."""
    following = mapping.value[min(1, len(mapping.value) - 1)][0]
    start = following.start_mark.index
    indent = text[text.rfind("\n", 0, start) + 1 : start]
    entry = f'"{key}": {value!r}' if following.style == '"' else f"{key}: {value!r}"
    if isinstance(mapping, yaml.MappingNode) and mapping.flow_style:
        entry += f",\n{indent}" if indent.isspace() else ", "
    else:
        entry += "\n" + " " * len(indent)
    return text[:start] + entry + text[start:]
