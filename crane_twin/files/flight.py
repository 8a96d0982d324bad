"""A site file's `clearance` and `obstacles`, and what they make unfit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from crane_twin.files.documents.nodes import Keys
from crane_twin.model.airspace import Box, Clearance, Obstacle
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, quote
from crane_twin.model.site import Place, Site

Problem = tuple[Keys, str]


def clearance_of(data: dict[str, Any]) -> Clearance | None:
    given = data.get("clearance")
    return Clearance(float(given["above"]), float(given["beside"])) if given else None


def obstacles_of(data: dict[str, Any]) -> tuple[Obstacle, ...]:
    return tuple(
        Obstacle(
            name=item["name"],
            box=Box(*map(float, (*item["x"], *item["y"]))),
            height=float(item.get("height", math.inf)),
        )
        for item in data.get("obstacles") or ()
    )


def flight_problems(site: Site) -> list[Problem]:
    """Return the problems of the obstacles, or else of the stacks' height, or else of places."""
    if not (site.clearance or site.obstacles):
        return []
    return [*_obstacle_problems(site)] or [*_height_problems(site)] or [*_place_problems(site)]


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


def _place_problems(site: Site) -> Iterator[Problem]:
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
