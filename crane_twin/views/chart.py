"""The space-time diagram: where each gantry is on the rail, against time.

Hue tells the crane, line weight the load, and a halo that the crane is giving way. Each band
covers half the safety distance on either side, and the stopping distance if the site counts it,
so the bands of a valid plan may touch but never overlap.
"""

from __future__ import annotations

import io
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from crane_twin.files.atomic import write_whole
from crane_twin.model.errors import InputError
from crane_twin.model.motion import Trajectory
from crane_twin.model.names import printable
from crane_twin.model.plan import CranePlan, Plan
from crane_twin.model.site import TOWARD, Site
from crane_twin.planning.separation import stopping_point
from crane_twin.views import palette

Point = tuple[float, float]
Period = tuple[float, float]

# Line weights in points, before they are thinned for a crowded diagram.
EMPTY, LOADED, STOP, HALO = 1.0, 2.6, 3.4, 8.0
BAND_ALPHA = 0.14
STOP_MARKERS = {"pick": "^", "drop": "v"}
HALOS = {"wait": palette.WAIT, "retreat": palette.RETREAT}

MOST_LABELLED_STOPS = 60
STOPS_IN_A_STRIP = 200
MOST_STRIPS = 10


def save_chart(site: Site, plan: Plan, path: str | Path) -> None:
    """Write the diagram as SVG or PNG, by the path's suffix."""
    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("svg", "png"):
        raise InputError(f"{path}: a chart's name must end in .svg or .png")
    image = io.BytesIO()
    chart(site, plan).savefig(image, format=kind, dpi=150)
    write_whole(path, image.getvalue())


