"""`crane-twin status`"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.model.names import aligned, printable
from crane_twin.views.block_time import time_text

_MOST_TASKS = 20
_Data = Mapping[str, Any]


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON.")
@click.option("--all", "every_task", is_flag=True, help=f"List more than {_MOST_TASKS} tasks.")
@namespace_option
def status(as_json: bool, every_task: bool, namespace: str) -> None:
    """Show a running block: cranes, queue, predicted finishes, and what waits for what."""
    with connected(namespace) as client:
        overview = client.overview()
    if as_json:
        click.echo(json.dumps(overview, indent=2))
    else:
        click.echo("\n".join(map(printable, lines(overview, every_task))))


def lines(block: _Data, every_task: bool = False) -> Iterator[str]:
    """Put an overview in words. What needs an operator comes first."""
    if block.get("mode") == "monitor":
        yield f"Site {block['site']} in monitor mode, which commands no crane and takes no task"
        yield from block["findings"]
        return
    loads = "" if block["loads"] is None else f", {block['loads']} loads in the yard"
    now = time_text(block, block["time"])
    yield f"Site {block['site']} at {now}, dispatch {block['dispatch']}{loads}"
    if block["hold"]:
        yield f"HELD: {block['hold']}"
    yield from (f"ALARM: {alarm}" for alarm in block["alarms"])
    yield from (f"FAILED: task {task['id']}: {task['reason']}" for task in block["failed"])
    for closure in block["closures"]:
        stretch = f"{closure['name']}, from {closure['from']:g} to {closure['to']:g} m"
        if closure["name"] in block["closing"]:
            yield f"CLOSING: {stretch}; a gantry may still be in it"
        else:
            yield f"CLOSED: {stretch}"
    for crane in block["cranes"]:
        if crane["withdrawn"]:
            within = ", within {:g} to {:g} m".format(*crane["within"]) if crane["within"] else ""
            yield f"WITHDRAWN: {crane['name']}{within}"
    yield ""
    yield from aligned([("Crane", "x", "Hook", "State"), *map(_crane_row, block["cranes"])])
    yield ""
    tasks = block["tasks"]
    if not tasks:
        yield "No task is waiting."
        return
    shown = tasks if every_task else tasks[:_MOST_TASKS]
    header = "Task", "State", "Crane", "From", "To", "Finish", "Due", "Waits for"
    yield from aligned([header, *(_task_row(block, task) for task in shown)])
    if rest := tasks[len(shown) :]:
        blocked = sum(task["blocked"] for task in rest)
        yield f"and {len(rest):,} more, {blocked:,} of them blocked; --all lists them"


def _crane_row(crane: _Data) -> tuple[str, ...]:
    if crane["gantry"] is None:
        return crane["name"], "?", "?", crane["activity"]
    hook = (crane["load"] or "loaded") if crane["loaded"] else "empty"
    kind = "" if crane["move"] in (None, "direct") else f" ({crane['move'].replace('_', ' ')})"
    return crane["name"], f"{crane['gantry']:.1f} m", hook, crane["activity"] + kind


def _task_row(block: _Data, task: _Data) -> tuple[str, ...]:
    finish, due = task["predicted_finish"], task["due"]
    late = finish - due if finish is not None and due is not None else 0.0
    return (
        task["id"],
        "blocked" if task["blocked"] else task["state"],
        task["crane"],
        task["origin"] or f"load {task['load']}",
        task["destination"],
        time_text(block, finish),
        time_text(block, due) + (f", late by {math.ceil(late):,} s" if late > 0 else ""),
        task["waits_for"],
    )
