"""A plan in a few plain lines, for people and for grep."""

from __future__ import annotations

from collections.abc import Sequence

import click

from crane_twin.model.activity import activity_table
from crane_twin.model.listing import capped
from crane_twin.model.names import printable
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.separation import least_gap


def print_summary(site: Site, tasks: Sequence[Task], plan: Plan) -> None:
    """Print the makespan, the least gap, each crane's time by activity and the avoidances."""
    gap = least_gap(site, plan)
    shares = ", ".join(f"{crane.name} {len(crane.stops) // 2}" for crane in plan.cranes)
    lines = [
        f"Site: {site.name}",
        f"Tasks: {len(tasks)} ({shares})",
        f"Makespan: {plan.makespan:.1f} s",
        f"Least gap: {gap.distance:.2f} m at {gap.time:.1f} s "
        f"({site.separation.distance:g} m required)",
        "",
        *activity_table(plan),
        "",
        f"Avoidances: {len(plan.avoidances)}",
        *capped([f"  {item.start:8.1f} to {item.end:8.1f} s  {item}" for item in plan.avoidances]),
    ]
    click.echo("\n".join(map(printable, lines)))


def print_warnings(warnings: Sequence[str]) -> None:
    for line in capped([f"Warning: {warning}" for warning in warnings]):
        click.echo(printable(line), err=True)
