"""The table of commands, and how any of them ends."""

from __future__ import annotations

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Any

import click

import crane_twin
from crane_twin.model.errors import BAD_INPUT, InputError
from crane_twin.model.names import printable

# Each name is a click command, in the module of that name unless `_SHARED_MODULES` gives another.
# Only the module that runs is imported.
COMMANDS = (
    "predict",
    "schedule",
    "verify",
    "calibrate",
    "study",
    "shift",
    "sim",
    "status",
    "submit",
    "amend",
    "cancel",
    "resolve",
    "pause",
    "resume",
    "withdraw",
    "restore",
    "close",
    "open",
    "inventory",
    "plc",
    "urdf",
    "rviz",
    "samples",
)
_SHARED_MODULES = {
    **dict.fromkeys(("amend", "cancel", "resolve"), "task_changes"),
    **dict.fromkeys(("pause", "resume", "withdraw", "restore", "close", "open"), "restrictions"),
    **dict.fromkeys(("urdf", "rviz"), "viewing"),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"crane_twin.cli.{_SHARED_MODULES.get(cmd_name, cmd_name)}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Turn bad input into status 2. Click itself ends Ctrl-C and a closed pipe with 1."""
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A task's id may have letters that the terminal's encoding lacks.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems:
                click.echo(printable(problem), err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(crane_twin.__version__, prog_name="crane-twin")
def main() -> None:
    """Predict, schedule and supervise two gantry cranes on one rail.

    Exit status: 0 done, 1 a check failed or a run did not finish, 2 bad input.
    """
    atexit.register(gc.freeze)  # Or Python spends a noticeable time on libraries' objects at exit.
