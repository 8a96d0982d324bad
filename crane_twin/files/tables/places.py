"""A place in a row of any table, from whichever columns give it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from crane_twin.files.tables.cells import shown
from crane_twin.files.tables.records import Record
from crane_twin.files.tables.vocabulary import PARTS, part_name
from crane_twin.files.units import LENGTH_UNITS
from crane_twin.files.usual import ACROSS
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, nearest, quote
from crane_twin.model.places import at_tier, locate, usual_y
from crane_twin.model.site import Place, Site, Slots
from crane_twin.model.stacks import states_tier
from crane_twin.model.task import WHEREVER
from crane_twin.model.task_checks import open_destination, task_end

# Two descriptions of one place may differ by this much, in metres, through rounding.
SAME_PLACE = 0.05

# Coordinates would have a comma or a semicolon between them, and no leading zeros.
_TWO_COUNTS = re.compile(r"(?P<bay>\d+)(?: |(?=[;,] ?0\d)[;,] ?)(?P<row>\d+)")
_BLOCK_FIRST = re.compile(r"(?P<block>\d+)\W(?P<rest>\d+\W\w.*)")
_BLOCK_LAST = re.compile(r"(?P<rest>\d+\W\w.*)\W(?P<block>\d+)")
_PADDED = re.compile(r"(?P<bay>0\d{1,2})(?P<row>\d\d)")


class PlaceReader:
    """Reads places, and keeps the first warning of each kind about them."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.warnings: dict[str, str] = {}
        self._known: dict[object, Place] = {}

    def task_end(self, record: Record, end: str) -> Place:
        """Return a task's origin or destination, either of which may be left open."""
        # A long list gives each place many times.
        texts = map(record.cells.get, (end, *(f"{end}_{part}" for part in PARTS)))
        key = (id(record.layout), bool(record.given("load")), end, *texts)
        if key not in self._known:
            self._known[key] = self._task_end(record, end)
        return self._known[key]

    def spot(self, record: Record, column: str) -> Place:
        """Return where a load stands. The message of an error begins with a column's name."""
        tier = fold(record.given(part_name(column, "tier")))
        if tier and not (tier.isdecimal() and len(tier) < 10):
            raise InputError(f"tier must be a whole number, not {quote(tier)}")
        try:
            place = self._find(record, column, self._unless_nothing(record, column))
        except InputError as error:
            raise InputError(f"{column} {error}") from None
        if place is None:
            raise InputError(f"{column} is empty")
        if not tier:
            return place
        found = f"{column} {quote(place.label)}"
        if states_tier(place) and place.tier != int(tier):
            raise InputError(f"{found} is at tier {place.tier}, but tier is {tier}")
        try:
            return at_tier(self.site, place, int(tier))
        except InputError as error:
            raise InputError(f"{found} at tier {tier} {error}") from None

    def _task_end(self, record: Record, end: str) -> Place:
        whole = record.cells.get(end, "")
        if end == "destination" and _means_a_choice(self.site, whole):
            return task_end(self.site, whole, "destination")
        may_be_open = end == "origin" and record.given("load")
        place = self._find(record, end, self._unless_nothing(record, end) if may_be_open else whole)
        if place is None:
            if may_be_open:
                return WHEREVER
            raise InputError("is empty")
        tier = fold(record.given(f"{end}_tier"))
        if not tier or (tier == str(place.tier) and place.tier_stated):
            return place
        if place.tier_stated and place.slot and place.tier > 1:
            raise InputError(f"is given as both {quote(place.label)} and tier {quote(tier)}")
        if place.tier_stated:
            self._warn(
                record, end, "tier", f"{quote(place.label)} is taken at its tier {quote(tier)}"
            )
        found = locate(self.site, f"{place.name} tier {tier}")
        return at_tier(self.site, replace(found, tier_stated=False), found.tier)

    def _unless_nothing(self, record: Record, column: str) -> str:
        """Return a cell, unless it is such as `-` and no place has that name."""
        text = record.cells.get(column, "")
        named = record.given(column) or fold(text) in map(fold, self.site.places)
        return text if named else ""

    def _find(self, record: Record, column: str, whole: str) -> Place | None:
        """Return the place that a row gives, having held each of its parts against it."""
        parts = {part: text for part in PARTS if (text := record.given(part_name(column, part)))}
        places = [locate(self.site, str(whole))] if whole else []
        # Beside a whole place, tolerant parts may be another program's.
        if not (whole and record.table.form.columns[part_name(column, "bay")].tolerant):
            places += self._from_parts(record, column, parts, alone=not whole)
        if not places:
            if parts:
                raise InputError("needs both bay and row, or both x and y")
            return None
        place = places[0]
        for other in places[1:]:
            if math.dist((place.x, place.y), (other.x, other.y)) > SAME_PLACE:
                raise InputError(f"is given as both {quote(place.label)} and {quote(other.label)}")
        if re.fullmatch(r"\d{1,9}", fold(whole)) and column not in record.layout.stated:
            self._check_slot_number(record, column, place, parts)
        for part in parts:
            if part != "tier" and not self._agrees(record, part_name(column, part), place):
                heading = record.layout.heading(part_name(column, part))
                conflict = f"though {quote(heading)} is {quote(parts[part])}"
                self._warn(record, column, "part", f"is taken as {quote(place.label)}, {conflict}")
        for kind, warning in self._warnings_of(place):
            self._warn(record, column, kind, f"{quote(place.label)} {warning}")
        return place

    def _from_parts(
        self, record: Record, column: str, parts: dict[str, str], *, alone: bool
    ) -> Iterator[Place]:
        site, x, y = self.site, part_name(column, "x"), part_name(column, "y")
        if "bay" in parts and "row" in parts:
            text = f"bay {fold(parts['bay'])} row {fold(parts['row'])}"
            yield _by_bay_and_row(locate(site, text), site.slots)
        if "x" in parts and "y" in parts:
            text = f"x={_length(record, x)} y={_length(record, y)}"
            yield replace(locate(site, text), spelling="")
        elif alone and parts.keys() - {"tier"} == {"x"} and y not in record.layout.positions:
            yield locate(site, f"x={_length(record, x):.15g}")

    def _check_slot_number(
        self, record: Record, column: str, place: Place, parts: dict[str, str]
    ) -> None:
        """Beside a row, a `slot` may be the bay. Beside a bay, it may be the row."""
        slots, layout = self.site.slots, record.layout
        if slots is None or place.slot is None or place.name in self.site.places:
            return
        for given, other in ("row", "bay"), ("bay", "row"):
            if given not in parts or other in parts:
                continue
            name, heading = part_name(column, given), layout.heading(column)
            cause = (
                f"{quote(heading)} as a slot's number is {_by_bay_and_row(place, slots).label}, "
                f"and {quote(layout.heading(name))} is {quote(parts[given])}; if {quote(heading)} "
                f"is the {other}, add {record.table.form.option(part_name(column, other), heading)}"
            )
            if not self._agrees(record, name, place):
                raise InputError(f"is given two ways: {cause}")
            if other == "bay" and 1 < place.slot <= slots.bays:
                self._warn(record, column, "number", f"could be read two ways: {cause}")

    def _agrees(self, record: Record, name: str, place: Place) -> bool:
        """Tell whether a column of bays, rows, x or y fits a place."""
        part = name.rpartition("_")[2]
        with suppress(InputError):
            if part in ("x", "y"):
                return bool(abs(_length(record, name) - getattr(place, part)) <= SAME_PLACE)
            if self.site.slots and place.slot:
                number = getattr(self.site.slots.position(place.slot), part)
                return fold(record.given(name)).lstrip("br0") == str(number)
            return True
        return False

    def _warn(self, record: Record, column: str, kind: str, remark: str) -> None:
        self.warnings.setdefault(kind, f"{record.where}: {column} {remark}")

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
        if site.slots and place.slot and (other := _in_other_block(site, site.slots.code, place)):
            taken = _by_bay_and_row(place, site.slots).label
            advice = f"this block's codes are like {site.slots.place(1).name}"
            warnings.append(("block", f"is taken as {taken}, but may be {other}; {advice}"))
        low, high = site.runway
        if place.x > high + 10 * (high - low) and low <= place.x / 1000 <= high:
            warning = f"is far off the runway; if x is in mm, write x={place.x / 1000:g}"
            warnings.append(("x", f"{warning}, or add (mm) to the heading of a column of x"))
        if not place.slot and not ACROSS.holds(abs(place.y - usual_y(site))):
            warnings.append(("y", f"is far across the rail: {ACROSS.warning(abs(place.y))}"))
        return warnings


