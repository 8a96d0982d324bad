"""The site file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from crane_twin.files.documents.nodes import Keys
from crane_twin.files.documents.reader import Document, read_document
from crane_twin.files.documents.schema import load_schema, violations
from crane_twin.files.reading import refuse, warn
from crane_twin.files.usual import ACROSS, HOIST_SPEED, USUAL, Usual
from crane_twin.files.zones import read_zones
from crane_twin.model.airspace import Box, Clearance, Obstacle
from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, quote, squash
from crane_twin.model.places import locate
from crane_twin.model.position_code import position_code
from crane_twin.model.site import (
    Axis,
    Crane,
    EnergyFigures,
    Hoist,
    LoadType,
    Place,
    Pose,
    Separation,
    Site,
    Size,
    Slots,
    TableFormat,
    date_order,
)
from crane_twin.resources import find_file, shipped

# The keys that lead to a value, and what is wrong with it.
Problem = tuple[Keys, str]


def load_site(path: str | Path | None = None) -> Site:
    """Read a site from YAML or JSON, by default the study's, or raise with all its problems.

    A value that is far from what any crane does is logged as a warning.
    """
    path = shipped("config") / "study_site.yaml" if path is None else find_file(path, "site")
    return _read(path, None)


def parse_site(path: str | Path, text: str) -> Site:
    """Read a site from text, with no warnings. `path` gives its name and its format."""
    return _read(path, text)


def _read(path: str | Path, text: str | None) -> Site:
    schema = load_schema(shipped("config") / "site.schema.json")
    document, problems = read_document(path, schema, text)
    data = _layout_only(document.data) if problems else document.data
    if problems and violations(schema, data):
        refuse(path, [document.problem(*problem) for problem in problems])
    site = _site({"name": Path(path).stem, **data})
    if faulty_code := list(_code_problems(site)):
        refuse(path, [document.problem(*problem) for problem in problems + faulty_code])
    site, lost = _find_places(site, document)
    site, unfit_zones = read_zones(site, data.get("zones") or {})
    # A key at the top that is unknown may be a misspelt `places` or `slots`.
    if all(len(keys) > 1 or keys[0] in schema["properties"] for keys, _ in problems):
        problems += lost + unfit_zones
    problems += _layout_problems(site)
    problems += () if problems else _flight_problems(site)
    problems += () if lost else _place_problems(site)
    # A wrong unit is often the cause of a problem, so the warnings come either way.
    for warning in _unit_warnings(document, site) if text is None and data is document.data else ():
        warn(path, warning)
    refuse(path, [document.problem(*problem) for problem in problems])
    return site


def _layout_only(data: Any) -> Any:
    """Return a faulty site's layout with stand-ins for the rest, to be checked further."""
    drive = {"speed_empty": 1, "speed_loaded": 1, "acceleration": 1}
    try:
        return {
            **{key: data[key] for key in ("runway", "slots", "places") if key in data},
            "separation": {"distance": data["separation"]["distance"]},
            "handling_time": 0,
            "cranes": [
                {"name": crane["name"], "home": crane["home"], "gantry": drive, "trolley": drive}
                for crane in data["cranes"]
            ],
        }
    except (KeyError, TypeError):
        return None


def _find_places(site: Site, document: Document) -> tuple[Site, list[Problem]]:
    """Return the site with its homes and handover places located, and those that were not."""
    lost: list[Problem] = []

    def find(place: Place, *keys: str | int) -> Place:
        # As it was typed, so that a place named 007 is not looked for as 7.
        typed = document.node(keys).value
        try:
            found = locate(site, typed if isinstance(typed, str) else place.name)
        except InputError as error:
            lost.append((keys, str(error)))
            return place
        return found if isinstance(typed, str) else replace(found, spelling="")

    # One at a time, since a place that gives x alone takes its y from the first home.
    for index, crane in enumerate(site.cranes):
        at_home = replace(crane, home=find(crane.home, "cranes", index, "home"))
        cranes = (site.cranes[0], at_home) if index else (at_home, site.cranes[1])
        site = replace(site, cranes=cranes)
    handover = tuple(find(place, "handover", index) for index, place in enumerate(site.handover))
    return replace(site, handover=handover), lost


