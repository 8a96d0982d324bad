"""The inventory file: one row for each load in the yard."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

from crane_twin.files.reading import refuse, warn
from crane_twin.files.tables import vocabulary
from crane_twin.files.tables.cells import shown
from crane_twin.files.tables.columns import Column, Form
from crane_twin.files.tables.places import PlaceReader
from crane_twin.files.tables.reader import build_records, read_table
from crane_twin.files.tables.records import Record
from crane_twin.files.tables.writer import write_table
from crane_twin.files.usual import LOAD
from crane_twin.model.inventory import Inventory, Load, load_problems
from crane_twin.model.site import Site
from crane_twin.resources import find_file

INVENTORY = Form(
    "inventory",
    [
        replace(vocabulary.LOAD, vague=("id",), required=True),
        Column(
            "place",
            aliases=("position", "location"),
            vague=("slot", "cell"),
            weak=vocabulary.pairs(("", "unit", "yard", "current"), vocabulary.PLACE_WORDS[1:]),
            required=True,
            instead=vocabulary.enough_parts("place"),
        ),
        *vocabulary.place_parts("place", ("",), tolerant=True),
        vocabulary.WEIGHT,
        vocabulary.LOAD_TYPE,
    ],
)


def load_inventory(path: str | Path, site: Site) -> Inventory:
    """Read an inventory from any format that a task list may have, or raise with its problems."""

    def load_of(record: Record) -> Load:
        return Load(
            id=record.cells.get("load", ""),
            place=places.spot(record, "place"),
            weight=record.quantity("weight"),
            load_type=str(record.given("load_type")),
        )

    path = find_file(path, "inventory")
    table, places = read_table(path, INVENTORY, site), PlaceReader(site)
    loads = build_records(path, table, load_of)
    for warning in places.warnings.values():
        warn(path, warning)
    problems = load_problems(site, loads)
    refuse(path, [f"{path}: {table.records[index].where}: {cause}" for index, cause in problems])
    weighed = [(load.weight, index) for index, load in enumerate(loads) if load.weight]
    if weighed and not LOAD.holds((heaviest := max(weighed))[0]):
        record = table.records[heaviest[1]]
        if "weight" not in record.layout.units and not shown(record.cells["weight"])[-1].isalpha():
            warn(path, f"{record.where}: weight: {LOAD.warning(heaviest[0])}")
    return Inventory.measured(site, loads)


def save_inventory(inventory: Inventory, path: str | Path) -> None:
    """Write an inventory as xlsx or CSV, stack by stack along the rail.

    A load that leaves its lane by itself is left out: read back, it would wait there for ever.
    """
    loads = [load for load in inventory if load.leaves_at in (None, math.inf)]
    loads.sort(key=lambda load: (load.place.x, load.place.y, load.place.tier))
    columns = ["load", "place", "weight"]
    if any(load.load_type for load in loads):
        columns.append("load_type")
    rows = ([load.id, load.place.label, load.weight, load.load_type] for load in loads)
    write_table(path, columns, (row[: len(columns)] for row in rows))
