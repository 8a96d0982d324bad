"""`crane-twin cancel`"""

from __future__ import annotations

import sys

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.model.names import printable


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
