"""What `predict`, `schedule` and `verify` read, and what the first two make of a plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.files.atomic import check_outputs
from crane_twin.files.inventory import save_inventory
from crane_twin.files.plan import save_plan
from crane_twin.files.results import save_results
from crane_twin.files.table_options import with_table_options
from crane_twin.files.tasks import read_tasks
from crane_twin.model.activity import activity_table
from crane_twin.model.clock import Clock
from crane_twin.model.energy import energy_of
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import by_move
from crane_twin.model.names import capped, printable
from crane_twin.model.plan import Avoidance, Plan
from crane_twin.model.result import RunEnergy, result_of
from crane_twin.model.service import Service
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.separation import least_gap
from crane_twin.planning.yard.inference import plan_warnings, tier_warnings


@dataclass(frozen=True)
class Work:
    """A task list with its site, its clock if it gives clock times, and the yard if it is known."""

    site: Site
    tasks: Sequence[Task]
    clock: Clock | None
    inventory: Inventory | None

    @staticmethod
    def read(
        site: Site,
        tasks_path: Path,
        inventory_path: Path | None,
        start: str | None,
        needs: Collection[str] = (),
        *,
        columns: Sequence[str] = (),
        date_format: str = "",
    ) -> Work:
        """`needs` are the optional columns that must be readable where they are given."""
        site = with_table_options(
            site, columns, date_format, with_inventory=bool(inventory_path), with_events=False
        )
        inventory = options.inventory_from(inventory_path, site)
        listed = read_tasks(
            tasks_path, site, start=start, needs=needs, with_inventory=inventory is not None
        )
        return Work(site=site, tasks=listed.tasks, clock=listed.clock, inventory=inventory)

    def warn(self, plan: Plan) -> None:
        """Print where a valid plan may not be what the list's author meant."""
        if self.inventory is None:
            print_warnings(plan_warnings(self.site, self.tasks, plan))
        else:
            print_warnings(list(tier_warnings(self.tasks, by_move(plan, self.tasks)[1])))


@dataclass(frozen=True)
class Outputs:
    """The files that a user may ask for, under the names of their options."""

    out: Path | None
    plot: Path | None
    report: Path | None
    results: Path | None
    inventory_out: Path | None

    def check(
        self, tasks: Path, site: Path | None, inventory: Path | None, *more: Path | None
    ) -> None:
        """Refuse to replace an input, or to write one file twice. `more` are further outputs."""
        options.check_inventory_out(inventory, self.inventory_out)
        check_outputs([tasks, site, inventory], [*more, *astuple(self)])


def present(work: Work, plan: Plan, outputs: Outputs, *, with_service: bool = False) -> None:
    """Write the files that were asked for, and print the warnings and the summary."""
    site, clock, inventory = work.site, work.clock, work.inventory
    of_moves, moves = by_move(plan, work.tasks)
    energy = energy_of(site, moves, of_moves)
    if outputs.out:
        save_plan(plan, outputs.out, energy_kwh=energy.total_kwh if energy else None)
    if outputs.results:
        kwh = energy.move_kwh if energy else {}
        rows = [result_of(site, move, kwh.get(move.id)) for move in moves]
        save_results(rows, outputs.results, clock=clock)
    if outputs.inventory_out and inventory is not None:
        save_inventory(inventory.after_moves(site, moves), outputs.inventory_out)
    if outputs.plot:
        from crane_twin.views.chart import save_chart

        save_chart(site, of_moves, outputs.plot, moves=moves, clock=clock)
    if outputs.report:
        from crane_twin.views.report import save_report

        save_report(site, moves, of_moves, outputs.report, inventory=inventory, clock=clock)
    work.warn(plan)
    _print_summary(site, work.tasks, plan, clock=clock, energy=energy, with_service=with_service)


def _print_summary(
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