def chart(site: Site, plan: Plan) -> Figure:
    """Return the diagram with its title and legend. A long plan runs on over several strips."""
    stops = sum(len(crane.stops) for crane in plan.cranes)
    count = min(max(math.ceil(stops / STOPS_IN_A_STRIP), 1), MOST_STRIPS)
    figure = Figure(figsize=(12, max(5.2, 1 + 2.4 * count)), layout="constrained")
    strips = [figure.add_subplot(count, 1, number + 1) for number in range(count)]
    length = _duration(plan) / count
    for number, axes in enumerate(strips):
        draw_space_time(axes, site, plan, (number * length, (number + 1) * length))
    for axes in strips[:-1]:
        axes.set_xlabel("")
    if stops <= MOST_LABELLED_STOPS:
        _label_tasks(strips[0], plan)

    title = f"{_legible(site.name)}: makespan {plan.makespan:,.1f} s"
    figure.suptitle(title, x=0.005, ha="left", weight="bold", color=palette.INK, parse_math=False)
    key = legend_entries(site)
    legend = strips[0].legend(
        [handle for handle, _ in key],
        [label for _, label in key],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=len(key),
        frameon=False,
        fontsize=9,
        borderaxespad=0.2,
        columnspacing=1.4,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def draw_space_time(axes: Axes, site: Site, plan: Plan, period: Period | None = None) -> None:
    """Draw a plan, or a period of it, on labelled axes, with no title or legend."""
    start, end = period = period or (0.0, _duration(plan))
    shown = sum(start <= stop.start <= end for crane in plan.cranes for stop in crane.stops)
    inches = axes.bbox.width / axes.figure.dpi
    weight = min(max(7 * inches / max(shown, 1), 0.45), 1.0)
    for crane in (0, 1):
        _draw_band(axes, site, crane, plan.cranes[crane].gantry, period)
        _draw_crane(axes, plan, crane, period, weight)

    low, high = site.runway
    visited = [knot.position for crane in plan.cranes for knot in crane.gantry.knots]
    margin = site.separation.distance / 2 + (high - low) * 0.02
    axes.set(xlim=period, ylim=(min(visited) - margin, max(visited) + margin), axisbelow=True)
    axes.set(xlabel="Time (s)", ylabel="Gantry position (m)")
    axes.grid(color=palette.GRID, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def legend_entries(site: Site) -> list[tuple[Artist, str]]:
    """Return a handle and a label for everything that `draw_space_time` draws."""

    def line(colour: str, width: float, **style: Any) -> Line2D:
        return Line2D([], [], color=colour, linewidth=width, solid_capstyle="butt", **style)

    grey = palette.MUTED
    return [
        *((Patch(color=palette.CRANES[n]), crane.name) for n, crane in enumerate(site.cranes)),
        (line(grey, EMPTY), "empty"),
        (line(grey, LOADED), "loaded"),
        *(
            (line(palette.INK, STOP, marker=marker, markersize=7, markerfacecolor="white"), kind)
            for kind, marker in STOP_MARKERS.items()
        ),
        *((line(colour, HALO), kind) for kind, colour in HALOS.items()),
        (Patch(color=grey, alpha=BAND_ALPHA, linewidth=0), "safety band"),
    ]


def _duration(plan: Plan) -> float:
    return plan.makespan * 1.01 or 1.0


def _draw_band(axes: Axes, site: Site, crane: int, gantry: Trajectory, period: Period) -> None:
    half = TOWARD[crane] * site.separation.distance / 2
    front = _curve(stopping_point(site, crane, gantry), *period, offset=half)
    back = _curve(gantry, *period, offset=-half)
    outline = _outline([front + back[::-1]])
    style = {"color": palette.CRANES[crane], "alpha": BAND_ALPHA, "linewidth": 0}
    axes.add_artist(PathPatch(outline, gid=f"band-{crane + 1}", **style))


def _draw_crane(axes: Axes, plan: Plan, crane: int, period: Period, weight: float) -> None:
    own, colour = plan.cranes[crane], palette.CRANES[crane]

    def stroke(name: str, periods: Iterable[Period], colour: str, width: float) -> None:
        cut = [(max(start, period[0]), min(end, period[1])) for start, end in periods]
        curves = [_curve(own.gantry, start, end) for start, end in cut if start < end]
        if curves:
            style = {"edgecolor": colour, "linewidth": width * weight, "joinstyle": "round"}
            patch = PathPatch(_outline(curves), fill=False, zorder=2, **style)
            axes.add_artist(patch).set_gid(f"{name}-{crane + 1}")

    given = [avoidance for avoidance in plan.avoidances if avoidance.crane == own.name]
    stroke("wait", ((item.clear, item.end) for item in given), HALOS["wait"], HALO)
    stroke("retreat", ((item.start, item.clear) for item in given), HALOS["retreat"], HALO)
    stroke("gantry", [period], colour, EMPTY)
    carries = ((one.end, two.start) for one, two in pairwise(own.stops) if two.kind == "drop")
    stroke("loaded", carries, colour, LOADED)
    stroke("stop", ((stop.start, stop.end) for stop in own.stops), palette.INK, STOP)
    for kind, marker in STOP_MARKERS.items():
        spots = [(t, x) for t, x in _stop_spots(own, kind) if period[0] <= t <= period[1]]
        axes.plot(
            [time for time, _ in spots],
            [position for _, position in spots],
            marker,
            markersize=6.5 * weight,
            markerfacecolor="white",
            markeredgecolor=palette.INK,
            markeredgewidth=weight,
            zorder=3,
            gid=f"{kind}-{crane + 1}",
        )


def _label_tasks(axes: Axes, plan: Plan) -> None:
    """Name each task beside its pick, on the side away from the other crane."""
    for crane, own in enumerate(plan.cranes):
        tasks = [stop.task for stop in own.stops if stop.kind == "pick"]
        for task, spot in zip(tasks, _stop_spots(own, "pick"), strict=True):
            label = _legible(task)
            axes.annotate(
                label if len(label) <= 12 else f"{label[:5]}…{label[-6:]}",
                spot,
                xytext=(0, -10 * TOWARD[crane]),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=8,
                color=palette.INK,
                parse_math=False,
            )


def _legible(text: str) -> str:
    """Replace the letters that the font lacks, about each of which matplotlib would warn."""
    font = get_font(findfont(FontProperties()))
    return "".join(char if font.get_char_index(ord(char)) else "?" for char in printable(text))


def _stop_spots(crane: CranePlan, kind: str) -> list[Point]:
    middles = [(stop.start + stop.end) / 2 for stop in crane.stops if stop.kind == kind]
    return [(time, crane.gantry.at(time).position) for time in middles]


def _curve(axis: Trajectory, start: float, end: float, offset: float = 0.0) -> list[Point]:
    """Return three points for each piece: a parabola is exactly a quadratic Bézier curve."""
    inside = axis.times[bisect_right(axis.times, start) : bisect_left(axis.times, end)]
    points = []
    for begin, finish in pairwise([start, *inside, end]):
        state, half = axis.at(begin), (finish - begin) / 2
        points += [
            (begin, state.position + offset),
            (begin + half, state.position + state.velocity * half + offset),
            (finish, state.at(finish).position + offset),
        ]
    return points


def _outline(curves: list[list[Point]]) -> Outline:
    """Join each curve's pieces by lines, which show where an axis of infinite speed jumps."""
    codes = []
    for curve in curves:
        pieces = [Outline.LINETO, Outline.CURVE3, Outline.CURVE3] * (len(curve) // 3)
        codes += [Outline.MOVETO, *pieces[1:]]
    return Outline([point for curve in curves for point in curve], codes)
