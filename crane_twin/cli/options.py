"""The options that commands share, and the files that those options ask for."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from crane_twin.files.atomic import check_destination
from crane_twin.files.atomic import check_outputs as check_outputs
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.site import Site
from crane_twin.resources import find_file

_Command = TypeVar("_Command", bound=Callable[..., Any])

# The readers say in one line what is wrong with a path, so click checks nothing.
FILE = click.Path(path_type=Path, readable=False)

date_format_option = click.option(
    "--date-format",
    default="",
    metavar="FORM",
    help="How the tables write dates, such as dd/mm/yyyy or yy-mm-dd.",
)
_column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=HEADING",
    help="A table's own heading for a column, such as origin=Start or inventory.load=Box.",
)


class _Input(click.Path):
    """A file to read. If there is none of that name, it may be one of the samples."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # A parameter such as `site_path` takes a file of the kind `site`.
        kind, _, rest = (param.name or "" if param else "").partition("_")
        return find_file(value, kind if rest == "path" else "")


INPUT = _Input(path_type=Path, readable=False)


class Output(click.Path):
    """A file to write. Its suffix and its folder are checked before any work is done."""

    def __init__(self, *suffixes: str) -> None:
        super().__init__(path_type=Path, readable=False)
        self.suffixes = suffixes

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        check_destination(value, self.suffixes)
        return Path(value)


def output_option(name: str, *suffixes: str, help: str) -> Callable[[_Command], _Command]:
    """Return an option that names a file to write."""
    return click.option(
        name, type=Output(*suffixes), metavar=f"FILE{'|'.join(suffixes)}", help=help
    )


tasks_argument = click.argument("tasks_path", metavar="TASKS", type=INPUT)
site_option = click.option(
    "--site", "site_path", type=INPUT, metavar="FILE", help="The site. [default: the study's site]"
)
model_option = click.option(
    "--model", metavar="NAME", help="Simplify the site as one of the study's models does."
)
out_option = output_option("--out", ".json", ".csv", help="Write the plan.")
plot_option = output_option("--plot", ".svg", ".png", ".pdf", help="Draw the space-time diagram.")
report_option = output_option("--report", ".html", help="Write an animated report.")
results_option = output_option("--results", ".csv", ".xlsx", help="Write one row for each move.")
trace_option = output_option("--trace", ".csv", help="Write every axis's position at each period.")
inventory_option = click.option(
    "--inventory", "inventory_path", type=INPUT, metavar="FILE", help="The loads in the yard."
)
inventory_out_option = output_option(
    "--inventory-out", ".csv", ".xlsx", help="Write the loads in the yard at the end."
)
start_option = click.option(
    "--start",
    metavar="TIME",
    help="The clock time or date-time that is time 0: 06:00, '2026-03-02 06:00' or now. "
    "[default: the list's earliest]",
)
events_option = click.option(
    "--events", "events_path", type=INPUT, metavar="FILE", help="What happens in the run, and when."
)


def policy_option(command: _Command) -> _Command:
    """Add `--policy`."""
    from crane_twin.planning.predict import POLICIES

    return click.option(
        "--policy",
        type=click.Choice(list(POLICIES), case_sensitive=False),
        default="optimal",
        show_default=True,
        help="Who has right of way: the order that ends soonest, or the study's rule.",
    )(command)


def inventory_options(command: _Command) -> _Command:
    """Add `--inventory` and `--inventory-out`."""
    return inventory_option(inventory_out_option(command))


def output_options(command: _Command) -> _Command:
    """Add `--out`, `--results`, `--plot` and `--report`."""
    return out_option(results_option(plot_option(report_option(command))))


def check_inventory_out(inventory_path: Path | None, inventory_out: Path | None) -> None:
    if inventory_out and not inventory_path:
        raise InputError(
            "--inventory-out needs --inventory; for an empty yard, give a file with only a header"
        )


def site_from(path: Path | None, model: str | None = None) -> Site:
    """Return the site that `--site` and `--model` stand for."""
    from crane_twin.files.site import load_site

    site = load_site(path)
    if model is None:
        return site
    from crane_twin.study.models import apply_model

    return apply_model(site, model)


def inventory_from(path: Path | None, site: Site) -> Inventory | None:
    """Return the inventory that `--inventory` stands for, if it is given."""
    from crane_twin.files.inventory import load_inventory

    return load_inventory(path, site) if path else None


def table_options(command: _Command) -> _Command:
    """Add `--column` and `--date-format`."""
    return _column_option(date_format_option(command))