def _in_other_block(site: Site, code: str, place: Place) -> str:
    """Return what a place is if its first or last number stands where the code has the block's."""
    before, after = code.partition("{")[0], code.rpartition("}")[2]
    for fixed, pattern in (before, _BLOCK_FIRST), (after, _BLOCK_LAST):
        own, match = re.search(r"\d+", fixed), pattern.fullmatch(fold(place.label))
        if own and match and own[0].lstrip("0") != match["block"].lstrip("0"):
            with suppress(InputError):
                other = locate(site, match["rest"])
                if other.slot:
                    return f"{_by_bay_and_row(other, site.slots).label} of block {match['block']}"
    return ""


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
    return _by_bay_and_row(slots.place(slots.number(bay, row)), slots)


def _by_bay_and_row(place: Place, slots: Slots | None) -> Place:
    """Return a slot, spelt by its bay and row."""
    if slots is None or place.slot is None:
        return place
    bay, row, _ = slots.position(place.slot)
    return replace(place, spelling=f"B{bay}-R{row}")


def _length(record: Record, column: str) -> float:
    if flaw := record.layout.flaws.get(column):
        raise InputError(f"cannot be read: {flaw}")
    text, notation = shown(record.given(column)), record.table.notation(column)
    if text[-1].isalpha():
        return notation.quantity(text, LENGTH_UNITS)
    return notation.number(text) * record.layout.units.get(column, 1.0)


def _means_a_choice(site: Site, text: str) -> bool:
    """Tell whether a destination is `any` or a zone, or looks like a misspelt zone."""
    if open_destination(site, text):
        return True
    try:
        if site.zones:
            locate(site, text)
    except InputError:
        return nearest(text, site.zones) is not None
    return False
