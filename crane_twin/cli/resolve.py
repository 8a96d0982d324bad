"""`crane-twin resolve`"""

from __future__ import annotations

from pathlib import Path

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import outcome
from crane_twin.cli.options import FILE, INPUT
from crane_twin.control.dispatch.requests.desk import resolve_in_journal
from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.files.site import load_site
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable
from crane_twin.model.task import OUTCOMES
from crane_twin.ros.answers import is_done


@click.command()
@click.argument("task_id", metavar="ID")
@click.argument("decision", metavar="|".join(OUTCOMES), type=click.Choice(OUTCOMES))
@click.option("--journal", type=FILE, metavar="FILE", help="Change this file; no block may run.")
@click.option(
    "--site",
    "site_path",
    type=INPUT,
    metavar="FILE",
    help="The site of --journal. [default: the study's site]",
)
@namespace_option
def resolve(
    task_id: str, decision: str, journal: Path | None, site_path: Path | None, namespace: str
) -> None:
    """Settle a task that has failed or cannot go on.

    done: you have taken its load to the destination. retry: the cause is put right. cancel: it
    is not to be done. Tasks that had failed with it follow.
    """
    request = f"resolve {task_id}"
    if journal:
        site = load_site(site_path)
        with outcome(request, refused_status=1):
            answer, status = resolve_in_journal(journal, site, task_id, decision)
            is_done(answer)
    elif site_path:
        raise InputError("--site goes with --journal; a running block knows its own")
    else:
        with connected(namespace) as client, outcome(request, refused_status=1):
            status = client.resolve(task_id, decision)
    click.echo(printable(f"{task_id}: {_state(status)}"))


def _state(status: TaskStatus) -> str:
    if status.state.final and status.state is not TaskState.DONE:
        return f"{status.state.name.lower()}: {status.reason}"
    return "done" if status.state is TaskState.DONE else "will be tried again"