def _site(data: dict[str, Any]) -> Site:
    """Return the site that checked data describes, with homes and handovers only named."""
    separation = data["separation"]
    return Site(
        name=data["name"],
        runway=_floats(data["runway"]),
        separation=Separation(
            distance=float(separation["distance"]),
            braking=separation.get("braking", False),
            time_margin=float(separation.get("time_margin", 0.0)),
        ),
        handling_time=float(data["handling_time"]),
        cranes=(_crane(data["cranes"][0]), _crane(data["cranes"][1])),
        slots=_slots(data["slots"]) if data.get("slots") else None,
        places={name: _place(name, at) for name, at in (data.get("places") or {}).items()},
        tier_height=float(data.get("tier_height", Site.tier_height)),
        pose=Pose(**{key: _floats(value) for key, value in data.get("pose", {}).items()}),
        handover=tuple(map(_named_only, data.get("handover") or ())),
        load_types={
            name: LoadType(name, Size(*_floats(kind["size"])), tuple(kind.get("zones", ())))
            for name, kind in (data.get("load_types") or {}).items()
        },
        clearance=_clearance(data),
        obstacles=_obstacles(data),
        tables={name: _table_format(table) for name, table in data.get("tables", {}).items()},
    )


def _table_format(data: dict[str, Any]) -> TableFormat:
    order = date_order(data.get("date_format", ""))
    return TableFormat(columns=data.get("columns", {}), date_order=order)


def _floats(values: Any) -> Any:
    if isinstance(values, dict):
        return {key: float(value) for key, value in values.items()}
    return tuple(map(float, values))


def _slots(data: dict[str, Any]) -> Slots:
    return Slots(
        bays=int(data["bays"]),
        rows=int(data["rows"]),
        bay_pitch=float(data["bay_pitch"]),
        row_pitch=float(data["row_pitch"]),
        origin=_floats(data.get("origin", (0, 0))),
        tiers=int(data["tiers"]) if "tiers" in data else None,
        code=data.get("code", ""),
    )


def _place(name: str, at: Any) -> Place:
    given = {"x": at[0], "y": at[1]} if isinstance(at, list) else at
    return Place(
        name=name,
        x=float(given["x"]),
        y=float(given["y"]),
        tier=int(given.get("tier", 1)),
        manual=given.get("manual", False),
        holds=int(given["holds"]) if "holds" in given else None,
        clears_after=float(given["clears_after"]) if "clears_after" in given else None,
    )


def _named_only(given: object) -> Place:
    return Place(name=str(given), x=0.0, y=0.0)


def _crane(data: dict[str, Any]) -> Crane:
    trolley = dict(data["trolley"])
    trolley_range = trolley.pop("range", Crane.trolley_range)
    return Crane(
        name=data["name"].strip(),
        home=_named_only(data["home"]),
        gantry=Axis(**_floats(data["gantry"])),
        trolley=Axis(**_floats(trolley)),
        hoist=Hoist(**_floats(data["hoist"])) if "hoist" in data else None,
        range=_floats(data.get("range", Crane.range)),
        trolley_range=_floats(trolley_range),
        settling_time=float(data.get("settling_time", 0.0)),
        energy=EnergyFigures(**_floats(data["energy"])) if "energy" in data else None,
        rated_load=float(data.get("rated_load", Crane.rated_load)),
    )


def _clearance(data: dict[str, Any]) -> Clearance | None:
    given = data.get("clearance")
    return Clearance(float(given["above"]), float(given["beside"])) if given else None


def _obstacles(data: dict[str, Any]) -> tuple[Obstacle, ...]:
    return tuple(
        Obstacle(
            name=item["name"],
            box=Box(*map(float, (*item["x"], *item["y"]))),
            height=float(item.get("height", math.inf)),
        )
        for item in data.get("obstacles") or ()
    )


# What makes a site unfit, beyond what its schema can tell.


def _code_problems(site: Site) -> Iterator[Problem]:
    """Yield what is wrong with the position code. No place can be located until nothing is."""
    if site.slots and site.slots.code:
        highest = {"bay": site.slots.bays, "row": site.slots.rows, "tier": site.slots.highest_tier}
        try:
            position_code(site.slots.code).check_widths(highest)
        except InputError as error:
            yield ("slots", "code"), str(error)


