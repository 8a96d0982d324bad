"""A task file of any format, as one record of text for each task."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from crane_twin.files.delimited import Row, delimited_rows, delimiters
from crane_twin.files.reading import MAX_PROBLEMS, MAX_TASKS, decode, read_bytes, refuse
from crane_twin.files.table_writer import unguard
from crane_twin.files.task_columns import ENDS, ColumnMap, column_map, known_columns
from crane_twin.files.yaml_nodes import Node, parse_tree
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, quote

VERSION = 1
HEADER_SEARCH_ROWS = 100
MAX_HEADINGS = 1000

_INVISIBLE = "\u200b\u200e\u200f\u2060"


class Record(NamedTuple):
    """One task's cells that are not empty, by column. `fault` says why they cannot be trusted."""

    where: str
    cells: dict[str, str]
    units: Mapping[str, float]
    fault: str = ""


@dataclass
class Table:
    """A file's records, with those of the title rows above its header apart."""

    records: list[Record] = field(default_factory=list)
    titles: list[Record] = field(default_factory=list)
    ignored: dict[str, None] = field(default_factory=dict)
    semicolons: bool = False
    encoding: str | None = None


def read_table(path: str | Path, names: Iterable[str]) -> Table:
    """Read a task file. `names` are words that it may hold, by which to tell its code page."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: is an old .xls workbook or has a password; save it as plain xlsx"
        )
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(path, data)
    text, encoding = decode(path, data, names)
    is_tree = Path(path).suffix.lower() in (".json", ".yaml", ".yml")
    table = _from_tree(path, text) if is_tree else _from_delimited(path, text)
    table.encoding = encoding
    return table


def _from_delimited(path: str | Path, text: str) -> Table:
    def fit(delimiter: str) -> int:
        scores = [0]
        with suppress(InputError):
            for _, cells in islice(delimited_rows(path, text, delimiter), HEADER_SEARCH_ROWS):
                scores.append(_score(cells))
        return max(scores)

    delimiter = max(delimiters(text), key=fit)
    table = _from_rows(path, delimited_rows(path, text, delimiter), "", ragged=False)
    table.semicolons = delimiter == ";"
    return table


def _from_workbook(path: str | Path, data: bytes) -> Table:
    from crane_twin.files.workbook import sheets

    books = sheets(path, data)
    tops = {title: list(islice(rows, HEADER_SEARCH_ROWS)) for title, rows in books.items()}
    scores = {title: max((_score(row[1]) for row in top), default=0) for title, top in tops.items()}
    lists = [title for title, score in scores.items() if score >= min(3, max(1, *scores.values()))]
    lists = [title for title in lists if title.strip().lower() == "tasks"] or lists
    if len(lists) > 1:
        raise InputError(
            f"{path}: the sheets {' and '.join(map(quote, lists))} could each be the task list; "
            "name the right one 'tasks'"
        )
    if not lists:
        raise _no_header(path)
    title = lists[0]
    prefix = f"sheet {quote(title)}, " if len(books) > 1 else ""
    return _from_rows(path, chain(tops[title], books[title]), prefix, ragged=True)


def _score(cells: list[str]) -> int:
    return known_columns(list(filter(None, map(_clean, cells)))[:MAX_HEADINGS])


def _no_header(path: str | Path) -> InputError:
    return InputError(
        f"{path}: has no header row that names the columns id, origin and destination"
    )


def _from_rows(path: str | Path, rows: Iterator[Row], prefix: str, ragged: bool) -> Table:
    """Find the header and read on. Only `ragged` rows may be longer than it."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    scores = [_score(cells) for _, cells in top]
    if max(scores, default=0) < 2:
        raise _no_header(path)
    start = scores.index(max(scores))
    headings = [_clean(cell) for cell in top[start][1]]
    layout = _header(path, f"{prefix}row {top[start][0]}", headings)
    table = Table()
    used: set[int] = set()
    for index, (number, raw) in enumerate(chain(top, rows)):
        cells = [cell and _clean(cell) for cell in raw]
        known = {name: cells[at] for name, at in layout.positions.items() if _filled(cells, at)}
        record = Record(f"{prefix}row {number}", known, layout.units)
        if index < start:
            table.titles.append(record)
        elif known and cells != headings and not _is_remark(cells, known):
            if not ragged and (extra := next(filter(None, cells[len(headings) :]), "")):
                fault = f"{quote(extra)} is past the last column; quote any cell with a delimiter"
                record = record._replace(fault=fault)
            table.records.append(record)
            used |= {at for at in layout.ignored if _filled(cells, at)}
            if len(table.records) > MAX_TASKS:
                raise InputError(f"{path}: has more than the limit of {MAX_TASKS:,} tasks")
    table.ignored = {headings[at] or f"column {at + 1}": None for at in sorted(used)}
    return table


