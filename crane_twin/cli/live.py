"""The options of the commands that start or talk to a live block."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from crane_twin.cli.options import (
    FILE,
    check_inventory_out,
    inventory_options,
    policy_option,
    report_option,
    results_option,
    site_option,
    start_option,
    table_options,
    trace_option,
)
from crane_twin.control.dispatch.planner.rules import DISPATCHES
from crane_twin.files.atomic import check_outputs
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable
from crane_twin.own_rule import names_a_rule
from crane_twin.ros.bringup.arguments import NODES
from crane_twin.ros.bringup.processes import BlockConfig
from crane_twin.web.access import LOOPBACK, OPTIONS, asked_for

if TYPE_CHECKING:
    from crane_twin.ros.client import Client

_Command = TypeVar("_Command", bound=Callable[..., Any])

namespace_option = click.option(
    "--namespace", default="", metavar="NAME", help="The block's ROS namespace."
)
settings_option = click.option(
    "--settings", default="", metavar="LIST", help="Such as period=0.1,queue_limit=500."
)


class _DispatchName(click.Choice):  # type: ignore[type-arg]
    """One of the choices, or the name of a user's rule."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if names_a_rule(value) else super().convert(value, param, ctx)


_dispatch_option = click.option(
    "--dispatch",
    type=_DispatchName(DISPATCHES, case_sensitive=False),
    metavar="in_order|reorder|MODULE:FUNCTION",
    default=DISPATCHES[0],
    show_default=True,
    help="Serve tasks as they came, in the order of least waiting, or by a rule of your own.",
)


def run_options(command: _Command) -> _Command:
    """Add the options of every command that runs tasks through the live classes."""
    command = report_option(results_option(trace_option(settings_option(command))))
    command = start_option(table_options(inventory_options(command)))
    return site_option(policy_option(_dispatch_option(command)))


def block_options(journal: str) -> Callable[[_Command], _Command]:
    """Return the options that start a block. `journal` describes the default journal."""
    journal_option = click.option(
        "--journal",
        type=FILE,
        metavar="FILE",
        help=f"Keep tasks here, and go on with those left in it. [default: {journal}]",
    )
    nodes_option = click.option("--nodes", default="", metavar="LIST", help=f"{NODES}.")

    def add(command: _Command) -> _Command:
        return run_options(journal_option(namespace_option(nodes_option(_web_options(command)))))

    return add


def _web_options(command: _Command) -> _Command:
    def option(name: str, **settings: Any) -> Callable[[_Command], _Command]:
        return click.option(f"--web-{name.replace('_', '-')}", help=f"{OPTIONS[name]}.", **settings)

    words = "Serve the live page and the HTTP API on this port; 0 takes a free one."
    options = [
        click.option("--web", metavar="PORT", help=words),
        option("host", metavar="H", default=LOOPBACK, show_default=True),
        *(option(name, metavar="FILE", type=FILE) for name in ("token_file", "cert", "key")),
        option("behind_tls_proxy", is_flag=True),
    ]
    for add in reversed(options):
        command = add(command)
    return command


def block_from(
    tasks: Path | None,
    options: Mapping[str, Any],
    *,
    events: Path | None = None,
    journal: Path | None = None,
    tags: Path | None = None,
) -> BlockConfig:
    """Return the block that `run_options` or `block_options` ask for, or raise `InputError`.

    `journal` is the default one. With `tags` the block is of real cranes.
    """
    from crane_twin.ros.bringup.checks import checked_block

    given = {name: value for name, value in options.items() if not name.startswith("web")}
    given["web"] = asked_for(options)
    site, inventory = given.pop("site_path"), given.pop("inventory_path")
    written = [given.get(name) for name in ("report", "results", "trace", "inventory_out")]
    check_outputs([tags], [*written, given.get("journal")])
    check_inventory_out(inventory, given["inventory_out"])
    given["journal"] = given.get("journal") or journal
    return checked_block(
        site=site, tasks=tasks, inventory=inventory, events=events, use_sim_time=not tags, **given
    )


@contextmanager
def connected(namespace: str) -> Iterator[Client]:
    """Yield a client. If the block does not answer, say so and exit with status 1."""
    from crane_twin.ros.environment import require_ros

    require_ros()
    from crane_twin.ros.client import Client

    with _native_output_aside(), Client(namespace) as client:
        try:
            yield client
        except TimeoutError as error:
            click.echo(printable(str(error)), err=True)
            sys.exit(1)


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


@contextmanager
def _native_output_aside() -> Iterator[None]:
    """Fast DDS prints its complaints to standard output, where they would spoil JSON."""
    stdout = sys.__stdout__
    if stdout is None or sys.stdout is not stdout:
        yield
        return
    stdout.flush()
    with open(os.dup(1), "w", encoding=stdout.encoding, errors=stdout.errors) as own:
        os.dup2(2, 1)
        try:
            with redirect_stdout(own):
                yield
        finally:
            os.dup2(own.fileno(), 1)
