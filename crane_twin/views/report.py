"""The report: one HTML file that needs no network. The page itself is in `report_page/`."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import timezone
from pathlib import Path
from typing import Any

from crane_twin.files.atomic import write_whole
from crane_twin.model.activity import RestrictionSpan, timeline
from crane_twin.model.clock import Clock
from crane_twin.model.energy import energy_of
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.site import Separation, Site
from crane_twin.model.task_checks import LONGEST_TIME
from crane_twin.planning.separation import least_gap
from crane_twin.views import report_tables as tables
from crane_twin.views.page import crane_data, load_data, page, site_data
from crane_twin.views.report_tables import Figure, place_name, table, text
from crane_twin.views.run import (
    MOVE_NAMES,
    describe,
    end_of,
    finishes,
    is_timed,
    late_moves,
)
from crane_twin.views.stays import Stay, stays

PAGE = Path(__file__).with_name("report_page")
SCRIPTS = "player.js", "tables.js", "commentary.js", "main.js"


def save_report(
    site: Site,
    moves: Sequence[Move],
    plan: Plan | None,
    path: str | Path,
    executed: Plan | None = None,
    gap_seen: float | None = None,
    *,
    inventory: Inventory | None = None,
    clock: Clock | None = None,
    restrictions: Sequence[RestrictionSpan] = (),
    unfinished: Mapping[str, str] | None = None,
    ended: Mapping[str, float] | None = None,
) -> None:
    """Write the report of a plan, of what was `executed`, or of one laid over the other.

    The stops name the `moves`.
    Measured motion is thinned and may be some centimetres off, so `gap_seen` gives the least gap.
    It is NaN if a gantry's position failed.
    `inventory` is the yard at time 0. `unfinished` says, by id, why a task or move was not done,
    and `ended` when each task was over, whether or not a drop ended it.
    """
    if (shown := executed or plan) is None:
        raise InputError(f"{path}: a report needs a plan or a measured run")
    energy, loads = energy_of(site, moves, shown), stays(site, moves, shown, inventory)

    if gap_seen is None or math.isinf(gap_seen):
        between_centres = replace(site, separation=Separation(site.separation.distance))
        gap_seen = least_gap(between_centres, shown).distance
    ended = {**finishes(shown, moves), **(ended or {})}
    done = {name: time for name, time in ended.items() if name not in (unfinished or {})}
    needed = f"{site.separation.distance:g} m required"
    figures = [
        *tables.run_figures(moves, plan, executed, done, len(ended)),
        Figure(
            "Closest approach",
            text("not known" if math.isnan(gap_seen) else f"{gap_seen:.2f} m"),
            needed,
        ),
    ]
    if energy:
        peak = f"peak {energy.peak_kw:.0f} kW"
        figures.append(Figure("Energy", text(f"{energy.total_kwh:,.1f} kWh"), peak))

    move_rows = list(
        tables.move_rows(moves, plan, executed, energy, unfinished or {}, restrictions)
    )
    late = late_moves(shown, moves)
    used = [*(stay.place for stay in loads), *(move.destination for move in moves)]
    data = {
        "site": site_data(site, used),
        "clock": clock and _clock(clock),
        "moves": [_move(site, move, move.id in late) for move in moves],
        "stays": [_stay(site, stay) for stay in loads],
        "predicted": plan and _run(site, plan, ()),
        "executed": executed and _run(site, executed, restrictions),
        "restrictions": [_restriction(span, end_of(shown)) for span in restrictions],
        "queue": tables.queue(moves, shown, ended) if is_timed(moves) else None,
        "figures": figures,
        "unweighed": energy.unweighed if energy else 0,
        "tables": {
            "tasks": table(move_rows, always=("Start", "End", "Against plan")),
            "service": table(list(tables.service_rows(moves, shown))),
            "loads": table(list(tables.load_rows(loads))),
            "energy": table(list(tables.energy_rows(energy)) if energy else []),
            "avoidances": table(list(tables.avoidance_rows(shown))),
            "restrictions": table(list(tables.restriction_rows(restrictions))),
        },
    }
    # Without "<", no text can end the script element or open a comment in it.
    inert = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    write_whole(path, page(PAGE, SCRIPTS, data=inert))


def _restriction(span: RestrictionSpan, last_frame: float) -> dict[str, Any]:
    """One that was never lifted is still in force in the last frame."""
    end = span.end + 1.0 if span.end >= last_frame - TINY else span.end
    return {**asdict(span), "end": end, "words": describe(span)}


def _clock(clock: Clock) -> dict[str, Any]:
    """The page reckons in UTC, so that it shows the list's own times wherever it is opened."""
    zero = clock.zero.replace(tzinfo=timezone.utc).timestamp()
    return {
        "zero": zero,
        "dated": clock.dated,
        "start": clock.text(0),
        "changes": clock.changes(LONGEST_TIME),
    }


def _move(site: Site, move: Move, late: bool) -> dict[str, Any]:
    return {
        "id": move.id,
        "task": move.task.id,
        "kind": MOVE_NAMES[move.kind],
        "load": move.load,
        "from": place_name(move.origin),
        "to": place_name(move.destination),
        "late": late,
        **load_data(site, move.load_type),
    }


def _stay(site: Site, stay: Stay) -> dict[str, Any]:
    """A load is marked from the arrival of the task that needs it moved."""
    place, move = stay.place, stay.taken_by
    times = {
        "start": stay.start,
        "end": stay.end,
        "marked": move.task.arrival if move else math.inf,
    }
    return {
        "load": stay.load,
        "x": round(place.x, 3),
        "y": round(place.y, 3),
        "tier": place.tier,
        **load_data(site, stay.load_type, place),
        **({"dig": True} if move and move.kind == "dig" else {}),
        **{name: time for name, time in times.items() if math.isfinite(time)},
    }


def _run(site: Site, plan: Plan, restrictions: Sequence[RestrictionSpan]) -> dict[str, Any]:
    cranes = [
        {
            **crane_data(site, plan, crane, restrictions),
            "spans": timeline(plan, crane, restrictions),
            "totals": tables.activity_totals(plan, crane, restrictions),
            "avoidances": [
                (item.start, item.end, item.phrase)
                for item in plan.avoidances
                if item.crane == own.name
            ],
        }
        for crane, own in enumerate(plan.cranes)
    ]
    return {"makespan": plan.makespan, "end": end_of(plan), "cranes": cranes}
