"""The report: one HTML file that needs no network. The page itself is in `report_page/`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from string import Template
from typing import Any

from crane_twin.files.atomic import write_whole
from crane_twin.model.activity import ACTIVITIES, timeline
from crane_twin.model.motion import Trajectory
from crane_twin.model.plan import Avoidance, Plan
from crane_twin.model.site import Separation, Site
from crane_twin.model.task import Task
from crane_twin.planning.separation import least_gap, stopping_point
from crane_twin.views import palette
from crane_twin.views.dimensions import dimensions_of

PAGE = Path(__file__).with_name("report_page")
# They become one script, so each may use what those before it define.
SCRIPTS = ("common.js", "player.js", "yard.js", "diagram.js", "tables.js", "main.js")


def save_report(
    site: Site,
    tasks: Sequence[Task],
    plan: Plan,
    path: str | Path,
    executed: Plan | None = None,
    gap_seen: float | None = None,
) -> None:
    """Write the report of a plan. `executed` is what was measured, and may be unfinished.

    Its trajectories are thinned and may be some centimetres off, so `gap_seen` gives the least gap.
    """
    data = {
        "site": _site(site, tasks),
        "tasks": [_task(task) for task in tasks],
        "activities": ACTIVITIES,
        "predicted": _run(site, plan),
        "executed": _run(site, executed, gap_seen) if executed else None,
        "avoidances": [_avoidance(avoidance) for avoidance in plan.avoidances],
    }
    page = Template(_read("page.html")).substitute(
        colours=_colours(),
        style=_read("page.css"),
        script="\n".join(map(_read, SCRIPTS)),
        # Without "<", no text can end the script element or open a comment in it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )
    write_whole(path, page)


def _read(name: str) -> str:
    return (PAGE / name).read_text(encoding="utf-8")


def _colours() -> str:
    colours = {
        "crane-0": palette.CRANES[0],
        "crane-1": palette.CRANES[1],
        "wait": palette.WAIT,
        "retreat": palette.RETREAT,
        "to-pick": palette.TO_PICK,
        "dropped": palette.DROPPED,
        "ink": palette.INK,
        "muted": palette.MUTED,
        "grid": palette.GRID,
    }
    return " ".join(f"--{name}: {colour};" for name, colour in colours.items())


def _site(site: Site, tasks: Sequence[Task]) -> dict[str, Any]:
    stops = (place for task in tasks for place in (task.origin, task.destination))
    return {
        "name": site.name,
        "runway": site.runway,
        "separation": asdict(site.separation),
        "cranes": [crane.name for crane in site.cranes],
        "slots": asdict(site.slots) if site.slots else None,
        "places": [asdict(place) for place in site.places.values()],
        "dimensions": asdict(dimensions_of(site, stops)),
    }


def _task(task: Task) -> dict[str, Any]:
    return {"id": task.id, "pick": vars(task.origin), "drop": vars(task.destination)}


def _run(site: Site, plan: Plan, closest: float | None = None) -> dict[str, Any]:
    between_centres = replace(site, separation=Separation(site.separation.distance))
    last_knot = max(axis.times[-1] for crane in plan.cranes for axis in crane.axes.values())
    return {
        "makespan": plan.makespan,
        "end": max(plan.makespan, last_knot),
        "closest": least_gap(between_centres, plan).distance if closest is None else closest,
        "cranes": [_crane(site, plan, crane) for crane in (0, 1)],
    }


def _crane(site: Site, plan: Plan, crane: int) -> dict[str, Any]:
    own = plan.cranes[crane]
    return {
        **{name: _knots(axis) for name, axis in own.axes.items()},
        "reach": _knots(stopping_point(site, crane, own.gantry)),
        "stops": [vars(stop) for stop in own.stops],
        "spans": timeline(plan, crane),
    }


def _knots(axis: Trajectory) -> list[list[float]]:
    """Round to well under a pixel, to keep the file small."""
    return [[round(t, 3), round(x, 3), round(v, 6), round(a, 6)] for t, x, v, a in axis.knots]


def _avoidance(avoidance: Avoidance) -> dict[str, Any]:
    fields = ("crane", "kind", "start", "clear", "end")
    return {**{name: getattr(avoidance, name) for name in fields}, "words": str(avoidance)}
