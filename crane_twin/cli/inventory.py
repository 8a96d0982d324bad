"""`crane-twin inventory`"""

from __future__ import annotations

import json
from pathlib import Path

import click

from crane_twin.cli.live import connected, namespace_option, outcome
from crane_twin.cli.options import output_option
from crane_twin.files.inventory import save_inventory
from crane_twin.model.errors import InputError
from crane_twin.model.names import aligned, printable


@click.group()
def inventory() -> None:
    """Read and correct the loads that a running block knows of.

    A correction moves no crane. Waiting tasks are planned again.
    """


@inventory.command()
@output_option("--out", ".csv", ".xlsx", help="Write it as a file that --inventory reads.")
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@namespace_option
def show(out: Path | None, as_json: bool, namespace: str) -> None:
    """List every load that stands in the yard, stack by stack."""
    with connected(namespace) as client:
        yard = client.inventory()
    if yard is None:
        raise InputError("this block keeps no inventory; start it with --inventory")
    loads = sorted(yard, key=lambda load: (load.place.x, load.place.y, load.place.tier))
    if out:
        save_inventory(yard, out)
    elif as_json:
        rows = [
            {
                "load": one.id,
                "place": one.place.label,
                "weight": one.weight,
                "load_type": one.load_type,
            }
            for one in loads
        ]
        click.echo(json.dumps(rows, indent=2))
    else:
        table = [
            (
                load.id,
                load.place.label,
                "" if load.weight is None else f"{load.weight:,.0f} kg",
                load.load_type,
            )
            for load in loads
        ]
        heading = "Load", "Place", "Weight", "Type" if any(row[-1] for row in table) else ""
        click.echo("\n".join(aligned([heading, *table])))


@inventory.command()
@click.argument("load")
@click.argument("place")
@click.option("--weight", type=float, metavar="KG", help="[default: what is known]")
@click.option("--load-type", default="", help="[default: what is known, or the site's first]")
@namespace_option
def put(load: str, place: str, weight: float | None, load_type: str, namespace: str) -> None:
    """Say where a load really is. It is on top, unless PLACE names a tier."""
    if not place.strip() or (weight is not None and weight < 0):
        raise InputError("a load needs a place, and a weight that is not negative")
    with connected(namespace) as client, outcome(f"put {load}", refused_status=1):
        client.correct_inventory(load, place, weight, load_type=load_type)
    click.echo(printable(f"{load} is at {place}"))


@inventory.command()
@click.argument("load")
@namespace_option
def remove(load: str, namespace: str) -> None:
    """Say that a load is not in the yard, or has left its lane.

    Those listed above it come down a tier.
    """
    with connected(namespace) as client, outcome(f"remove {load}", refused_status=1):
        client.correct_inventory(load, None)
    click.echo(printable(f"{load} is removed from the inventory"))
