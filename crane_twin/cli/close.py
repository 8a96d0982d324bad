"""`crane-twin close`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import check_stretch, outcome, tell_waiting, timeout_option
from crane_twin.model.errors import BAD_INPUT
from crane_twin.model.names import printable


# Click would take a negative x for an option.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("name")
@click.argument("low", metavar="X0", type=float)
@click.argument("high", metavar="X1", type=float)
@timeout_option
@namespace_option
def close(name: str, low: float, high: float, timeout: float, namespace: str) -> None:
    """Bar both gantries from a stretch of rail until open.

    X0 and X1 are in metres. The exit status is 0 only once neither gantry can still enter the
    stretch. This is no lock-out: isolate the cranes before anyone works on the rail.
    """
    check_stretch(low, high)
    done = f"{name} is closed from {low:g} to {high:g} m"
    with connected(namespace) as client, outcome(f"close {name}", refused_status=BAD_INPUT):
        client.close_stretch(name, low, high, timeout=timeout, progress=tell_waiting)
    click.echo(printable(done))
