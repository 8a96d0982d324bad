"""`crane-twin withdraw`"""

from __future__ import annotations

import click

from crane_twin.cli.live import connected, namespace_option
from crane_twin.cli.operating import check_stretch, outcome, tell_waiting, timeout_option
from crane_twin.model.errors import BAD_INPUT
from crane_twin.model.names import printable


@click.command()
@click.argument("crane")
@click.option(
    "--within",
    type=(float, float),
    default=None,
    metavar="X0 X1",
    help="Do not command it at all. You vouch that it stays in this stretch, in metres.",
)
@timeout_option
@namespace_option
def withdraw(
    crane: str, within: tuple[float, float] | None, timeout: float, namespace: str
) -> None:
    """Take a crane out of work until restore.

    It sets down what it carries and parks at its own end. The other crane takes over the tasks
    that it can. Use --within for a crane that is broken, driven by hand or switched off.
    """
    done = f"{crane} is withdrawn"
    if within:
        check_stretch(*within)
        done += f" within {within[0]:g} to {within[1]:g} m"
    with connected(namespace) as client, outcome(f"withdraw {crane}", refused_status=BAD_INPUT):
        warning = client.withdraw(crane, within, timeout=timeout, progress=tell_waiting)
    click.echo(printable(done))
    if warning:
        click.echo(printable(warning), err=True)
