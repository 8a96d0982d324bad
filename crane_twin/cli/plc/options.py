"""What the `plc` commands share."""

from __future__ import annotations

import click

from crane_twin.model.errors import InputError
from crane_twin.model.names import printable, quote
from crane_twin.model.site import Crane, Site
from crane_twin.plc.commissioning.conformance import Row
from crane_twin.plc.tag_map import CraneMap

tags_argument = click.argument("tags", metavar="TAGS")
crane_option = click.option("--crane", metavar="NAME", help="Only this crane, by name or number.")


def chosen_cranes(site: Site, given: str | None) -> list[int]:
    names = [crane.name for crane in site.cranes]
    chosen = [index for index, name in enumerate(names) if given in (None, name, str(index + 1))]
    if not chosen:
        raise InputError(f"--crane {quote(str(given))}: choose {', '.join(names)}, 1 or 2")
    return chosen


def row_line(row: Row) -> str:
    detail = f": {row.detail}" if row.detail else ""
    return printable(f"  {row.verdict.value:9}  {row.rule}{detail}")


def heading(crane: Crane, plc: CraneMap) -> str:
    return f"{crane.name}: {plc.connection.protocol} {plc.connection}"
