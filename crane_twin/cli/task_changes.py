"""`crane-twin amend`, `cancel` and `resolve`"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping
from datetime import datetime, time
from pathlib import Path
from typing import Any

import click

from crane_twin.cli.live import connected, namespace_option, outcome
from crane_twin.cli.options import FILE, INPUT
from crane_twin.control.dispatch.requests.desk import resolve_in_journal
from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.files.quantities import Notation
from crane_twin.files.site import load_site
from crane_twin.files.units import TIME_UNITS
from crane_twin.model.clock import DAY
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable, quote
from crane_twin.model.task import OUTCOMES
from crane_twin.ros.answers import is_done
from crane_twin.views.block_time import clock_of


@click.command()
@click.argument("task_id", metavar="ID")
@click.option("--destination", metavar="PLACE", help="A place, a zone, or any.")
@click.option("--release", metavar="T", help="When the pick may start.")
@click.option("--due", metavar="T", help="When the drop should have ended, or none.")
@click.option("--priority", metavar="N", help="A positive weight, or low, normal, high or urgent.")
@click.option("--crane", metavar="CRANE", help="1, 2, a crane's name, or any.")
@namespace_option
def amend(
    task_id: str,
    destination: str | None,
    release: str | None,
    due: str | None,
    priority: str | None,
    crane: str | None,
    namespace: str,
) -> None:
    """Change an accepted task. It keeps its id, and the tasks that come after it.

    A carried load can be sent elsewhere until its drop begins. T counts from now, as in 600 or
    "10 min", or is a clock time, as in 14:30 or "2026-03-02 14:30".
    """
    with connected(namespace) as client, outcome(f"amend {task_id}", refused_status=1):
        no_due = due is not None and due.lower() == "none"
        status = client.amend(
            task_id,
            destination=destination,
            release=_from_now("--release", release, client.overview),
            due=math.inf if no_due else _from_now("--due", due, client.overview),
            priority=priority,
            crane=crane,
        )
    click.echo(printable(f"{task_id}: amended, and goes to {status.destination}"))


def _from_now(
    option: str, text: str | None, overview: Callable[[], Mapping[str, Any]]
) -> float | None:
    if text is None:
        return None
    try:
        if ":" not in text:
            return Notation().quantity(text, TIME_UNITS, 1.0)
        block = overview()
        if (clock := clock_of(block)) is None:
            raise InputError(f"{quote(text)} is a clock time, and this run has no --start")
        return _seconds_until(text, clock.at(0))
    except ValueError as error:
        cause = error if isinstance(error, InputError) else f"{quote(text)} is no time"
        raise InputError(f"{option} {cause}") from None


def _seconds_until(text: str, now: datetime) -> float:
    """A time of day without a date is the nearest such, before or after now."""
    if "-" in text.partition(":")[0]:
        moment = datetime.fromisoformat(text)
        if now.tzinfo is None and moment.tzinfo:
            now = now.astimezone()
        return (moment.replace(tzinfo=moment.tzinfo or now.tzinfo) - now).total_seconds()
    hours, _, rest = text.partition(":")
    moment = datetime.combine(now.date(), time.fromisoformat(f"{hours:0>2}:{rest}"), now.tzinfo)
    return ((moment - now).total_seconds() + DAY / 2) % DAY - DAY / 2


@click.command()
@click.argument("task_ids", metavar="ID...", nargs=-1, required=True)
@namespace_option
def cancel(task_ids: tuple[str, ...], namespace: str) -> None:
    """Cancel tasks whose pick has not begun, and all that come after them."""
    refused = False
    with connected(namespace) as client:
        for task_id in task_ids:
            status = client.cancel(task_id)
            verdict = f"not cancelled: {status.reason}" if status.refused else "cancelled"
            click.echo(printable(f"{task_id}: {verdict}"))
            refused |= status.refused
    sys.exit(int(refused))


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
