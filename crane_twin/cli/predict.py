"""`crane-twin predict`."""

from __future__ import annotations

from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.options import table_options
from crane_twin.cli.planned import Outputs, Work, present
from crane_twin.files.reading import problems_in
from crane_twin.planning.predict import predict as make_plan


@click.command()
@options.tasks_argument
@options.site_option
@options.policy_option
@options.model_option
@options.start_option
@table_options
@options.inventory_options
@options.output_options
def predict(
    tasks_path: Path,
    site_path: Path | None,
    policy: str,
    model: str | None,
    start: str | None,
    columns: tuple[str, ...],
    date_format: str,
    inventory_path: Path | None,
    **files: Path | None,
) -> None:
    """Predict both cranes' motion for a task list.

    TASKS is a CSV, TSV, spreadsheet, JSON or YAML file, or the name of a sample. Each crane keeps
    its tasks in list order.
    """
    outputs = Outputs(**files)
    outputs.check(tasks_path, site_path, inventory_path)
    work = Work.read(
        options.site_from(site_path, model),
        tasks_path,
        inventory_path,
        start,
        columns=columns,
        date_format=date_format,
    )
    with problems_in(tasks_path):
        plan = make_plan(work.site, work.tasks, policy, inventory=work.inventory)
    present(work, plan, outputs)
