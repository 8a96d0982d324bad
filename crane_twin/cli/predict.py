"""`crane-twin predict`."""

from __future__ import annotations

from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.summary import print_summary, print_warnings
from crane_twin.files.reading import problems_in
from crane_twin.files.tasks import load_tasks
from crane_twin.planning.predict import predict as make_plan
from crane_twin.planning.yard.inference import plan_warnings


@click.command()
@options.tasks_argument
@options.site_option
@options.policy_option
@options.model_option
@options.output_options
def predict(
    tasks_path: Path,
    site_path: Path | None,
    policy: str,
    model: str | None,
    out: Path | None,
    plot: Path | None,
    report: Path | None,
) -> None:
    """Predict both cranes' motion for a task list.

    TASKS is a CSV, TSV, xlsx, JSON or YAML file. Each crane keeps its tasks in list order.
    """
    options.check_outputs([tasks_path, site_path], [out, plot, report])
    site = options.site_from(site_path, model)
    tasks = load_tasks(tasks_path, site)
    with problems_in(tasks_path):
        plan = make_plan(site, tasks, policy)
    options.write_outputs(site, tasks, plan, out, plot, report)
    print_warnings(plan_warnings(site, tasks, plan))
    print_summary(site, tasks, plan)
