"""`crane-twin plc watch`: each status bit is seen to change."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

import click

from crane_twin.cli.live import settings_option
from crane_twin.cli.options import site_option
from crane_twin.cli.plc.options import chosen_cranes, crane_option, heading, row_line, tags_argument
from crane_twin.control.settings import parse_settings
from crane_twin.files.site import load_site
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.commissioning import status_bits
from crane_twin.plc.commissioning.conformance import Verdict
from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.tag_map import load_tag_map


@click.command()
@tags_argument
@site_option
@settings_option
@crane_option
@click.option(
    "--wait",
    metavar="SECONDS",
    type=click.IntRange(1),
    default=300,
    show_default=True,
    help="How long each step may take.",
)
def watch(tags: str, site_path: Path | None, settings: str, crane: str | None, wait: int) -> None:
    """See mode, loaded and handling change, while an operator works the crane by hand.

    It asks for one step at a time, and writes nothing. The exit status is 1 if a signal does not
    follow.
    """
    site, parsed, maps = load_site(site_path), parse_settings(settings), load_tag_map(tags)
    timer, verdicts = Timer(), []
    for index in chosen_cranes(site, crane):
        plc, limits = maps[index], site.cranes[index]
        click.echo(heading(limits, plc))
        with closing(Bridge(plc, site, index, parsed, timer.now)) as bridge:
            for each in status_bits.watch(bridge.poll, plc, limits, timer, wait):
                if isinstance(each, str):
                    click.echo(f"  {each}.")
                else:
                    click.echo(row_line(each))
                    verdicts.append(each.verdict)
    if Verdict.FAILED in verdicts:
        sys.exit(1)
    click.echo("Every signal that was tried has been seen to change.")
