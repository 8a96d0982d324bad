"""The options of the commands that start or talk to a live block."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from crane_twin.cli.options import FILE, policy_option, report_option, site_option

if TYPE_CHECKING:
    from crane_twin.ros.client import Client

_Command = TypeVar("_Command", bound=Callable[..., Any])

namespace_option = click.option(
    "--namespace", default="", metavar="NAME", help="The block's ROS namespace."
)


def live_options(journal: str) -> Callable[[_Command], _Command]:
    """Return the options that start a block. `journal` describes the default journal."""
    journal_option = click.option(
        "--journal",
        type=FILE,
        metavar="FILE",
        help=f"Keep tasks here, and go on with those left in it. [default: {journal}]",
    )
    settings_option = click.option(
        "--settings", default="", metavar="LIST", help="Such as period=0.1,queue_limit=500."
    )

    def add(command: _Command) -> _Command:
        command = journal_option(namespace_option(settings_option(command)))
        return site_option(policy_option(report_option(command)))

    return add


@contextmanager
def connected(namespace: str) -> Iterator[Client]:
    """Yield a client. If the block does not answer, say so and exit with status 1."""
    from crane_twin.ros.environment import require_ros

    require_ros()
    from crane_twin.ros.client import Client

    with Client(namespace) as client:
        try:
            yield client
        except TimeoutError as error:
            click.echo(error, err=True)
            sys.exit(1)
