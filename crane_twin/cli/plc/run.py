"""`crane-twin plc run`: the twin on real PLCs."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from crane_twin.cli.live import block_from, block_options
from crane_twin.cli.options import INPUT
from crane_twin.cli.plc.options import tags_argument
from crane_twin.ros.bringup.arguments import CLICK_GOALS
from crane_twin.ros.bringup.plc_checks import DEFAULT_JOURNAL, checked_real_cranes
from crane_twin.ros.bringup.processes import PLC_MODES


@click.command()
@tags_argument
@click.argument("tasks_path", metavar="[TASKS]", type=INPUT, required=False)
@click.option(
    "--mode",
    type=click.Choice(PLC_MODES),
    default=PLC_MODES[0],
    show_default=True,
    help="monitor mirrors the cranes and writes nothing. command moves them.",
)
@click.option("--click-goals", is_flag=True, help=f"{CLICK_GOALS}.")
@block_options(journal=DEFAULT_JOURNAL)
def run(tags: str, tasks_path: Path | None, mode: str, **options: Any) -> None:
    """Run the twin on the PLCs in TAGS, as plc.launch.py does.

    With TASKS it ends when they are done; without, it runs until Ctrl-C. If TAGS is `own`, no
    bridge is started, and the site's own must provide the topics.
    """
    from crane_twin.ros.bringup.runner import run_graph
    from crane_twin.ros.environment import require_ros

    block = block_from(tasks_path, options, tags=Path(tags))
    processes = checked_real_cranes(block, tags, mode)
    require_ros()
    sys.exit(run_graph(block, processes, {}))
