"""`crane-twin restore`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import outcome
from crane_twin.model.names import printable


@click.command()
@click.argument("crane")
@namespace_option
def restore(crane: str, namespace: str) -> None:
    """Put a withdrawn crane back to work.

    One that was withdrawn --within a stretch must be standing, in automatic mode, and reporting.
    """
    with connected(namespace) as client, outcome(f"restore {crane}", refused_status=1):
        client.restore(crane)
    click.echo(printable(f"{crane} is restored"))
