"""The ways to write a place: by name, by slot, by bay, row and tier, or by coordinates."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache

from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote
from crane_twin.model.site import Place, Site, Slots

HIGHEST_TIER = 99
FARTHEST = 1e6
LONGEST_NAME = 200

_GAP = r"[ ,;/_.-]*"
_COUNT = r"[ =:]*(\d+)"
_NUMBER = r"([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)"
_WITH_TIER = re.compile(rf"(.+?)(?:[ ,;/_.-]+|(?<=\d))t(?:ier)?{_COUNT}")
_SLOT = re.compile(r"(?:slot[ =:]*)?([+-]?\d+)")
_BAY_ROW = re.compile(rf"b(?:ay)?{_COUNT}{_GAP}r(?:ow)?{_COUNT}")
_BAY_ROW_TIER = re.compile(r"(\d+)([-/.])(\d+)\2(\d+)")
_LABELLED_POINT = re.compile(rf"x[ =:]*{_NUMBER}[ ,;]*y[ =:]*{_NUMBER}")
_POINT = re.compile(rf"{_NUMBER}(?: ?; ?| ?, | ){_NUMBER}")

# A long task list compares each of a site's names many times.
_folded_name = lru_cache(maxsize=2**14)(fold)


def locate(site: Site, text: str) -> Place:
    """Return the place that a text stands for. A place's `name` always leads back to it."""
    if text in site.places:
        return site.places[text]
    try:
        place = _find(site, text) if len(text) <= LONGEST_NAME else None
    except InputError as error:
        raise InputError(f"{quote(text)} {error}") from None
    if place is None:
        raise InputError(f"{quote(text)} is an unknown place{_advice(site, text)}")
    return place


def _find(site: Site, text: str) -> Place | None:
    key = fold(text)
    if place := _named(site, key) or _numbered(site, text) or _point(key):
        return place
    if match := _BAY_ROW_TIER.fullmatch(key):
        key = f"b{match[1]} r{match[3]} t{match[4]}"
    if match := _WITH_TIER.fullmatch(key):
        base = fold(match[1])
        if place := _named(site, base) or _numbered(site, base) or _point(base):
            return _at_tier(site, place, int(match[2]))
    return None


def _named(site: Site, key: str) -> Place | None:
    return next((place for name, place in site.places.items() if _folded_name(name) == key), None)


def _numbered(site: Site, text: str) -> Place | None:
    slots, key = site.slots, fold(text)
    if slots is None:
        return None
    if match := _BAY_ROW.fullmatch(key):
        bay = _within("bay", int(match[1]), slots.bays)
        row = _within("row", int(match[2]), slots.rows)
        return slots.place((bay - 1) * slots.rows + row)
    if match := _SLOT.fullmatch(key):
        slot = _within("slot", int(match[1]), slots.count)
        if re.fullmatch(r"\d{1,3}[.,]000", text.strip()) and slot * 1000 <= slots.count:
            raise InputError(f"could be slot {slot} or slot {slot * 1000}; write digits only")
        return slots.place(slot)
    return None


def _within(unit: str, number: int, count: int) -> int:
    if not 1 <= number <= count:
        raise InputError(f"is an unknown place: {unit}s run from 1 to {count}")
    return number


def _point(key: str) -> Place | None:
    bracketed = key[:1] + key[-1:] in ("()", "[]")
    if bracketed:
        key = key[1:-1].strip()
    # A bare `12,5` may be one number, but not in brackets or beside a decimal point.
    if key.count(",") == 1 and " " not in key and ";" not in key and (bracketed or _pointed(key)):
        key = key.replace(",", " ")
    match = _LABELLED_POINT.fullmatch(key) or _POINT.fullmatch(key)
    # `1 234` may be one number too.
    if not match or (re.fullmatch(r"\d{1,3} \d{3}", key) and not bracketed):
        return None
    x, y = (float(part.replace(",", ".")) + 0.0 for part in match.groups())
    if max(abs(x), abs(y)) > FARTHEST:
        raise InputError(f"is more than {FARTHEST:,.0f} m from the origin")
    return Place(f"x={repr(x).removesuffix('.0')} y={repr(y).removesuffix('.0')}", x, y)


def _pointed(key: str) -> bool:
    """Tell whether a text has a point that cannot be a thousands mark, as in `1.234,0`."""
    return "." in key and not re.fullmatch(r"\d{1,3}\.\d{3},\d+", key)


def _at_tier(site: Site, place: Place, tier: int) -> Place:
    if _within("tier", tier, HIGHEST_TIER) == place.tier:
        return place
    if site.slots and place.slot:
        return replace(place, name=_grid_name(site.slots, place.slot, tier), tier=tier)
    name = f"{place.name} tier {tier}"
    return _named(site, fold(name)) or replace(place, name=name, tier=tier)


def _grid_name(slots: Slots, slot: int, tier: int) -> str:
    bay, row = divmod(slot - 1, slots.rows)
    return f"B{bay + 1}-R{row + 1}-T{tier}"


def _advice(site: Site, text: str) -> str:
    if suggestion := hint(text, site.places):
        return suggestion
    forms = [f"a name such as {quote(next(iter(site.places)))}"] if site.places else []
    if site.slots:
        forms += [f"a slot from 1 to {site.slots.count}", _grid_name(site.slots, 1, 1)]
    return f"; write {', '.join(forms)}{' or ' if forms else ''}x=12.5 y=3"
