"""`crane-twin plc check`: a PLC program against the handshake's table."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

import click

from crane_twin.cli.live import settings_option
from crane_twin.cli.options import site_option
from crane_twin.cli.plc.options import heading, tags_argument
from crane_twin.control.settings import Settings
from crane_twin.files.site import load_site
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable, quote
from crane_twin.model.site import Site
from crane_twin.plc.commissioning import conformance
from crane_twin.plc.commissioning.brake_link import BrakeLink, InUseError
from crane_twin.plc.commissioning.conformance import Verdict
from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.connection import PlcError
from crane_twin.plc.readiness import load_for_command
from crane_twin.ros.bringup.checks import parse_settings


@click.command()
@tags_argument
@site_option
@settings_option
@click.option("--crane", metavar="NAME", help="Check only this crane, given by name or number.")
@click.option("--yes", "-y", is_flag=True, help="Write without asking first.")
def check(tags: str, site_path: Path | None, settings: str, crane: str | None, yes: bool) -> None:
    """Try the PLCs' programs against the handshake, with brake commands alone.

    The cranes must stand empty, with no bridge on them. The exit status is 1 if a rule fails, or
    if a crane cannot be checked.
    """
    site, parsed = load_site(site_path), parse_settings(settings)
    chosen = _chosen(site, crane)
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
        outcomes.append(_passes(link, parsed))
    if not all(outcomes):
        sys.exit(1)
    click.echo("Every rule that was tried has passed.")


def _chosen(site: Site, given: str | None) -> list[int]:
    names = [crane.name for crane in site.cranes]
    chosen = [index for index, name in enumerate(names) if given in (None, name, str(index + 1))]
    if not chosen:
        raise InputError(f"--crane {quote(str(given))}: choose {', '.join(names)}, 1 or 2")
    return chosen


def _obstacle(link: BrakeLink) -> str:
    try:
        with closing(link):
            link.open()
    except PlcError as error:
        return _explained(error)
    return ""


def _passes(link: BrakeLink, settings: Settings) -> bool:
    verdicts = []
    try:
        with closing(link):
            link.open()  # Again, since the question may have waited long for its answer.
            for row in conformance.check(link, settings):
                detail = f": {row.detail}" if row.detail else ""
                click.echo(f"  {row.verdict.value:9}  {row.rule}{detail}")
                verdicts.append(row.verdict)
    except PlcError as error:
        click.echo(printable(f"  The check was broken off: {_explained(error)}"), err=True)
        return False
    return Verdict.FAILED not in verdicts


def _explained(error: PlcError) -> str:
    return f"the crane is in use: {error}" if isinstance(error, InUseError) else str(error)
