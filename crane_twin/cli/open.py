"""`crane-twin open`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import outcome
from crane_twin.model.names import printable


@click.command()
@click.argument("name")
@namespace_option
def open(name: str, namespace: str) -> None:
    """Let the gantries into a closed stretch again."""
    with connected(namespace) as client, outcome(f"open {name}", refused_status=1):
        client.open_stretch(name)
    click.echo(printable(f"{name} is open"))