def _header(path: str | Path, where: str, headings: list[str]) -> ColumnMap:
    if sum(map(bool, headings)) > MAX_HEADINGS:
        raise InputError(f"{path}: {where}: has more than the limit of {MAX_HEADINGS:,} columns")
    layout = column_map(headings)
    missing = [f"there is no {quote(column)} column" for column in layout.missing()]
    refuse(path, [f"{path}: {where}: {problem}" for problem in (*layout.problems, *missing)])
    return layout


def _filled(cells: list[str], at: int) -> bool:
    return at < len(cells) and bool(cells[at])


def _is_remark(cells: list[str], known: dict[str, str]) -> bool:
    """Tell a comment or a row of totals from a task."""
    if cells[0].startswith("#") and not any(cells[1:]):
        return True
    return cells[0].lower() in ("total", "sum") and not any(name.startswith(ENDS) for name in known)


def _clean(cell: str) -> str:
    """Return a cell without padding, or the wrapping that keeps it text in a spreadsheet."""
    text = cell.strip().strip(_INVISIBLE).strip()
    if text.startswith('="') and (wrapped := re.fullmatch(r'="([^"]*)"', text)):
        return wrapped[1]
    return unguard(text)


def _from_tree(path: str | Path, text: str) -> Table:
    root, repeats = parse_tree(path, text)
    table = Table()
    items = _task_list(path, root, table)
    problems = [f"{path}: {quote(str(keys[-1]))}: {cause}" for keys, cause in repeats]
    layouts: dict[tuple[str, ...], ColumnMap] = {}
    for number, item in enumerate(items, 1):
        where = f"line {item.line}, item {number}"
        if not isinstance(item.value, dict):
            if not item.null:
                table.records.append(Record(where, {}, {}, "must be a mapping of keys to values"))
            continue
        keys, values = tuple(item.value), list(item.value.values())
        if keys not in layouts:
            if len({*table.ignored, *keys}) > MAX_HEADINGS or len(problems) > MAX_PROBLEMS:
                refuse(
                    path, [*problems, f"{path}: {where}: has over {MAX_HEADINGS:,} kinds of key"]
                )
            layout = layouts[keys] = column_map(keys)
            problems += [f"{path}: {where}: {problem}" for problem in layout.problems]
            table.ignored.update({keys[at]: None for at in layout.ignored})
        layout = layouts[keys]
        cells = {name: _flatten(values[at], name) for name, at in layout.positions.items()}
        # In YAML, `{release: 12,5}` is a release of 12 and a key 5.
        split = any(keys[at].isdigit() and values[at].null for at in layout.ignored)
        fault = "a comma splits a value; write decimals with a point, and lists in [ ]" * split
        filled = {name: cell for name, cell in cells.items() if cell}
        table.records.append(Record(where, filled, layout.units, fault))
    refuse(path, problems)
    return table


def _task_list(path: str | Path, root: Node, table: Table) -> list[Node]:
    if isinstance(root.value, list):
        return root.value
    given = root.value if isinstance(root.value, dict) else {}
    entries = {key.lower(): node for key, node in given.items()}
    version, tasks = entries.pop("version", None), entries.pop("tasks", None)
    if version and version.value not in (f"{VERSION}", f"{VERSION}.0"):
        found = quote(_flatten(version, ""))
        raise InputError(f"{path}: line {version.line}: version must be {VERSION}, not {found}")
    if tasks is None or not (tasks.null or isinstance(tasks.value, list)):
        advice = next(filter(None, (hint(key, ["tasks"]) for key in entries)), "")
        raise InputError(f"{path}: must be a list of tasks, or hold one under 'tasks'{advice}")
    table.ignored.update(dict.fromkeys(entries))
    return tasks.value if isinstance(tasks.value, list) else []


def _flatten(node: Node, column: str) -> str:
    """Return a value as a cell would hold it: `[12.5, 3]`, `bay=2 row=3` or `["a", "b"]`."""
    if isinstance(node.value, str):
        return "" if node.null else node.value.strip()
    if isinstance(node.value, dict):
        keys = sorted(node.value, key=lambda key: (key.lower() == "tier", key.lower()))
        return " ".join(f"{key}={_flatten(node.value[key], '')}" for key in keys)
    parts = [_flatten(item, "") for item in node.value]
    return json.dumps(parts, ensure_ascii=False) if column == "after" else f"[{', '.join(parts)}]"
