"""YAML or JSON text as a bounded tree of text that remembers its lines.

PyYAML's own loader follows YAML 1.1, in which `010` is 8, `1:30` is 90 and `no` is false. It also
keeps the last of two equal keys, and expands aliases without end. So only its parser is used.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from crane_twin.files.reading import MAX_TASKS
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

MAX_DEPTH = 32
MAX_VALUES = 2_000_000

# The way from the top of a tree to one of its values.
Keys = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[][{}\n]|[^][{}\s,:]+')
_CORE_TAG = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)")


@dataclass(slots=True)
class Node:
    """A value and its line. Text is `plain` if it had no quotes, and so may be a number."""

    value: str | list[Node] | dict[str, Node]
    line: int
    plain: bool = False

    @property
    def null(self) -> bool:
        return self.plain and self.value in ("", "~", "null", "Null", "NULL")


def parse_tree(
    path: str | Path, text: str, max_values: int = MAX_VALUES
) -> tuple[Node, list[tuple[Keys, str]]]:
    """Return a text's tree, and where keys are repeated. JSON is told by the suffix."""
    is_json = Path(path).suffix.lower() == ".json"
    if is_json:
        parse_json(path, text, max_values)
    events = _json_events(text) if is_json else _yaml_events(path, text)
    composer = _Composer(path, events, max_values)
    roots = [composer.node(event, ()) for event in events]
    roots = [root for root in roots if not root.null]
    if not roots:
        raise InputError(f"{path}: is empty")
    if len(roots) > 1:
        raise InputError(f"{path}: line {roots[1].line}: a second YAML document begins")
    return roots[0], composer.repeats


def parse_json(path: str | Path, text: str, max_values: int, **hooks: Any) -> Any:
    """Return JSON as plain values, with no lines. This is far quicker than a tree."""
    if sum(map(text.count, ",[{")) > max_values:
        raise InputError(f"{path}: holds more than the limit of {max_values:,} values")
    try:
        return json.loads(text, parse_int=float, **hooks)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested deeper than the limit of {MAX_DEPTH}") from None


# A value that begins (None when a list or mapping ends, the name for an alias), and its anchor.
_Event = tuple[Node | str | None, str | None]


def _json_events(text: str) -> Iterator[_Event]:
    """Yield the events of JSON that is known to be valid."""
    line = 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("]", "}"):
            yield None, None
        elif token in ("[", "{"):
            yield Node([] if token == "[" else {}, line), None
        elif token[0] == '"':
            # An escape can spell half of a surrogate pair, which could never be written out.
            yield Node(json.loads(token).encode(errors="replace").decode(), line), None
        else:
            yield Node(token, line, plain=True), None


def _yaml_events(path: str | Path, text: str) -> Iterator[_Event]:
    try:
        # Text pasted from a web page or a mail is indented with no-break spaces.
        for event in yaml.parse(text.replace("\xa0", " "), _LOADER):
            line = event.start_mark.line + 1 if event.start_mark else 0
            tag = getattr(event, "tag", None)
            if tag and not _CORE_TAG.fullmatch(tag):
                raise InputError(f"{path}: line {line}: the tag {quote(tag)} is not allowed")
            if isinstance(event, yaml.ScalarEvent):
                plain = not tag.endswith(("!", "str")) if tag else not event.style
                yield Node(event.value, line, plain), event.anchor
            elif isinstance(event, yaml.CollectionStartEvent):
                is_list = isinstance(event, yaml.SequenceStartEvent)
                yield Node([] if is_list else {}, line), event.anchor
            elif isinstance(event, yaml.CollectionEndEvent):
                yield None, None
            elif isinstance(event, yaml.AliasEvent):
                yield event.anchor, None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {_syntax_problem(error, text)}") from None


def _syntax_problem(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"is not valid YAML: {str(error).splitlines()[0]}"
    line, cause = error.problem_mark.line, error.problem
    if re.match(rf"(?:.*\n){{{line}}} *\t", text):
        cause = "indent with spaces, not tabs"
    elif error.context_mark and error.context_mark.line != line:
        cause = f"{cause} ({error.context} from line {error.context_mark.line + 1})"
    return f"line {line + 1}: is not valid YAML: {cause}"


@dataclass
class _Composer:
    """Builds nodes from events, counting an alias as all that it stands for."""

    path: str | Path
    events: Iterator[_Event]
    max_values: int
    repeats: list[tuple[Keys, str]] = field(default_factory=list)
    anchors: dict[str, tuple[Node, int, int]] = field(default_factory=dict)
    size: int = 0
    deepest: int = 0
    line: int = 1

    def node(self, event: _Event, keys: Keys) -> Node:
        node, anchor = event
        depth = len(keys)
        if not isinstance(node, Node):
            return self._alias(str(node), depth)
        self.line = node.line
        size, deepest, self.deepest = self.size, self.deepest, depth
        self._grow(1 + len(node.value) // 32, depth)
        if isinstance(node.value, list):
            self._fill_list(node.value, keys)
        elif isinstance(node.value, dict):
            self._fill_mapping(node.value, keys)
        if anchor:
            self.anchors[anchor] = node, self.size - size, self.deepest - depth
        self.deepest = max(deepest, self.deepest)
        return node

    def _alias(self, name: str, depth: int) -> Node:
        if name not in self.anchors:
            raise self._error(f"the alias {quote(name)} has no finished anchor before it")
        node, size, height = self.anchors[name]
        self._grow(size, depth + height)
        return node

    def _fill_list(self, items: list[Node], keys: Keys) -> None:
        while (event := next(self.events))[0] is not None:
            items.append(self.node(event, (*keys, len(items))))
            if len(items) > MAX_TASKS:
                raise self._error(f"a list is longer than the limit of {MAX_TASKS:,} items")

    def _fill_mapping(self, entries: dict[str, Node], keys: Keys) -> None:
        merged: dict[str, Node] = {}
        while (event := next(self.events))[0] is not None:
            key = self.node(event, (*keys, ""))
            if not isinstance(key.value, str):
                raise self._error("a key must be text")
            self.size -= 1
            name = key.value.strip()
            node = self.node(next(self.events), (*keys, name))
            if name == "<<" and key.plain:
                merged = self._merged(node) | merged
            elif name in entries:
                self.repeats.append(((*keys, name), f"the key is repeated on line {key.line}"))
            else:
                entries[name] = Node(node.value, key.line, node.plain)
        entries.update(merged | entries)

    def _merged(self, node: Node) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        for part in reversed(node.value) if isinstance(node.value, list) else [node]:
            if not isinstance(part.value, dict):
                raise self._error("'<<' can only merge mappings")
            merged |= part.value
        return merged

    def _grow(self, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self._error(f"is nested deeper than the limit of {MAX_DEPTH}")
        if self.size > self.max_values:
            raise self._error(f"expands to more than the limit of {self.max_values:,} values")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: line {self.line}: {cause}")
