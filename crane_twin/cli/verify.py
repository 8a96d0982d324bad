"""`crane-twin verify`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.options import table_options
from crane_twin.cli.planned import Work
from crane_twin.files.plan import read_plan
from crane_twin.model.names import capped, printable
from crane_twin.model.plan import TOLERANCE
from crane_twin.planning.separation import least_gap
from crane_twin.planning.verify import verify as find_faults


@click.command()
@click.argument("plan_path", metavar="PLAN", type=options.FILE)
@options.tasks_argument
@options.site_option
@options.model_option
@click.option(
    "--rescheduled",
    is_flag=True,
    help="Allow any order and crane, as long as each stack is used in list order.",
)
@options.start_option
@table_options
@options.inventory_option
def verify(
    plan_path: Path,
    tasks_path: Path,
    site_path: Path | None,
    model: str | None,
    rescheduled: bool,
    start: str | None,
    columns: tuple[str, ...],
    date_format: str,
    inventory_path: Path | None,
) -> None:
    """Check a plan file against its tasks and site, and replay it on an inventory's stacks.

    The exit status is 1 if the plan has faults, which go to standard error.
    """
    site = options.site_from(site_path, model)
    plan, claimed = read_plan(plan_path)
    work = Work.read(
        site, tasks_path, inventory_path, start, columns=columns, date_format=date_format
    )
    faults = find_faults(site, work.tasks, plan, rescheduled=rescheduled, inventory=work.inventory)
    if abs(claimed - plan.makespan) > TOLERANCE:
        faults.append(f"the makespan is {claimed} s, but the last drop ends at {plan.makespan} s")
    if faults:
        for line in capped([f"{plan_path}: {fault}" for fault in faults]):
            click.echo(printable(line), err=True)
        sys.exit(1)
    work.warn(plan)
    gap = least_gap(site, plan)
    click.echo(f"The plan is valid: makespan {plan.makespan:.1f} s, least gap {gap.distance:.2f} m")
