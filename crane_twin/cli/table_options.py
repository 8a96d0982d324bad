"""The options that say how a command's tables are to be read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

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


def table_options(command: _Command) -> _Command:
    """Add `--column` and `--date-format`."""
    return _column_option(date_format_option(command))
