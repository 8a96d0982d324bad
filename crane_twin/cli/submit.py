"""`crane-twin submit`"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.options import FILE, tasks_argument
from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.model.names import printable


@click.command()
@tasks_argument
@click.option(
    "--site",
    "site_path",
    type=FILE,
    metavar="FILE",
    help="The site to read TASKS by. [default: the one that the block runs on]",
)
@click.option("--wait", is_flag=True, help="Return only when the tasks are over.")
@namespace_option
def submit(tasks_path: Path, site_path: Path | None, wait: bool, namespace: str) -> None:
    """Send tasks to a running block, and report each as accepted or rejected.

    Sending a file again is safe: a task that is known is not done twice. The exit status is 1 if
    any task was rejected.
    """
    from crane_twin.control.dispatch.goals import goals_from
    from crane_twin.files.reading import problems_in
    from crane_twin.files.site import load_site
    from crane_twin.files.tasks import sift_tasks

    with connected(namespace) as client:
        tasks, unfit = sift_tasks(tasks_path, load_site(site_path or client.site_path() or None))
        with problems_in(tasks_path):
            goals = goals_from(tasks)
        for task_id, cause in unfit:
            click.echo(printable(f"{task_id}: rejected: {cause}"))
        accepted = []
        for status in client.submit_all(goals):
            click.echo(printable(f"{status.id}: {_verdict(status)}"))
            accepted += [] if status.refused else [status.id]
        failed = len(unfit) + len(goals) - len(accepted)
        for task_id in accepted if wait else ():
            status = client.wait(task_id)
            click.echo(printable(f"{task_id}: {status.state.name.lower()}"))
            failed += status.state is not TaskState.DONE
    sys.exit(int(failed > 0))


def _verdict(status: TaskStatus) -> str:
    if status.refused:
        return f"rejected: {status.reason}"
    if status.state.final:
        return f"accepted before, and {status.state.name.lower()}"
    return f"accepted for {status.crane}"
