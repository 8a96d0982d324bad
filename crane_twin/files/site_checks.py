"""What makes a site unfit, beyond what its schema can tell."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from crane_twin.files.yaml_nodes import Keys
from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, quote, squash
from crane_twin.model.places import locate
from crane_twin.model.position_code import position_code
from crane_twin.model.site import Place, Site

# The keys that lead to a value, and what is wrong with it.
Problem = tuple[Keys, str]


def code_problems(site: Site) -> Iterator[Problem]:
    """Yield what is wrong with the position code. No place can be located until nothing is."""
    if site.slots and site.slots.code:
        highest = {"bay": site.slots.bays, "row": site.slots.rows, "tier": site.slots.highest_tier}
        try:
            position_code(site.slots.code).check_widths(highest)
        except InputError as error:
            yield ("slots", "code"), str(error)


def layout_problems(site: Site) -> Iterator[Problem]:
    """Yield the problems that do not depend on where the homes and the handover places are."""
    yield from _name_problems(site)
    for keys, axis, (low, high) in _stretches(site):
        if low >= high:
            yield keys, f"must run from lower {axis} to higher, not from {low:g} to {high:g}"
    for index, crane in enumerate(site.cranes):
        if crane.hoist and crane.hoist.travel_height < site.tier_height - TINY:
            yield (
                ("cranes", index, "hoist", "travel_height"),
                f"{crane.hoist.travel_height:g} m is below one tier of {site.tier_height:g} m",
            )


def place_problems(site: Site) -> Iterator[Problem]:
    """Yield the problems of the homes, or else those of the handover places."""
    if all(low < high for _, _, (low, high) in _stretches(site)):
        yield from list(_home_problems(site)) or _gap_problems(site) or _handover_problems(site)


def _stretches(site: Site) -> Iterator[tuple[Keys, str, tuple[float, float]]]:
    yield ("runway",), "x", site.runway
    for index, crane in enumerate(site.cranes):
        yield ("cranes", index, "range"), "x", crane.range
        yield ("cranes", index, "trolley", "range"), "y", crane.trolley_range


def _name_problems(site: Site) -> Iterator[Problem]:
    first, second = (crane.name for crane in site.cranes)
    if squash(first) == squash(second):
        yield ("cranes", 1, "name"), f"{quote(second)} repeats the first crane's name"
    seen: dict[str, str] = {}
    unnamed = replace(site, places={})
    for name in site.places:
        if not name or not name.isprintable():
            yield ("places", name), "a name must be visible text on one line"
        elif (twin := seen.setdefault(fold(name), name)) != name:
            yield ("places", name), f"cannot be told from {quote(twin)}"
        elif _is_place(unnamed, name):
            yield ("places", name), "already stands for a slot or a point; choose another name"


def _is_place(site: Site, text: str) -> bool:
    try:
        place = locate(site, text)
    except InputError:
        return False
    # No place is ever written by x alone, so a name may look like that.
    return place.slot is not None or not fold(text).startswith("x") or "y" in fold(text)


def _home_problems(site: Site) -> Iterator[Problem]:
    for index, crane in enumerate(site.cranes):
        bounds = (
            ("x", crane.home.x, "off the runway", site.runway),
            ("x", crane.home.x, "outside the crane's range", crane.range),
            ("y", crane.home.y, "outside the trolley's range", crane.trolley_range),
        )
        for axis, value, outside, (low, high) in bounds:
            if not low - TINY <= value <= high + TINY:
                yield (
                    ("cranes", index, "home"),
                    f"{axis} = {value:g} m is {outside}, which runs from {low:g} to {high:g} m",
                )
                break


def _gap_problems(site: Site) -> list[Problem]:
    first, second = (crane.home.x for crane in site.cranes)
    gap, distance = second - first, site.separation.distance
    if gap >= distance - TINY:
        return []
    cause = (
        f"x = {second:g} m is below the first home's {first:g} m; the crane at lower x comes first"
        if gap < 0
        else f"the homes are {gap:g} m apart, closer than the distance of {distance:g} m"
    )
    return [(("cranes", 1, "home"), cause)]


def _handover_problems(site: Site) -> Iterator[Problem]:
    seen: dict[tuple[float, float], Place] = {}
    for index, place in enumerate(site.handover):
        keys, name = ("handover", index), quote(place.label)
        unable = [crane.name for at, crane in enumerate(site.cranes) if not site.reaches(at, place)]
        if twin := seen.get((place.x, place.y)):
            yield keys, f"{name} repeats {quote(twin.label)}; each place holds one load"
        elif unable:
            yield keys, f"{name} is beyond the reach of {' and '.join(unable)}; both must reach it"
        seen[place.x, place.y] = place
