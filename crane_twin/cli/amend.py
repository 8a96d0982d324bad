"""`crane-twin amend`"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from datetime import datetime, time
from typing import Any

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import outcome
from crane_twin.files.quantities import Notation
from crane_twin.files.units import TIME_UNITS
from crane_twin.model.clock import DAY
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable, quote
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
