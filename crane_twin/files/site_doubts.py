"""A site's values that are valid, but far from anything that a crane does."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from crane_twin.files.documents import Document
from crane_twin.files.usual import ACROSS, HOIST_SPEED, USUAL, Usual
from crane_twin.files.yaml_nodes import Keys
from crane_twin.model.site import Site


def site_doubts(document: Document, site: Site) -> Iterator[str]:
    """Yield one warning for each likely unit, as a whole data sheet is often in the same one."""
    by_unit: dict[str | None, list[str]] = {}
    for keys, value, usual in (*_figures(document.data, ()), *_extents(site)):
        if value and math.isfinite(value) and not usual.holds(value):
            remark = f"{document.where(keys)}: {usual.doubt(value)}"
            by_unit.setdefault(usual.likely_unit(value), []).append(remark)
    for unit, (first, *others) in by_unit.items():
        if unit and len(others) > 1:
            yield f"{first}. The same goes for {len(others)} more values"
        else:
            yield from (first, *others)
    if sum(crane.energy is not None for crane in site.cranes) == 1:
        yield "only one crane has 'energy', so no energy is reported; give it for both"


def _figures(data: Any, keys: Keys) -> Iterator[tuple[Keys, float, Usual]]:
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if key == "places" or str(key).startswith("x-"):
            continue
        if isinstance(value, dict | list):
            yield from _figures(value, (*keys, key))
        elif key in USUAL:
            hoisting = keys[-1:] == ("hoist",) and key.startswith("speed")
            yield (*keys, key), value, HOIST_SPEED if hoisting else USUAL[key]


def _extents(site: Site) -> Iterator[tuple[Keys, float, Usual]]:
    """Yield lengths, not coordinates, since a site's origin may be far away."""
    yield ("runway",), site.runway[1] - site.runway[0], USUAL["runway"]
    across = site.slots.origin[1] if site.slots else site.cranes[0].home.y
    for name, place in site.places.items():
        yield ("places", name), abs(place.y - across), ACROSS
