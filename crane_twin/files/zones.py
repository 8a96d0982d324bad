"""A site file's zones, and the load types that name them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from crane_twin.files.documents.nodes import Keys
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote
from crane_twin.model.places import locate
from crane_twin.model.site import Site, Zone
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import ANY_SLOT

_Problems = list[tuple[Keys, str]]


def read_zones(site: Site, data: dict[str, Any]) -> tuple[Site, _Problems]:
    """Return the site with its zones, and what is wrong with them or with its load types."""
    problems = [*_name_problems("zones", data), *_name_problems("load_types", site.load_types)]
    zones = {}
    for name, given in data.items():
        read = _of_places if "places" in given else _of_slots
        zones[name] = read(site, name, given, problems)
        if _is_destination(site, name):
            problems.append((("zones", name), "already stands for a place; choose another name"))
    load_types = {}
    for name, kind in site.load_types.items():
        found = _look_up(kind.zones, zones, "zone", ("load_types", name, "zones"), problems)
        load_types[name] = replace(kind, zones=found)
    return replace(site, zones=zones, load_types=load_types), problems


def _of_slots(site: Site, name: str, given: dict[str, Any], problems: _Problems) -> Zone:
    if site.slots is None:
        problems.append((("zones", name), "needs 'places', as the site has no slots"))
        return Zone(name)
    spans = {}
    for key, count in ("bays", site.slots.bays), ("rows", site.slots.rows):
        first, last = map(int, given.get(key, (1, count)))
        if not first <= last <= count:
            cause = f"must run upward within 1 to {count}, not from {first} to {last}"
            problems.append((("zones", name, key), cause))
        spans[key] = range(first, last + 1)
    return Zone(
        name=name,
        bays=spans["bays"][:: int(given.get("every", 1))],
        rows=spans["rows"],
        tiers=int(given["tiers"]) if "tiers" in given else None,
    )


def _of_places(site: Site, name: str, given: dict[str, Any], problems: _Problems) -> Zone:
    keys = "zones", name, "places"
    if len(given) > 1:
        problems.append((keys, "a zone has places or slots, not both"))
    names = _look_up(given["places"], site.places, "place", keys, problems)
    places, stacks = tuple(site.places[found] for found in names), Stacks(site)
    for place in places:
        if not stacks.is_gate(place):
            problems.append((keys, f"{quote(place.name)} is a handover place"))
    return Zone(name=name, places=places)


def _look_up(
    texts: Collection[str], names: Collection[str], what: str, keys: Keys, problems: _Problems
) -> tuple[str, ...]:
    """Return the site's own spelling of each of some names that it has."""
    known = {fold(name): name for name in names}
    for index, text in enumerate(texts):
        if fold(text) not in known:
            cause = f"{quote(text)} is an unknown {what}{hint(text, names)}"
            problems.append(((*keys, index), cause))
    return tuple(dict.fromkeys(known[fold(text)] for text in texts if fold(text) in known))


def _name_problems(key: str, names: Collection[str]) -> Iterator[tuple[Keys, str]]:
    seen: dict[str, str] = {}
    for name in names:
        if not name or not name.isprintable():
            yield (key, name), "a name must be visible text on one line"
        elif (twin := seen.setdefault(fold(name), name)) != name:
            yield (key, name), f"cannot be told from {quote(twin)}"


def _is_destination(site: Site, text: str) -> bool:
    with suppress(InputError):
        locate(site, text)
        return True
    return fold(text) == ANY_SLOT.name
