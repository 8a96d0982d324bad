"""Reading a table of any kind, from a file of any format."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from crane_twin.files.documents.nodes import Keys, Node, parse_tree
from crane_twin.files.reading import (
    MAX_PROBLEMS,
    MAX_TASKS,
    blaming_encoding,
    decode,
    problems_in,
    read_bytes,
    refuse,
    warn,
    warn_of_encoding,
)
from crane_twin.files.tables.cells import clean
from crane_twin.files.tables.columns import ColumnMap, Form
from crane_twin.files.tables.delimited import Row
from crane_twin.files.tables.grid import (
    MAX_HEADINGS,
    Grid,
    Header,
    is_workbook,
    text_grid,
    workbook_grid,
)
from crane_twin.files.tables.records import Record, Table, heading_at
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, nearest, quote
from crane_twin.model.site import Site

_Value = TypeVar("_Value")
_PARTS = {
    **dict.fromkeys(("block", "bay", "row", "slot", "stack", "lane", "tier", "layer"), "a place"),
    **dict.fromkeys(("date", "day", "timezone", "tz"), "a time"),
}

VERSION = 1  # Of a table in JSON or YAML.

_SPLIT_VALUE = "a comma splits a value; write decimals with a point, and lists in [ ]"


def build_records(
    path: str | Path, table: Table, build: Callable[[Record], _Value]
) -> list[_Value]:
    """Return what `build` makes of each row, or raise with all that it found wrong."""
    values, problems = [], []
    for record in table.records:
        causes = [record.fault] if record.fault else list(record.damage(record.cells))
        if not causes:
            try:
                values.append(build(record))
            except InputError as error:
                causes += error.problems
        problems += [f"{path}: {record.where}: {cause}" for cause in causes]
        if len(problems) > MAX_PROBLEMS:
            break
    refuse(path, problems)
    warn_of_ignored(path, table)
    texts = (text for record in table.records for text in record.cells.values())
    warn_of_encoding(path, table.encoding, texts)
    return values


Rows = Iterable[Mapping[str, object]]


def read_table(path: str | Path, form: Form, site: Site) -> Table:
    """Read a file's records, under the headings that the site states or else the usual ones."""
    with problems_in(path):
        form = form.at(site)
    data, header = read_bytes(path), Header(form.score, name=form.name)
    if is_workbook(data):
        return _from_grid(path, workbook_grid(path, data, header), form)
    text, encoding = decode(path, data, [*site.places, *form.stated.columns.values()])
    if Path(path).suffix.lower() not in (".json", ".yaml", ".yml"):
        return _from_grid(path, text_grid(path, text, encoding, header), form)
    with blaming_encoding(path, encoding):
        tree = parse_tree(path, text)
    table = _from_tree(path, tree, form)
    table.encoding = encoding
    if layouts := [record.layout for record in table.records if record.layout.headings]:
        _check_headings(path, table, list({id(layout): layout for layout in layouts}.values()))
    return table


def table_of(name: Path, rows: Rows, form: Form, site: Site) -> Table:
    """Read a program's rows as those of a JSON file, which messages call `name`."""
    text = json.dumps(list(rows), default=str)
    return _from_tree(name, parse_tree(name.with_suffix(".json"), text), form.at(site))


def _check_headings(path: str | Path, table: Table, layouts: list[ColumnMap]) -> None:
    """Refuse a table whose headings are at fault, or lack a column."""
    form = table.form
    headings = dict.fromkeys(heading for layout in layouts for heading in layout.headings)
    problems = [problem for layout in layouts for problem in layout.problems]
    absent = {
        column: f"there is no {quote(heading)} column for {column}{hint(heading, headings)}"
        for name, heading in form.stated.columns.items()
        if name in form.stated.required
        and (column := form.named(name))
        and not any(column in layout.stated for layout in layouts)
    }
    present = {name for layout in layouts for name in (*layout.positions, *layout.misspelt)}
    for name in form.missing(present):
        absent.setdefault(name, f"there is no {quote(name)} column")
    if absent:
        no_header = f"has no header row that names the columns {' and '.join(absent)}"
        problems += absent.values() if present or not table.header else [no_header]
        problems[-1] += form.advice(list(absent), headings)
    where = f"{path}: {table.header}" if table.header and present else path
    refuse(path, [f"{where}: {problem}" for problem in problems])


def warn_of_ignored(path: str | Path, table: Table, remark: str = "") -> None:
    def named(heading: str) -> str:
        meant = table.form.near_miss(heading, tolerant=True)
        absent = meant and not any(meant in record.cells for record in table.records[:100])
        if absent and not table.form.column_of(heading):
            return f"{quote(heading)} (did you mean {meant!r}?)"
        words = re.findall(r"[a-z]+", heading.lower())
        whole = next(filter(None, map(_PARTS.get, words)), None)
        return quote(heading) + (f" (part of {whole}? see --column)" if whole else "")

    if table.ignored:
        warn(path, f"ignored {', '.join(map(named, table.ignored))}{remark}")


def _from_grid(path: str | Path, grid: Grid, form: Form) -> Table:
    layout = form.map(grid.headings)
    table = Table(form, semicolons=grid.semicolons, encoding=grid.encoding)
    table.header = grid.where(grid.header_row)
    _check_headings(path, table, [layout])

    def record_of(row: Row) -> Record:
        number, cells = row[0], [cell and clean(cell) for cell in row[1]]
        return Record(
            table=table, layout=layout, where=grid.where(number), number=number, row=cells
        )

    table.titles = list(map(record_of, grid.titles))
    strict = {name for name, column in form.columns.items() if not column.tolerant}
    used: set[int] = set()
    for record in map(record_of, grid.rows):
        cells = record.row
        if not record.cells or cells == grid.headings or _is_remark(record):
            continue
        if strict.isdisjoint(record.cells):
            table.skipped += [record] * (len(table.skipped) < MAX_PROBLEMS)
            continue
        if grid.delimited and (extra := next(filter(None, cells[len(grid.headings) :]), "")):
            record.fault = (
                f"{quote(extra)} is past the last column; quote any cell with a delimiter"
            )
        table.records.append(record)
        used |= {at for at in layout.ignored if at < len(cells) and cells[at]}
        if len(table.records) > MAX_TASKS:
            rows = form.name if form.name.endswith("s") else "rows"
            raise InputError(f"{path}: has more than the limit of {MAX_TASKS:,} {rows}")
    table.ignored = {heading_at(layout, at): None for at in sorted(used)}
    return table


def _is_remark(record: Record) -> bool:
    """Tell a comment or a row of totals from a record."""
    first, *others = record.row
    if first.startswith("#") and not any(others):
        return True
    columns = record.table.form.columns
    needed = tuple(name for name, column in columns.items() if column.required)
    # The word may stand in a needed column, but only if no other one is filled.
    filled = [name for name in record.cells if name.startswith(needed)]
    alone = len(filled) == 1 and record.layout.positions[filled[0]] == 0
    return first.lower() in ("total", "sum") and (not filled or alone)


def _from_tree(path: str | Path, tree: tuple[Node, list[tuple[Keys, str]]], form: Form) -> Table:
    """Read a list of mappings, alone or under the table's name."""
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
