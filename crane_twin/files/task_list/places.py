"""A task's origin and destination, from whichever columns give them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from crane_twin.files.tables.records import Record
from crane_twin.files.task_list.columns import ENDS, TASKS
from crane_twin.files.units import LENGTH_UNITS
from crane_twin.files.usual import ACROSS
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, quote
from crane_twin.model.places import at_tier, locate, usual_y
from crane_twin.model.site import Place, Site, Slots
from crane_twin.model.task import ANY_SLOT, WHEREVER
from crane_twin.model.task_checks import task_end

# Two descriptions of one place may differ by this much, in metres, through rounding.
SAME_PLACE = 0.05

_PARTS = {end: [name for name in TASKS.columns if name.startswith(end)] for end in ENDS}
# Coordinates would have a comma or a semicolon between them, and no leading zeros.
_TWO_COUNTS = re.compile(r"(?P<bay>\d+)(?: |(?=[;,] ?0\d)[;,] ?)(?P<row>\d+)")
_PADDED = re.compile(r"(?P<bay>0\d{1,2})(?P<row>\d\d)")


class PlaceReader:
    """Reads places, and keeps the first warning of each kind about them."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.warnings: dict[str, str] = {}
        self._known: dict[object, Place] = {}
        self._locate = partial(locate, site)

    def read(self, record: Record, end: str) -> Place:
        # A long list gives each place many times.
        key = (
            id(record.layout),
            bool(record.given("load")),
            end,
            *map(record.cells.get, _PARTS[end]),
        )
        if key not in self._known:
            self._known[key] = self._read(record, end)
        return self._known[key]

    def _read(self, record: Record, end: str) -> Place:
        if end == "destination" and fold(record.cells.get(end, "")) == ANY_SLOT.name:
            return task_end(self.site, record.cells[end], "destination")
        places = list(self._each_form(record, end))
        if not places:
            if any(record.given(column) for column in record.cells if column.startswith(end)):
                raise InputError("needs both bay and row, or both x and y")
            if end == "origin" and record.given("load"):
                return WHEREVER
            raise InputError("is empty")
        place = places[0]
        for other in places[1:]:
            if math.dist((place.x, place.y), (other.x, other.y)) > SAME_PLACE:
                raise InputError(f"is given as both {quote(place.label)} and {quote(other.label)}")
        for kind, warning in self._warnings_of(place):
            self.warnings.setdefault(kind, f"{record.where}: {end} {quote(place.label)} {warning}")
        return self._with_tier(place, fold(record.given(f"{end}_tier")))

    def _with_tier(self, place: Place, tier: str) -> Place:
        if not tier or (tier == str(place.tier) and place.tier_stated):
            return place
        if place.tier_stated and place.slot and place.tier > 1:
            raise InputError(f"is given as both {quote(place.label)} and tier {quote(tier)}")
        found = self._locate(f"{place.name} tier {tier}")
        return at_tier(self.site, replace(found, tier_stated=False), found.tier)

    def _each_form(self, record: Record, end: str) -> Iterator[Place]:
        """Yield a place as each of its sets of columns gives it."""
        whole = record.cells.get(end, "")
        bay, row, x, y = (record.given(f"{end}_{part}") for part in ("bay", "row", "x", "y"))
        if whole and not (end == "origin" and self._is_left_open(record)):
            yield self._locate(str(whole))
        if bay and row:
            yield _by_bay_and_row(self._locate(f"bay {fold(bay)} row {fold(row)}"), self.site.slots)
        if x and y:
            text = f"x={_length(record, f'{end}_x')} y={_length(record, f'{end}_y')}"
            yield replace(self._locate(text), spelling="")
        elif x and not (whole or bay or row or f"{end}_y" in record.layout.positions):
            yield self._locate(f"x={_length(record, f'{end}_x'):.15g}")

    def _is_left_open(self, record: Record) -> bool:
        """Tell whether an origin such as `-` stands for none, beside a load."""
        if record.given("origin") or not record.given("load"):
            return False
        return not any(fold(name) == fold(record.cells["origin"]) for name in self.site.places)

    def _warnings_of(self, place: Place) -> list[tuple[str, str]]:
        """Return a place's warnings, each after its kind."""
        site, warnings = self.site, []
        if place.name in site.places:
            return []
        if site.slots and (meant := _as_bay_and_row(site.slots, place, fold(place.label))):
            taken = f"slot {place.slot}" if place.slot else place.name
            advice = f"write {meant.label}" + ("" if site.slots.code else ", or set slots.code")
            warning = f"is taken as {taken}, but looks like a bay and a row; if so, {advice}"
            warnings.append(("slot" if place.slot else "point", warning))
        low, high = site.runway
        if place.x > high + 10 * (high - low) and low <= place.x / 1000 <= high:
            warning = f"is far off the runway; if x is in mm, write x={place.x / 1000:g}"
            warnings.append(("x", f"{warning}, or add (mm) to the heading of a column of x"))
        if not place.slot and not ACROSS.holds(abs(place.y - usual_y(site))):
            warnings.append(("y", f"is far across the rail: {ACROSS.warning(abs(place.y))}"))
        return warnings


def _as_bay_and_row(slots: Slots, place: Place, key: str) -> Place | None:
    """Return the slot of which a slot's padded number, or a point's two, may be the code."""
    if place.slot is None:
        match = _TWO_COUNTS.fullmatch(key)
    else:
        is_number = key.isdigit() and int(key) == place.slot and key != place.name
        match = _PADDED.fullmatch(key) if is_number else None
    if match is None:
        return None
    bay, row = int(match["bay"]), int(match["row"])
    if not (1 <= bay <= slots.bays and 1 <= row <= slots.rows):
        return None
    return _by_bay_and_row(slots.place((bay - 1) * slots.rows + row), slots)


def _by_bay_and_row(place: Place, slots: Slots | None) -> Place:
    """Return a slot, spelt by its bay and row."""
    if slots is None or place.slot is None:
        return place
    bay, row = divmod(place.slot - 1, slots.rows)
    return replace(place, spelling=f"B{bay + 1}-R{row + 1}")


def _length(record: Record, column: str) -> float:
    text, notation = record.given(column), record.table.notation(column)
    if text[-1].isalpha():
        return notation.quantity(text, LENGTH_UNITS)
    return notation.number(text) * record.layout.units.get(column, 1.0)
