"""`crane-twin submit`"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.options import INPUT, start_option, table_options, tasks_argument
from crane_twin.control.dispatch.planner.rules import columns_needed
from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.model.names import printable
from crane_twin.model.reasons.requests import Refusal


@click.command()
@tasks_argument
@click.option(
    "--site",
    "site_path",
    type=INPUT,
    metavar="FILE",
    help="The site to read TASKS by. [default: the one that the block runs on]",
)
@start_option
@table_options
@click.option("--wait", is_flag=True, help="Return only when the tasks are over.")
@namespace_option
def submit(
    tasks_path: Path,
    site_path: Path | None,
    start: str | None,
    columns: tuple[str, ...],
    date_format: str,
    wait: bool,
    namespace: str,
) -> None:
    """Send tasks to a running block, and report each as accepted or rejected.

    All are sent now, and their times count from now. None starts before its arrival. On real
    cranes a date-time means that very moment.

    Sending a file again is safe: a task that is known is not done twice. The exit status is 1 if
    any task was rejected.
    """
    from crane_twin.control.goals import goals_from
    from crane_twin.files.reading import problems_in
    from crane_twin.files.site import load_site
    from crane_twin.files.table_options import with_table_options
    from crane_twin.files.tasks import read_tasks

    with connected(namespace) as client:
        block = client.parameters()
        site = load_site(site_path or block["site"] or None)
        listed = read_tasks(
            tasks_path,
            with_table_options(site, columns, date_format, with_inventory=False, with_events=False),
            start=start,
            needs=columns_needed(block["dispatch"]),
            with_inventory=client.inventory() is not None,
            now=None if block["use_sim_time"] else time.time(),
            sifting=True,
        )
        with problems_in(tasks_path):
            goals = goals_from(listed.tasks)
        for task_id, cause in listed.unfit:
            click.echo(printable(f"{task_id}: rejected: {cause}"))
        accepted = []
        for status in client.submit_all(goals):
            # A clock time is nearer each time that it is sent, but the task is the same.
            if listed.clock and status.code == Refusal.OTHER_TIMES.key:
                status = status._replace(refused=False)
            click.echo(printable(f"{status.id}: {_verdict(status)}"))
            accepted += [] if status.refused else [status.id]
        failed = len(listed.unfit) + len(goals) - len(accepted)
        for task_id in accepted if wait else ():
            status = client.wait(task_id)
            cause = f": {status.reason}" if status.state is TaskState.FAILED else ""
            click.echo(printable(f"{task_id}: {status.state.name.lower()}{cause}"))
            failed += status.state is not TaskState.DONE
    sys.exit(int(failed > 0))


def _verdict(status: TaskStatus) -> str:
    if status.refused:
        return f"rejected: {status.reason}"
    if status.state.final:
        return f"accepted before, and {status.state.name.lower()}"
    if status.blocked:
        return f"accepted, but it waits: {status.reason}"
    return f"accepted for {status.crane}" if status.crane else "accepted"
