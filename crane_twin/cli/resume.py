"""`crane-twin resume`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.model.names import printable


@click.command()
@namespace_option
def resume(namespace: str) -> None:
    """Let the cranes go on after a pause or a fault."""
    with connected(namespace) as client:
        try:
            client.resume()
        except RuntimeError as error:
            raise click.ClickException(printable(f"cannot resume: {error}")) from None
    click.echo("resumed")
