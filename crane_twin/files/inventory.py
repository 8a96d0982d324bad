"""The inventory file: one row for each load in the yard."""

from __future__ import annotations

from pathlib import Path

from crane_twin.files.reading import refuse, warn
from crane_twin.files.tables.columns import Column, Form
from crane_twin.files.tables.reader import build_records, read_table
from crane_twin.files.tables.records import Record
from crane_twin.files.tables.writer import write_table
from crane_twin.files.task_list.columns import LOAD_HEADINGS, WEIGHT_HEADINGS
from crane_twin.files.units import MASS_UNITS
from crane_twin.files.usual import LOAD
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, Load, load_problems
from crane_twin.model.names import fold, quote
from crane_twin.model.places import at_tier, locate
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import states_tier

INVENTORY = Form(
    "inventory",
    [
        Column("load", aliases=LOAD_HEADINGS, vague=("id",), required=True),
        Column("place", aliases=("position", "location"), vague=("slot", "cell"), required=True),
        Column("tier", aliases=("level",)),
        Column("weight", aliases=WEIGHT_HEADINGS, vague=("vgm",), units=MASS_UNITS),
    ],
)


def load_inventory(path: str | Path, site: Site) -> Inventory:
    """Read an inventory from any format that a task list may have, or raise with its problems."""

    def load_of(record: Record) -> Load:
        return Load(record.cells.get("load", ""), _place(site, record), record.quantity("weight"))

    table = read_table(path, INVENTORY, site.places)
    loads = build_records(path, table, load_of)
    problems = load_problems(site, loads)
    refuse(path, [f"{path}: {table.records[index].where}: {cause}" for index, cause in problems])
    weighed = [(load.weight, index) for index, load in enumerate(loads) if load.weight]
    if weighed and not LOAD.holds((heaviest := max(weighed))[0]):
        record = table.records[heaviest[1]]
        if "weight" not in record.layout.units and not record.cells["weight"][-1].isalpha():
            warn(path, f"{record.where}: weight: {LOAD.warning(heaviest[0])}")
    return Inventory({load.id: load for load in loads})


def save_inventory(inventory: Inventory, path: str | Path) -> None:
    """Write an inventory as xlsx or CSV, stack by stack along the rail."""
    loads = sorted(inventory, key=lambda load: (load.place.x, load.place.y, load.place.tier))
    rows = ([load.id, load.place.label, load.weight] for load in loads)
    write_table(path, ["load", "place", "weight"], rows)


def _place(site: Site, record: Record) -> Place:
    text, tier = record.given("place"), fold(record.given("tier"))
    if not text:
        raise InputError("place is empty")
    if tier and not (tier.isdecimal() and len(tier) < 10):
        raise InputError(f"tier must be a whole number, not {quote(tier)}")
    try:
        place = locate(site, text)
    except InputError as error:
        raise InputError(f"place {error}") from None
    if not tier:
        return place
    if states_tier(place) and place.tier != int(tier):
        raise InputError(f"place {quote(text)} is at tier {place.tier}, but tier is {tier}")
    try:
        return at_tier(site, place, int(tier))
    except InputError as error:
        raise InputError(f"place {quote(text)} at tier {tier} {error}") from None
