"""The site file."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from crane_twin.files.documents import Document, read_document
from crane_twin.files.reading import refuse
from crane_twin.files.schema import violations
from crane_twin.files.yaml_nodes import Keys
from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, quote, squash
from crane_twin.model.places import locate
from crane_twin.model.site import Axis, Crane, Hoist, Place, Pose, Separation, Site, Slots
from crane_twin.resources import shipped

_Problems = Iterator[tuple[Keys, str]]


def load_site(path: str | Path | None = None) -> Site:
    """Read a site from YAML or JSON, by default the study's, or raise with all its problems."""
    path = shipped("config") / "study_site.yaml" if path is None else path
    schema = json.loads((shipped("config") / "site.schema.json").read_bytes())
    document, problems = read_document(path, schema)
    data = _layout_only(document.data) if problems else document.data
    if problems and violations(schema, data):
        refuse(path, [document.problem(*problem) for problem in problems])
    site, lost_homes = _find_homes(_site({"name": Path(path).stem, **data}), document)
    # A key at the top that is unknown may be a misspelt `places` or `slots`.
    if all(len(keys) > 1 or keys[0] in schema["properties"] for keys, _ in problems):
        problems += lost_homes
    problems += [*_name_problems(site), *_height_problems(site)]
    problems += _rail_problems(site, homes_known=not lost_homes)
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


def _find_homes(site: Site, document: Document) -> tuple[Site, list[tuple[Keys, str]]]:
    cranes, lost = list(site.cranes), []
    for index, crane in enumerate(site.cranes):
        keys: Keys = ("cranes", index, "home")
        # As it was typed, so that a place named 007 is not looked for as 7.
        typed = document.node(keys).value
        try:
            home = locate(site, typed if isinstance(typed, str) else crane.home.name)
            cranes[index] = replace(crane, home=home)
        except InputError as error:
            lost.append((keys, str(error)))
    return replace(site, cranes=(cranes[0], cranes[1])), lost


def _site(data: dict[str, Any]) -> Site:
    """Return the site that checked data describes. Its homes have only their names so far."""
    separation = data["separation"]
    return Site(
        name=data["name"],
        runway=_floats(data["runway"]),
        separation=Separation(
            float(separation["distance"]),
            separation.get("braking", False),
            float(separation.get("time_margin", 0.0)),
        ),
        handling_time=float(data["handling_time"]),
        cranes=(_crane(data["cranes"][0]), _crane(data["cranes"][1])),
        slots=_slots(data["slots"]) if data.get("slots") else None,
        places={name: _place(name, at) for name, at in (data.get("places") or {}).items()},
        tier_height=float(data.get("tier_height", Site.tier_height)),
        pose=Pose(**{key: _floats(value) for key, value in data.get("pose", {}).items()}),
    )


def _floats(values: Any) -> Any:
    if isinstance(values, dict):
        return {key: float(value) for key, value in values.items()}
    return tuple(map(float, values))


def _slots(data: dict[str, Any]) -> Slots:
    pitches = float(data["bay_pitch"]), float(data["row_pitch"])
    return Slots(
        int(data["bays"]), int(data["rows"]), *pitches, _floats(data.get("origin", (0, 0)))
    )


def _place(name: str, at: list[float] | dict[str, float]) -> Place:
    if isinstance(at, list):
        return Place(name, float(at[0]), float(at[1]))
    return Place(name, float(at["x"]), float(at["y"]), int(at.get("tier", 1)))


def _crane(data: dict[str, Any]) -> Crane:
    return Crane(
        name=data["name"].strip(),
        home=Place(str(data["home"]), 0.0, 0.0),
        gantry=Axis(**_floats(data["gantry"])),
        trolley=Axis(**_floats(data["trolley"])),
        hoist=Hoist(**_floats(data["hoist"])) if "hoist" in data else None,
    )


def _name_problems(site: Site) -> _Problems:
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
        locate(site, text)
    except InputError:
        return False
    return True


def _height_problems(site: Site) -> _Problems:
    for index, crane in enumerate(site.cranes):
        if crane.hoist and crane.hoist.travel_height < site.tier_height - TINY:
            yield (
                ("cranes", index, "hoist", "travel_height"),
                f"{crane.hoist.travel_height:g} m is below one tier of {site.tier_height:g} m",
            )


def _rail_problems(site: Site, homes_known: bool) -> _Problems:
    low, high = site.runway
    if low >= high:
        yield ("runway",), f"must run from lower x to higher, not from {low:g} to {high:g}"
        return
    if not homes_known:
        return
    homes = [crane.home.x for crane in site.cranes]
    outside = [index for index, x in enumerate(homes) if not low - TINY <= x <= high + TINY]
    for index in outside:
        yield (
            ("cranes", index, "home"),
            f"x = {homes[index]:g} m is off the runway, which runs from {low:g} to {high:g} m",
        )
    gap, distance = homes[1] - homes[0], site.separation.distance
    if not outside and gap < distance - TINY:
        yield (
            ("cranes", 1, "home"),
            f"x = {homes[1]:g} m is below the first home's {homes[0]:g} m; "
            "the crane at lower x comes first"
            if gap < 0
            else f"the homes are {gap:g} m apart, closer than the distance of {distance:g} m",
        )
