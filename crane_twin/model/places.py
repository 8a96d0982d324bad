"""The ways to write a place: by name, by slot or code, by bay, row and tier, or by coordinates."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote
from crane_twin.model.position_code import Position, position_code
from crane_twin.model.site import HIGHEST_TIER, Place, Site, Slots

FARTHEST = 1e6
LONGEST_NAME = 200

_NO_CODE = "the site has no slots.code"
_GAP = r"[ ,;/_.-]*"
_COUNT = r"[ =:]*(\d+)"
_NUMBER = r"([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)"
_WITH_TIER = re.compile(rf"(.+?)(?:[ ,;/_.-]+|(?<=\d))t(?:ier)?{_COUNT}")
_SLOT = re.compile(r"(?:slot[ =:]*)?([+-]?\d+)")
_BAY_ROW = re.compile(rf"b(?:ay)?{_COUNT}{_GAP}r(?:ow)?{_COUNT}")
_BAY_ROW_TIER = re.compile(r"(\d+)([-/.])(\d+)\2(\d+)")
_LABELLED_POINT = re.compile(rf"x[ =:]*{_NUMBER}[ ,;]*y[ =:]*{_NUMBER}")
_X_ALONE = re.compile(rf"x ?[=:] ?{_NUMBER}")
_POINT = re.compile(rf"{_NUMBER}(?: ?; ?| ?, | ){_NUMBER}")

# A long task list compares each of a site's names many times.
_folded_name = lru_cache(maxsize=2**14)(fold)


def locate(site: Site, text: str | int) -> Place:
    """Return the place that a text stands for. Its `name` and `label` lead back to it."""
    text = str(text)
    if text in site.places:
        return site.places[text]
    try:
        place = _find(site, text) if len(text) <= LONGEST_NAME else None
    except InputError as error:
        raise InputError(f"{quote(text)} {error}") from None
    if place is None:
        raise InputError(f"{quote(text)} is an unknown place{_advice(site, text)}")
    return place if text == place.label else replace(place, spelling=text)


def at_tier(site: Site, place: Place, tier: int) -> Place:
    """Return one tier of a place's stack, with a label that states it, or raise `InputError`."""
    slots = site.slots if place.slot else None
    _within("tier", tier, slots.highest_tier if slots else HIGHEST_TIER)
    if place.tier_stated and place.tier == tier:
        return place
    if slots and place.slot:
        found, label = slots.place(place.slot, tier), slots.tier_name(place.slot, tier)
    else:
        found = _ground(site, place)
        label = f"{found.name} tier {tier}"
        if found.tier != tier:
            found = _named(site, fold(label)) or replace(found, name=label, tier=tier)
        elif _named(site, fold(label)):
            label = found.name
    return replace(found, spelling=label, tier_stated=True)


def usual_y(site: Site) -> float:
    """Return the y of a place that is given by x alone: that of the first crane's home."""
    return site.cranes[0].home.y


def _ground(site: Site, place: Place) -> Place:
    """Return the named place or the point of which a place is a tier."""
    name, found, _ = place.name.rpartition(" tier ")
    return locate(site, name) if found and place.name not in site.places else place


def _find(site: Site, text: str) -> Place | None:
    key = fold(text)
    if place := _without_tier(site, text):
        return place
    if match := _BAY_ROW_TIER.fullmatch(key):
        key = f"b{match[1]} r{match[3]} t{match[4]}"
    if (match := _WITH_TIER.fullmatch(key)) and (place := _without_tier(site, fold(match[1]))):
        return at_tier(site, place, int(match[2]))
    return None


def _without_tier(site: Site, text: str) -> Place | None:
    key = fold(text)
    if match := _X_ALONE.fullmatch(key):
        return _named(site, key) or _point(f"x={match[1]} y={usual_y(site)}")
    return _named(site, key) or _coded(site, text) or _numbered(site, text) or _point(key)


def _named(site: Site, key: str) -> Place | None:
    return next((place for name, place in site.places.items() if _folded_name(name) == key), None)


def _coded(site: Site, text: str) -> Place | None:
    slots = site.slots
    if slots is None or not slots.code:
        return None
    code = position_code(slots.code)
    if position := code.read(text):
        return _in_grid(slots, position)
    readings: dict[Place, None] = {}
    for position in code.guesses(text):
        with suppress(InputError):
            readings[_in_grid(slots, position)] = None
    names = [quote(place.name) for place in readings]
    if readings and (digits := fold(text)).isdigit() and not digits.startswith("0"):
        names += [quote(f"slot {digits}")] * (int(digits) <= slots.count)
    # Coordinates have no leading zeros.
    if readings and not re.search(r"(?<![\d.,])0\d", text) and (point := _point(fold(text))):
        names.append(quote(point.name))
    if len(names) > 1:
        raise InputError(f"could be {' or '.join(names)}; write one of these")
    return next(iter(readings), None)


def _in_grid(slots: Slots, at: Position) -> Place:
    bay, row = _within("bay", at.bay, slots.bays), _within("row", at.row, slots.rows)
    slot = slots.number(bay, row)
    if at.tier is None:
        return slots.place(slot)
    place = slots.place(slot, _within("tier", at.tier, slots.highest_tier))
    return replace(place, tier_stated=True)


def _numbered(site: Site, text: str) -> Place | None:
    slots, key = site.slots, fold(text)
    if slots is None:
        return None
    if match := _BAY_ROW.fullmatch(key):
        return _in_grid(slots, Position(bay=int(match[1]), row=int(match[2])))
    if match := _SLOT.fullmatch(key):
        slot = int(match[1])
        if slot > slots.count and len(key) > len(str(slots.count)) + 1 and key.isdigit():
            raise InputError(
                f"is an unknown place: slots run from 1 to {slots.count}, and "
                + (f"codes are like {slots.place(1).name}" if slots.code else _NO_CODE)
            )
        _within("slot", slot, slots.count)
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
    return Place(name=f"x={repr(x).removesuffix('.0')} y={repr(y).removesuffix('.0')}", x=x, y=y)


def _pointed(key: str) -> bool:
    """Tell whether a text has a point that cannot be a thousands mark, as in `1.234,0`."""
    return "." in key and not re.fullmatch(r"\d{1,3}\.\d{3},\d+", key)


def _advice(site: Site, text: str) -> str:
    if suggestion := hint(text, site.places):
        return suggestion
    forms = [f"a name such as {quote(next(iter(site.places)))}"] if site.places else []
    if site.slots:
        example = site.slots.place(1).name if site.slots.code else "B1-R1-T1"
        forms += [f"a slot from 1 to {site.slots.count}", example]
    advice = f"; write {', '.join(forms)}{' or ' if forms else ''}x=12.5 y=3"
    if site.slots and not site.slots.code and len(re.findall(r"\d+", text[:LONGEST_NAME])) > 2:
        advice += ", or give the site's own code as slots.code"
    return advice
