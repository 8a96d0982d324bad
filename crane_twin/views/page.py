"""What the report and the live page share: the files in `drawing/`, and the data that they read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import Any

from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.motion import Trajectory
from crane_twin.model.plan import Plan
from crane_twin.model.site import Place, Site
from crane_twin.planning.separation import stopping_point
from crane_twin.views import palette
from crane_twin.views.dimensions import dimensions_of
from crane_twin.views.run import strokes

DRAWING = Path(__file__).with_name("drawing")
SCRIPTS = (
    "common.js",
    "loads.js",
    "top_view.js",
    "side_view.js",
    "bay_view.js",
    "plot.js",
    "diagram.js",
    "table.js",
)


def page(folder: Path, scripts: Sequence[str], **fields: str) -> str:
    """Return a folder's `page.html`, with its `page.css`, some of its scripts, and `drawing/`.

    All become one script, so each may use what those before it define. Each HTML file of
    `drawing/` is a field, under its name.
    """
    colours = " ".join(f"--{name}: {colour};" for name, colour in palette.BY_NAME.items())
    styles = f":root {{ {colours} }}", _read(DRAWING / "drawing.css"), _read(folder / "page.css")
    paths = [*(DRAWING / name for name in SCRIPTS), *(folder / name for name in scripts)]
    return Template(_read(folder / "page.html")).substitute(
        style="\n".join(styles),
        script="\n".join(map(_read, paths)),
        **{path.stem: _read(path) for path in DRAWING.glob("*.html")},
        **fields,
    )


def site_data(site: Site, used: Iterable[Place] = ()) -> dict[str, Any]:
    """Return a site, with sizes that fit it and any other places that are `used`."""
    dimensions = dimensions_of(site, (place for place in used if math.isfinite(place.x)))
    return {
        "name": site.name,
        "runway": site.runway,
        "distance": site.separation.distance,
        "cranes": [crane.name for crane in site.cranes],
        "slots": site.slots and asdict(site.slots),
        "places": [{"name": one.label, "x": one.x, "y": one.y} for one in site.places.values()],
        "dimensions": asdict(dimensions),
        "tier_height": site.tier_height,
        "flight": site.has_flight,
        "obstacles": [
            {
                "name": one.name,
                "x": one.box[:2],
                "y": one.box[2:],
                "height": one.height if one.height < math.inf else None,
            }
            for one in site.obstacles
        ],
    }


def load_data(site: Site, load_type: str, place: Place | None = None) -> dict[str, Any]:
    """Return a load's size and, at a place, the height of its top, if the site knows them."""
    if not site.load_types:
        return {}
    size = {"size": site.load_size(load_type)}
    return {**size, "top": round(site.height(place, load_type), 3)} if place else size


def crane_data(
    site: Site, plan: Plan, crane: int, restrictions: Sequence[RestrictionSpan] = ()
) -> dict[str, Any]:
    """Return what is drawn of one crane's part in a run."""
    own = plan.cranes[crane]
    return {
        **{name: _knots(axis) for name, axis in own.axes.items()},
        "stoppingPoint": _knots(stopping_point(site, crane, own.gantry)),
        "stops": [
            {"move": stop.task, "kind": stop.kind, "start": stop.start, "end": stop.end}
            for stop in own.stops
        ],
        "strokes": strokes(plan, crane, restrictions),
    }


def _knots(axis: Trajectory) -> list[list[float]]:
    """Round to well under a pixel, to keep the file small."""
    return [[round(t, 3), round(x, 3), round(v, 6), round(a, 6)] for t, x, v, a in axis.knots]


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
