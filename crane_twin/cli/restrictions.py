"""`crane-twin pause`, `resume`, `withdraw`, `restore`, `close` and `open`"""

from __future__ import annotations

import math

import click

from crane_twin.cli.live import connected, namespace_option, outcome
from crane_twin.model.errors import BAD_INPUT, InputError
from crane_twin.model.names import printable

_timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=600.0,
    show_default=True,
    metavar="SECONDS",
    help="Give up if the stretch is not clear by then.",
)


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


@click.command()
@click.argument("crane")
@click.option(
    "--within",
    type=(float, float),
    default=None,
    metavar="X0 X1",
    help="Do not command it at all. You vouch that it stays in this stretch, in metres.",
)
@_timeout_option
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
        _check_stretch(*within)
        done += f" within {within[0]:g} to {within[1]:g} m"
    with connected(namespace) as client, outcome(f"withdraw {crane}", refused_status=BAD_INPUT):
        warning = client.withdraw(crane, within, timeout=timeout, progress=_tell_waiting)
    click.echo(printable(done))
    if warning:
        click.echo(printable(warning), err=True)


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


# Click would take a negative x for an option.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("name")
@click.argument("low", metavar="X0", type=float)
@click.argument("high", metavar="X1", type=float)
@_timeout_option
@namespace_option
def close(name: str, low: float, high: float, timeout: float, namespace: str) -> None:
    """Bar both gantries from a stretch of rail until open.

    X0 and X1 are in metres. The exit status is 0 only once neither gantry can still enter the
    stretch. This is no lock-out: isolate the cranes before anyone works on the rail.
    """
    _check_stretch(low, high)
    done = f"{name} is closed from {low:g} to {high:g} m"
    with connected(namespace) as client, outcome(f"close {name}", refused_status=BAD_INPUT):
        client.close_stretch(name, low, high, timeout=timeout, progress=_tell_waiting)
    click.echo(printable(done))


@click.command()
@click.argument("name")
@namespace_option
def open(name: str, namespace: str) -> None:
    """Let the gantries into a closed stretch again."""
    with connected(namespace) as client, outcome(f"open {name}", refused_status=1):
        client.open_stretch(name)
    click.echo(printable(f"{name} is open"))


def _check_stretch(low: float, high: float) -> None:
    """Refuse at once what no block would take."""
    if not (math.isfinite(low) and math.isfinite(high)):
        raise InputError("a stretch needs two finite numbers")
    if low > high:
        raise InputError(f"the stretch from {low:g} to {high:g} m is reversed; put X0 below X1")


def _tell_waiting(reason: str) -> None:
    click.echo(printable(f"waiting: {reason}"), err=True)
