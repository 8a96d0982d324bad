"""`crane-twin pause`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.model.names import printable


@click.command()
@namespace_option
def pause(namespace: str) -> None:
    """Brake both cranes, and hold them until resume. This is no emergency stop."""
    with connected(namespace) as client:
        try:
            unconfirmed = client.pause()
        except RuntimeError as error:
            raise click.ClickException(printable(str(error))) from None
    click.echo("paused")
    if unconfirmed:
        click.echo(printable(f"only the supervisor has stored the pause: {unconfirmed}"), err=True)
