"""`crane-twin pause`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option


@click.command()
@namespace_option
def pause(namespace: str) -> None:
    """Brake both cranes, and hold them until resume. This is no emergency stop."""
    with connected(namespace) as client:
        client.pause()
    click.echo("paused")
