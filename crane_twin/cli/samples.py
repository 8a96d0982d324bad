"""`crane-twin samples`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from crane_twin.cli.options import FILE
from crane_twin.files.atomic import write_whole
from crane_twin.model.errors import InputError
from crane_twin.resources import shipped


@click.command()
@click.argument("folder", metavar="[DIR]", type=FILE, default="samples")
def samples(folder: Path) -> None:
    """Copy the sample sites and tasks out to edit.

    DIR is ./samples unless given. A file that is already there is kept.
    """
    config = shipped("config")
    for source in sorted(path for path in config.rglob("*") if path.is_file()):
        target = folder / source.relative_to(config)
        if os.path.lexists(target):
            click.echo(f"Kept {target}")
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{target.parent}: cannot be made: {error.strerror}") from None
        write_whole(target, source.read_bytes())
        click.echo(f"Wrote {target}")
