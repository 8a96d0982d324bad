"""A table in JSON or YAML: a list of mappings, alone or under the table's name."""

from __future__ import annotations

import json
from pathlib import Path

from crane_twin.files.documents.nodes import Keys, Node
from crane_twin.files.reading import MAX_PROBLEMS, refuse
from crane_twin.files.tables.columns import ColumnMap, Form
from crane_twin.files.tables.grid import MAX_HEADINGS
from crane_twin.files.tables.records import Record, Table
from crane_twin.model.errors import InputError
from crane_twin.model.names import nearest, quote

VERSION = 1

_SPLIT_VALUE = "a comma splits a value; write decimals with a point, and lists in [ ]"


def tree_table(path: str | Path, tree: tuple[Node, list[tuple[Keys, str]]], form: Form) -> Table:
    root, repeats = tree
    table = Table(form)
    items = _items(path, root, table)
    problems = [f"{path}: {quote(str(keys[-1]))}: {cause}" for keys, cause in repeats]
    layouts: dict[tuple[str, ...], ColumnMap] = {}
    for number, item in enumerate(items, 1):
        if item.null:
            continue
        where = f"line {item.line}, item {number}"
        entries = item.value if isinstance(item.value, dict) else {}
        keys, values = tuple(entries), list(entries.values())
        if keys not in layouts:
            if len({*table.ignored, *keys}) > MAX_HEADINGS or len(problems) > MAX_PROBLEMS:
                problems.append(f"{path}: {where}: has over {MAX_HEADINGS:,} kinds of key")
                break
            layout = layouts[keys] = form.map(keys)
            problems += [f"{path}: {where}: {problem}" for problem in layout.problems]
            table.ignored.update({keys[at]: None for at in layout.ignored})
        layout = layouts[keys]
        row = [
            _flatten(node, at == layout.positions.get("after")) for at, node in enumerate(values)
        ]
        record = Record(table=table, layout=layout, where=where, number=number, row=row)
        if not isinstance(item.value, dict):
            record.fault = "must be a mapping of keys to values"
        # In YAML, `{release: 12,5}` is a release of 12 and a key 5.
        elif any(keys[at].isdigit() and values[at].null for at in layout.ignored):
            record.fault = _SPLIT_VALUE
        table.records.append(record)
    refuse(path, problems)
    return table


def _items(path: str | Path, root: Node, table: Table) -> list[Node]:
    if isinstance(root.value, list):
        return root.value
    name = table.form.name
    given = root.value if isinstance(root.value, dict) else {}
    entries = {key.lower(): node for key, node in given.items()}
    version, items = entries.pop("version", None), entries.pop(name, None)
    if version and version.value not in (f"{VERSION}", f"{VERSION}.0"):
        found = quote(_flatten(version))
        raise InputError(f"{path}: line {version.line}: version must be {VERSION}, not {found}")
    if items is None or not (items.null or isinstance(items.value, list)):
        cause = _absence(name, entries) if items is None else f"; {quote(name)} is not a list"
        raise InputError(
            f"{path}: must be a list of {name}, or hold one under {quote(name)}{cause}"
        )
    table.ignored.update(dict.fromkeys(entries))
    return items.value if isinstance(items.value, list) else []


def _absence(name: str, entries: dict[str, Node]) -> str:
    """Return what a file has in place of its list. Only a key that holds a list is suggested."""
    lists = [key for key, node in entries.items() if isinstance(node.value, list)]
    if key := nearest(name, lists) or (lists[0] if len(lists) == 1 else None):
        return f"; it has a list under {quote(key)}: did you mean {quote(name)}?"
    keys = ", ".join(map(quote, list(entries)[:5]))
    return f"; its keys are {keys}" + ("" if lists else ", and none holds a list") if keys else ""


def _flatten(node: Node, ids: bool = False) -> str:
    """Return a value as a cell would hold it: `[12.5, 3]`, `bay=2 row=3` or, as ids, `["a"]`."""
    if isinstance(node.value, str):
        return "" if node.null else node.value.strip()
    if isinstance(node.value, dict):
        keys = sorted(node.value, key=lambda key: (key.lower() == "tier", key.lower()))
        return " ".join(f"{key}={_flatten(node.value[key])}" for key in keys)
    parts = [_flatten(item) for item in node.value]
    return json.dumps(parts, ensure_ascii=False) if ids else f"[{', '.join(parts)}]"
