"""`crane-twin restore`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import outcome


@click.command()
@click.argument("crane")
@namespace_option
def restore(crane: str, namespace: str) -> None:
    """Put a withdrawn crane back to work.

    One that was withdrawn --within a stretch must be standing, in automatic mode, and reporting.
    """
    with connected(namespace) as client, outcome(f"restore {crane}", f"{crane} is restored", 1):
        client.restore(crane)
