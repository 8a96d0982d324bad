"""`crane-twin plc check`: a PLC program against the handshake's table."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

import click

from crane_twin.cli.live import settings_option
from crane_twin.cli.options import site_option
from crane_twin.cli.plc.options import chosen_cranes, crane_option, heading, row_line, tags_argument
from crane_twin.control.settings import Settings, parse_settings
from crane_twin.files.site import load_site
from crane_twin.model.names import printable
from crane_twin.plc.commissioning import conformance
from crane_twin.plc.commissioning.brake_link import BrakeLink, InUseError
from crane_twin.plc.commissioning.conformance import Verdict
from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.connection import PlcError
from crane_twin.plc.readiness import load_for_command


@click.command()
@tags_argument
@site_option
@settings_option
@crane_option
@click.option("--yes", "-y", is_flag=True, help="Write without asking first.")
@click.option(
    "--wait-for-wrap",
    is_flag=True,
    help="Also try the watchdog as the heartbeat wraps, which can be many minutes away.",
)
def check(
    tags: str,
    site_path: Path | None,
    settings: str,
    crane: str | None,
    yes: bool,
    wait_for_wrap: bool,
) -> None:
    """Try the PLCs' programs against the handshake, with brake commands alone.

    The cranes must stand empty, with no bridge on them. The exit status is 1 if a rule fails, or
    if a crane cannot be checked.
    """
    site, parsed = load_site(site_path), parse_settings(settings)
    chosen = chosen_cranes(site, crane)
    maps = load_for_command(tags, site, parsed, chosen)
    links = {index: BrakeLink(maps[index], site, index, parsed, Timer()) for index in chosen}
    obstacles = {site.cranes[index].name: _obstacle(link) for index, link in links.items()}
    if any(obstacles.values()):
        for name, obstacle in obstacles.items():
            if obstacle:
                click.echo(printable(f"{name}: {obstacle}"), err=True)
        click.echo("Nothing was written.", err=True)
        sys.exit(1)
    if not yes:
        plcs = " and ".join(f"{site.cranes[i].name} at {maps[i].connection}" for i in chosen)
        click.confirm(f"Write brake commands to {plcs}?", abort=True, err=True)
    outcomes = []
    for index, link in links.items():
        click.echo(heading(site.cranes[index], maps[index]))
        outcomes.append(_passes(link, parsed, wait_for_wrap))
    if not all(outcomes):
        sys.exit(1)
    click.echo("Every rule that was tried has passed.")


def _obstacle(link: BrakeLink) -> str:
    try:
        with closing(link):
            link.open()
    except PlcError as error:
        return _explained(error)
    return ""


def _passes(link: BrakeLink, settings: Settings, wait_for_wrap: bool) -> bool:
    verdicts = []
    try:
        with closing(link):
            link.open()  # Again, since the question may have waited long for its answer.
            for row in conformance.check(link, settings, wait_for_wrap=wait_for_wrap):
                click.echo(row_line(row))
                verdicts.append(row.verdict)
    except PlcError as error:
        click.echo(printable(f"  The check was broken off: {_explained(error)}"), err=True)
        return False
    return Verdict.FAILED not in verdicts


def _explained(error: PlcError) -> str:
    return f"the crane is in use: {error}" if isinstance(error, InUseError) else str(error)
