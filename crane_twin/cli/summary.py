"""A plan in a few plain lines, for people and for grep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from crane_twin.model.activity import activity_table
from crane_twin.model.clock import Clock
from crane_twin.model.names import capped, printable
from crane_twin.model.plan import Avoidance, Plan
from crane_twin.model.service import Service
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.separation import least_gap

if TYPE_CHECKING:
    from crane_twin.model.result import RunEnergy


def print_summary(
    site: Site,
    tasks: Sequence[Task],
    plan: Plan,
    *,
    clock: Clock | None = None,
    energy: RunEnergy | None = None,
    with_service: bool = False,
) -> None:
    """Print the makespan, the least gap, each crane's time by activity and the avoidances.

    Turn times are given `with_service`, and for any list with arrivals or due times.
    """
    gap = least_gap(site, plan)
    when = clock.text(gap.time) if clock else f"{gap.time:.1f} s"
    with_service = with_service or any(task.arrival or task.due is not None for task in tasks)
    lines = [
        f"Site: {site.name}",
        *_counts(tasks, plan),
        *([f"Start: {clock.text(0)}", f"End: {clock.text(plan.makespan)}"] if clock else []),
        f"Makespan: {plan.makespan:.1f} s",
        f"Least gap: {gap.distance:.2f} m at {when} ({site.separation.distance:g} m required)",
        *(_service_lines(tasks, plan) if with_service else []),
        *(energy.lines(clock) if energy else []),
        "",
        *activity_table(plan),
        "",
        f"Avoidances: {len(plan.avoidances)}",
        *capped([f"  {_period(item, clock)}  {item}" for item in plan.avoidances]),
    ]
    click.echo("\n".join(map(printable, lines)))


def print_warnings(warnings: Sequence[str]) -> None:
    for line in capped([f"Warning: {warning}" for warning in warnings]):
        click.echo(printable(line), err=True)


def _counts(tasks: Sequence[Task], plan: Plan) -> list[str]:
    shares = ", ".join(f"{crane.name} {len(crane.stops) // 2}" for crane in plan.cranes)
    kinds = Counter(stop.move for crane in plan.cranes for stop in crane.stops[::2])
    if kinds.total() == len(tasks):
        return [f"Tasks: {len(tasks)} ({shares})"]
    return [
        f"Tasks: {len(tasks)}",
        f"Moves: {kinds.total()} ({shares}); digs {kinds['dig']}, handovers {kinds['first_leg']}",
    ]


def _service_lines(tasks: Sequence[Task], plan: Plan) -> list[str]:
    stops = sorted((stop for crane in plan.cranes for stop in crane.stops), key=lambda s: s.end)
    service = Service.of(tasks, {stop.task: stop.end for stop in stops})
    return service.lines() if service else []


def _period(item: Avoidance, clock: Clock | None) -> str:
    if clock:
        return f"{clock.text(item.start)} to {clock.text(item.end)}"
    return f"{item.start:8.1f} to {item.end:8.1f} s"
