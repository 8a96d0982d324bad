"""Settings in YAML or JSON, checked against a JSON Schema.

document = load_document(path, schema)      # raises with every problem that the schema finds
document.data["cranes"][0]["name"]          # plain values, of the schema's types
document.problem(("cranes", 0), "cause")    # "site.yaml: line 12: cranes[0]: cause"
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crane_twin.files.documents.nodes import Keys, Node, parse_tree
from crane_twin.files.documents.schema import (
    WrongType,
    has_unit,
    load_schema,
    violations,
    wrong_types,
)
from crane_twin.files.quantities import Notation
from crane_twin.files.reading import blaming_encoding, decode, read_bytes, refuse, warn_of_encoding
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

# Checking against a schema is slow, and settings are short.
MAX_SETTINGS = 100_000

_BOOLEANS = {"true": True, "false": False}
_SWITCHES = {**_BOOLEANS, "yes": True, "no": False, "on": True, "off": False}
_INTEGER = re.compile(r"[+-]?\d{1,18}|0x[\da-f]{1,15}")
_FLOAT = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|\.?inf|infinity)|\.?nan")


@dataclass(frozen=True)
class Document:
    """A file's values, and where each of them stands."""

    path: str | Path
    data: Any
    root: Node

    def node(self, keys: Iterable[str | int]) -> Node:
        """Return the node that the keys lead to, or the last one on the way that exists."""
        node = self.root
        for key in keys:
            children: Any = node.value
            try:
                node = children[key]
            except (LookupError, TypeError):
                break
        return node

    def problem(self, keys: Keys, cause: str) -> str:
        """Return one line of an `InputError`: the file, the line, the keys and the cause."""
        return f"{self.path}: {self.where(keys)}: {cause}"

    def where(self, keys: Keys) -> str:
        trail = "".join(map(_step, keys)).removeprefix(".")
        return f"line {self.node(keys).line}{': ' if keys else ''}{trail}"


def load_document(path: str | Path, schema: Mapping[str, Any] | Path) -> Document:
    """Read a file that must meet a schema (draft 2020-12), or the schema in a JSON file."""
    document, problems = read_document(path, schema)
    refuse(path, [document.problem(*problem) for problem in problems])
    return document


def read_document(
    path: str | Path, schema: Mapping[str, Any] | Path, text: str | None = None
) -> tuple[Document, list[tuple[Keys, str]]]:
    """Return a document and what the schema finds, for a caller with more checks of its own.

    If `text` is given, it stands for the file's.
    """
    rules = load_schema(schema) if isinstance(schema, Path) else schema
    text, encoding = decode(path, read_bytes(path)) if text is None else (text, None)
    with blaming_encoding(path, encoding):
        root, repeats = parse_tree(path, text, MAX_SETTINGS)
    document = Document(path, _values(root), root)
    for wrong in wrong_types(rules, document.data):
        _retype(document, wrong)
    problems = _once_each(document, [*repeats, *violations(rules, document.data)])
    warn_of_encoding(path, encoding, [repr(document.data)])
    return document, sorted(problems, key=lambda problem: document.node(problem[0]).line)


def _once_each(document: Document, problems: list[tuple[Keys, str]]) -> list[tuple[Keys, str]]:
    """Drop the echoes of a mistake in a value that YAML aliases use again."""
    firsts: dict[object, tuple[Keys, str]] = {}
    for keys, cause in problems:
        node = document.node(keys)
        source = node if isinstance(node.value, str) else node.value
        firsts.setdefault((id(source), keys[-1:], cause), (keys, cause))
    return list(firsts.values())


def _values(node: Node) -> Any:
    if isinstance(node.value, dict):
        return {key: _values(child) for key, child in node.value.items()}
    if isinstance(node.value, list):
        return [_values(child) for child in node.value]
    if node.null:
        return None
    return _scalar(node.value) if node.plain else node.value


def _scalar(text: str) -> bool | int | float | str:
    key = re.sub(r"(?<=\d)_(?=\d)", "", text.strip().lower())
    if _INTEGER.fullmatch(key):
        return int(key, 16 if "x" in key else 10)
    if _FLOAT.fullmatch(key):
        return float(key.replace(".inf", "inf").replace(".nan", "nan"))
    return _BOOLEANS.get(key, text)


def _retype(document: Document, wrong: WrongType) -> None:
    """Read a scalar again as the schema wants it: `007` as a name, or `16 ft` as a number."""
    keys, types = wrong.keys, wrong.types
    node = document.node(keys)
    if not keys or node.null or not isinstance(node.value, str):
        return
    parent = document.data
    for key in keys[:-1]:
        parent = parent[key]
    if "string" in types:
        parent[keys[-1]] = node.value
    elif "boolean" in types:
        parent[keys[-1]] = _SWITCHES.get(node.value.strip().lower(), parent[keys[-1]])
    else:
        parent[keys[-1]] = _scalar(node.value)
        if wrong.units and has_unit(parent[keys[-1]]):
            with suppress(InputError):  # What stays text is refused, with its cause.
                parent[keys[-1]] = Notation().quantity(node.value, wrong.units)


def _step(key: str | int) -> str:
    if isinstance(key, int):
        return f"[{key}]"
    return f".{key}" if re.fullmatch(r"[\w -]{1,60}", key) else f".{quote(key)}"