def _layout_problems(site: Site) -> Iterator[Problem]:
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


def _place_problems(site: Site) -> Iterator[Problem]:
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
        elif (place.holds or 1) > 1 or place.clears_after is not None:
            yield keys, f"{name} holds one load for the other crane, so it cannot be a lane too"
        elif unable:
            yield keys, f"{name} is beyond the reach of {' and '.join(unable)}; both must reach it"
        seen[place.x, place.y] = place


def _flight_problems(site: Site) -> list[Problem]:
    """Return the problems of the obstacles, or else of the stacks' height, or else of places."""
    if not (site.clearance or site.obstacles):
        return []
    return [*_obstacle_problems(site)] or [*_height_problems(site)] or [*_obstructed_places(site)]


def _obstacle_problems(site: Site) -> Iterator[Problem]:
    seen: set[str] = set()
    for index, obstacle in enumerate(site.obstacles):
        if not obstacle.name.strip() or not obstacle.name.isprintable():
            yield ("obstacles", index, "name"), "a name must be visible text on one line"
        elif fold(obstacle.name) in seen:
            yield ("obstacles", index, "name"), f"{quote(obstacle.name)} is repeated"
        seen.add(fold(obstacle.name))
        for axis, (low, high) in ("x", obstacle.box[:2]), ("y", obstacle.box[2:]):
            if low >= high:
                cause = f"must run from lower {axis} to higher, not from {low:g} to {high:g}"
                yield ("obstacles", index, axis), cause


def _height_problems(site: Site) -> Iterator[Problem]:
    tallest, tiers = site.largest_load.height, site.slots.tiers if site.slots else None
    if tallest > site.clear_height + TINY:
        yield ("clearance",), f"a hoist cannot clear even one load: {site.too_high(tallest)}"
        return
    for kind in map(site.load_type, site.load_types or [""]) if tiers else ():
        limits = [min(site.zones[name].tiers or math.inf, tiers or 0) for name in kind.zones]
        top = max(limits, default=tiers or 0) * kind.size.height
        if top > site.clear_height + TINY:
            what = f"a full stack of {kind.name}" if kind.name else "a full stack"
            yield ("slots", "tiers"), f"a hoist cannot clear {what}: {site.too_high(top)}"
            return


def _obstructed_places(site: Site) -> Iterator[Problem]:
    """Yield each place that only the obstacles or the clearance put out of use for every load."""
    for name, place in site.places.items():
        if cause := _obstruction(site, place, (0, 1)):
            yield ("places", name), f"cannot be reached: {cause}"
    for index, crane in enumerate(site.cranes):
        if crane.home.name not in site.places and (
            cause := _obstruction(site, crane.home, [index])
        ):
            yield ("cranes", index, "home"), f"cannot be reached: {cause}"


def _obstruction(site: Site, place: Place, cranes: Sequence[int]) -> str:
    bare, names = replace(site, clearance=None, obstacles=()), list(site.load_types) or [""]
    if (top := max(site.height(place, name) for name in names)) > site.clear_height + TINY:
        return site.too_high(top)
    causes = [
        site.obstruction(crane, place, name)
        for crane in cranes
        for name in names
        if bare.reaches(crane, place, name)
    ]
    return causes[0] if causes and all(causes) else ""


# Values that are valid, but far from anything that a crane does.


def _unit_warnings(document: Document, site: Site) -> Iterator[str]:
    """Yield one warning for each likely unit, as a whole data sheet is often in the same one."""
    by_unit: dict[str | None, list[str]] = {}
    for keys, value, usual in (*_figures(document.data, ()), *_extents(site)):
        if value and math.isfinite(value) and not usual.holds(value):
            remark = f"{document.where(keys)}: {usual.warning(value)}"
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
        if key in ("places", "zones", "load_types", "tables") or str(key).startswith("x-"):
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
    for name, kind in site.load_types.items():
        yield ("load_types", name, "size"), max(kind.size), USUAL["size"]
