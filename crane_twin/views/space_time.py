"""The space-time diagram: where each gantry is on the rail, against time.

Hue tells the crane, line weight the load, and a halo that the crane is giving way. Each band
covers half the safety distance on either side, and the stopping distance if the site counts it,
so the bands of a valid plan may touch but never overlap.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path as Outline

from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.motion import Trajectory
from crane_twin.model.names import printable
from crane_twin.model.plan import CranePlan, Plan, Stop
from crane_twin.model.site import TOWARD, Site
from crane_twin.planning.separation import stopping_point
from crane_twin.views import palette
from crane_twin.views.run import (
    Period,
    strokes,
)

Point = tuple[float, float]

# Line weights in points, before they are thinned for a crowded diagram.
EMPTY, LOADED, STOP, HALO = 1.0, 2.6, 3.4, 8.0
BAND_ALPHA = 0.14
STOP_MARKERS = {"pick": "^", "drop": "v"}
HALOS = {"withdrawal": "withdrawn", "alarm": "alarm", "wait": "wait", "retreat": "retreat"}
# How the rail and the time that a restriction takes are shaded.
AREAS: dict[str, dict[str, Any]] = {
    "closure": {"hatch": "////", "fill": False, "linewidth": 0.6, "alpha": 0.6},
    "withdrawal": {"hatch": "////", "fill": False, "linewidth": 0.6},
    "hold": {"alpha": 0.25, "linewidth": 0},
}
AREA_NAMES = {"closure": "closed", "hold": "hold"}


def draw_space_time(
    axes: Axes,
    site: Site,
    plan: Plan,
    period: Period | None = None,
    restrictions: Sequence[RestrictionSpan] = (),
    late: Container[str] = (),
) -> None:
    """Draw a plan, or a period of it, on labelled axes, with no title or legend."""
    start, end = period = period or (0.0, shown_time(plan))
    shown = sum(start <= stop.start <= end for crane in plan.cranes for stop in crane.stops)
    inches = axes.bbox.width / axes.figure.dpi
    weight = min(max(7 * inches / max(shown, 1), 0.45), 1.0)
    for crane in (0, 1):
        _draw_band(axes, site, crane, plan.cranes[crane].gantry, period)
        _draw_gantry(axes, plan, crane, period, weight, strokes(plan, crane, restrictions))
        _draw_stops(axes, plan, crane, period, weight, late)

    low, high = site.runway
    visited = [knot.position for crane in plan.cranes for knot in crane.gantry.knots]
    visited += [min(max(x, low), high) for span in restrictions for x in span.stretch or ()]
    margin = site.separation.distance / 2 + (high - low) * 0.02
    axes.set(xlim=period, ylim=(min(visited) - margin, max(visited) + margin), axisbelow=True)
    axes.set(xlabel="Time (s)", ylabel="Gantry position (m)")
    axes.grid(color=palette.GRID, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    for span in restrictions:
        _draw_restriction(axes, span, period)


def legend_entries(
    site: Site, restrictions: Container[str] = (), late: bool = False
) -> list[tuple[Artist, str]]:
    """Return a handle and a label for what `draw_space_time` draws, with these kinds of span."""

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
        *[(line(palette.ALARM, 0, marker="v", markersize=7), "late")] * late,
        *(
            (line(palette.BY_NAME[kind], HALO), name)
            for kind, name in HALOS.items()
            if kind in restrictions or kind in ("wait", "retreat")
        ),
        *(
            (Patch(color=palette.BY_NAME[kind], **AREAS[kind]), name)
            for kind, name in AREA_NAMES.items()
            if kind in restrictions
        ),
        (Patch(color=grey, alpha=BAND_ALPHA, linewidth=0), "safety band"),
    ]


def _draw_restriction(axes: Axes, span: RestrictionSpan, period: Period) -> None:
    start, end = max(span.start, period[0]), min(span.end, period[1])
    if start >= end or not (span.stretch or span.kind == "hold"):
        return
    low, high = span.stretch or axes.get_ylim()
    colour = palette.BY_NAME[span.kind]
    area = Rectangle((start, low), end - start, high - low, color=colour, **AREAS[span.kind])
    axes.add_artist(area).set_gid(span.kind)
    if span.kind == "closure":
        box = {"facecolor": "white", "linewidth": 0, "pad": 1}
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "bbox": box}
        middle = (start + end) / 2, (low + high) / 2
        axes.annotate(short(span.subject, 24), middle, color=colour, parse_math=False, **style)


def shown_time(plan: Plan) -> float:
    return plan.makespan * 1.01 or 1.0


def _draw_band(axes: Axes, site: Site, crane: int, gantry: Trajectory, period: Period) -> None:
    half = TOWARD[crane] * site.separation.distance / 2
    front = _curve(stopping_point(site, crane, gantry), *period, offset=half)
    back = _curve(gantry, *period, offset=-half)
    outline = _outline([front + back[::-1]])
    style = {"color": palette.CRANES[crane], "alpha": BAND_ALPHA, "linewidth": 0}
    axes.add_artist(PathPatch(outline, gid=f"band-{crane + 1}", **style))


def _draw_gantry(
    axes: Axes,
    plan: Plan,
    crane: int,
    period: Period,
    weight: float,
    marked: Mapping[str, list[Period]],
) -> None:
    own, colour = plan.cranes[crane], palette.CRANES[crane]

    def stroke(name: str, periods: Iterable[Period], colour: str, width: float) -> None:
        cut = [(max(start, period[0]), min(end, period[1])) for start, end in periods]
        curves = [_curve(own.gantry, start, end) for start, end in cut if start < end]
        if curves:
            style = {"edgecolor": colour, "linewidth": width * weight, "joinstyle": "round"}
            patch = PathPatch(_outline(curves), fill=False, zorder=2, **style)
            axes.add_artist(patch).set_gid(f"{name}-{crane + 1}")

    for kind in HALOS:
        stroke(kind, marked[kind], palette.BY_NAME[kind], HALO)
    stroke("gantry", [period], colour, EMPTY)
    stroke("loaded", marked["loaded"], colour, LOADED)
    stroke("stop", marked["stop"], palette.INK, STOP)


def _draw_stops(
    axes: Axes, plan: Plan, crane: int, period: Period, weight: float, late: Container[str]
) -> None:
    own = plan.cranes[crane]
    groups: dict[tuple[str, bool], list[Point]] = {}
    for stop in own.stops:
        if period[0] <= (point := spot(own, stop))[0] <= period[1]:
            is_late = stop.kind == "drop" and stop.task in late
            groups.setdefault((stop.kind, is_late), []).append(point)
    for (kind, is_late), spots in groups.items():
        axes.plot(
            *zip(*spots, strict=True),
            STOP_MARKERS[kind],
            markersize=6.5 * weight * (1.3 if is_late else 1),
            markerfacecolor=palette.ALARM if is_late else "white",
            markeredgecolor=palette.ALARM if is_late else palette.INK,
            markeredgewidth=weight,
            zorder=3,
            gid=f"{'late' if is_late else kind}-{crane + 1}",
        )


def short(text: str, letters: int = 12) -> str:
    label, half = legible(text), letters // 2
    return label if len(label) <= letters else f"{label[: half - 1]}…{label[-half:]}"


def legible(text: str) -> str:
    """Replace the letters that the font lacks, about each of which matplotlib would warn."""
    font = get_font(findfont(FontProperties()))
    return "".join(char if font.get_char_index(ord(char)) else "?" for char in printable(text))


def spot(crane: CranePlan, stop: Stop) -> Point:
    middle = (stop.start + stop.end) / 2
    return middle, crane.gantry.at(middle).position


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
