"""What the `plc` commands share."""

from __future__ import annotations

import click

from crane_twin.model.site import Crane
from crane_twin.plc.tag_map import CraneMap

tags_argument = click.argument("tags", metavar="TAGS")


def heading(crane: Crane, plc: CraneMap) -> str:
    return f"{crane.name}: {plc.connection.protocol} {plc.connection}"
