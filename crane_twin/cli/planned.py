"""What `predict`, `schedule` and `verify` read, and what the first two make of a plan."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

from crane_twin.cli import options
from crane_twin.cli.summary import print_summary, print_warnings
from crane_twin.files.atomic import check_outputs
from crane_twin.files.inventory import save_inventory
from crane_twin.files.plan import save_plan
from crane_twin.files.results import save_results
from crane_twin.files.table_options import with_table_options
from crane_twin.files.tasks import read_tasks
from crane_twin.model.clock import Clock
from crane_twin.model.energy import energy_of
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import by_move
from crane_twin.model.plan import Plan
from crane_twin.model.result import result_of
from crane_twin.model.site import Site
from crane_twin.model.task import Task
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
    print_summary(site, work.tasks, plan, clock=clock, energy=energy, with_service=with_service)
