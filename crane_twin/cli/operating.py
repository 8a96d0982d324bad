"""What an operator's commands have in common."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from crane_twin.model.errors import InputError
from crane_twin.model.names import printable

timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=600.0,
    show_default=True,
    metavar="SECONDS",
    help="Give up if the stretch is not clear by then.",
)


def check_stretch(low: float, high: float) -> None:
    """Refuse at once what no block would take."""
    if not (math.isfinite(low) and math.isfinite(high)):
        raise InputError("a stretch needs two finite numbers")
    if low > high:
        raise InputError(f"the stretch from {low:g} to {high:g} m is reversed; put X0 below X1")


def tell_waiting(reason: str) -> None:
    click.echo(printable(f"waiting: {reason}"), err=True)


@contextmanager
def outcome(request: str, refused_status: int) -> Iterator[None]:
    """Exit with the cause unless a request, such as "close lane", is done."""
    try:
        yield
    except InputError as error:
        raise InputError(f"cannot {request}: {error}") from None
    except RuntimeError as error:
        click.echo(printable(f"cannot {request}: {error}"), err=True)
        sys.exit(refused_status)
    except TimeoutError as error:
        raise TimeoutError(f"could not yet {request}: {error}") from None


def columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield rows as lines, with their cells aligned."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
