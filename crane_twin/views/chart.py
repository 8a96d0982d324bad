"""The chart: the space-time diagram as a picture, with its title, legend and labels."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crane_twin.files.atomic import write_whole
from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.clock import DAY, Clock
from crane_twin.model.energy import energy_of
from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.service import Service
from crane_twin.model.site import TOWARD, Site
from crane_twin.views import palette
from crane_twin.views.run import (
    MOVE_NAMES,
    Period,
    finishes,
    is_timed,
    late_moves,
    tasks_of,
)
from crane_twin.views.space_time import (
    draw_space_time,
    legend_entries,
    legible,
    short,
    shown_time,
    spot,
)

MOST_LABELLED_STOPS = 60
STOPS_IN_A_STRIP = 200
MOST_STRIPS = 10
_LEGEND_ENTRY = 0.77  # Inches of the axes' width, before the layout widens them.
_CLOCK_STEPS = 1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200  # s


def save_chart(
    site: Site,
    plan: Plan,
    path: str | Path,
    *,
    moves: Sequence[Move] = (),
    clock: Clock | None = None,
    restrictions: Sequence[RestrictionSpan] = (),
) -> None:
    """Write the diagram as SVG, PNG or PDF. With its `moves`, it shows lateness and energy."""
    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("svg", "png", "pdf"):
        raise InputError(f"{path}: a chart's name must end in .svg, .png or .pdf")
    image = io.BytesIO()
    chart(site, plan, moves, clock, restrictions).savefig(image, format=kind, dpi=150)
    write_whole(path, image.getvalue())


def chart(
    site: Site,
    plan: Plan,
    moves: Sequence[Move] = (),
    clock: Clock | None = None,
    restrictions: Sequence[RestrictionSpan] = (),
) -> Figure:
    """Return the diagram with its title and legend. A long plan runs on over several strips."""
    stops = sum(len(crane.stops) for crane in plan.cranes)
    count = min(max(math.ceil(stops / STOPS_IN_A_STRIP), 1), MOST_STRIPS)
    figure = Figure(figsize=(12, max(5.2, 1 + 2.4 * count)), layout="constrained")
    strips = [figure.add_subplot(count, 1, number + 1) for number in range(count)]
    draw_chart(strips, site, plan, moves, clock, restrictions)
    title = _title(site, plan, moves)
    figure.suptitle(title, x=0.005, ha="left", weight="bold", color=palette.INK, parse_math=False)
    return figure


def draw_chart(
    strips: Sequence[Axes],
    site: Site,
    plan: Plan,
    moves: Sequence[Move] = (),
    clock: Clock | None = None,
    restrictions: Sequence[RestrictionSpan] = (),
) -> None:
    """Draw the diagram and its legend, with an equal share of the time on each of the axes."""
    length = max([shown_time(plan), *(span.start for span in restrictions)]) / len(strips)
    late = late_moves(plan, moves)
    for number, axes in enumerate(strips):
        period = number * length, (number + 1) * length
        draw_space_time(axes, site, plan, period, restrictions, late)
        if clock:
            _show_clock_times(axes, clock, period)
    for axes in strips[:-1]:
        axes.set_xlabel("")
    if sum(len(crane.stops) for crane in plan.cranes) <= MOST_LABELLED_STOPS:
        _label_tasks(strips[0], plan, moves)

    inches = strips[0].bbox.width / strips[0].figure.dpi
    key = legend_entries(site, {span.kind for span in restrictions}, bool(late))
    legend = strips[0].legend(
        [handle for handle, _ in key],
        [label for _, label in key],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=math.ceil(len(key) / math.ceil(len(key) * _LEGEND_ENTRY / inches)),
        frameon=False,
        fontsize=9,
        borderaxespad=0.2,
        columnspacing=1.4,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _title(site: Site, plan: Plan, moves: Sequence[Move]) -> str:
    parts = [f"{legible(site.name)}: makespan {plan.makespan:,.1f} s"]
    if is_timed(moves) and (service := Service.of(tasks_of(moves), finishes(plan, moves))):
        parts.append(f"mean turn time {service.mean_turn:,.0f} s")
        parts += [f"{service.late} of {service.with_due} late"] * bool(service.with_due)
    if moves and (energy := energy_of(site, moves, plan)):
        parts.append(f"{energy.total_kwh:,.1f} kWh")
    return ", ".join(parts)


def _show_clock_times(axes: Axes, clock: Clock, period: Period) -> None:
    """Put the ticks at round times of day."""
    start, end = period
    least = (end - start) / 12
    step = next(size for size in (*_CLOCK_STEPS, DAY * math.ceil(least / DAY)) if size >= least)
    since_midnight = clock.zero - clock.zero.replace(hour=0, minute=0, second=0, microsecond=0)
    first = start + -(start + since_midnight.total_seconds()) % step
    ticks = [first + step * number for number in range(math.floor((end - first) / step) + 1)]
    form = "%H:%M:%S" if step < 60 else "%H:%M"
    if clock.dated and clock.at(end).date() != clock.zero.date():
        form += "\n%Y-%m-%d"
    axes.set_xticks(ticks, [format(clock.to_the_second(tick), form) for tick in ticks])
    axes.set_xlabel(f"Time, from {clock.text(0)}")


def _label_tasks(axes: Axes, plan: Plan, moves: Sequence[Move]) -> None:
    """Name each move beside its pick, on the side away from the other crane."""
    names = {move.id: f"{short(move.task.id)}\n{MOVE_NAMES[move.kind]}".strip() for move in moves}
    for crane, own in enumerate(plan.cranes):
        for stop in own.stops:
            if stop.kind == "pick":
                axes.annotate(
                    names.get(stop.task) or short(stop.task),
                    spot(own, stop),
                    xytext=(0, -6 * TOWARD[crane]),
                    textcoords="offset points",
                    ha="center",
                    va="bottom" if crane else "top",
                    fontsize=8,
                    color=palette.INK,
                    parse_math=False,
                )
