"""The site file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from crane_twin.files.documents import Document, read_document
from crane_twin.files.reading import refuse, warn
from crane_twin.files.schema import load_schema, violations
from crane_twin.files.site_checks import Problem, code_problems, layout_problems, place_problems
from crane_twin.files.site_doubts import site_doubts
from crane_twin.model.errors import InputError
from crane_twin.model.places import locate
from crane_twin.model.site import (
    Axis,
    Crane,
    EnergyFigures,
    Hoist,
    Place,
    Pose,
    Separation,
    Site,
    Slots,
)
from crane_twin.resources import shipped


def load_site(path: str | Path | None = None) -> Site:
    """Read a site from YAML or JSON, by default the study's, or raise with all its problems.

    A value that is far from what any crane does is logged as a warning.
    """
    path = shipped("config") / "study_site.yaml" if path is None else path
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
    if faulty_code := list(code_problems(site)):
        refuse(path, [document.problem(*problem) for problem in problems + faulty_code])
    site, lost = _find_places(site, document)
    # A key at the top that is unknown may be a misspelt `places` or `slots`.
    if all(len(keys) > 1 or keys[0] in schema["properties"] for keys, _ in problems):
        problems += lost
    problems += layout_problems(site)
    problems += () if lost else place_problems(site)
    # A wrong unit is often the cause of a problem, so the warnings come either way.
    for doubt in site_doubts(document, site) if text is None and data is document.data else ():
        warn(path, doubt)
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
    )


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
    )
