"""`crane-twin sim`"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import click

from crane_twin.cli.live import block_from, block_options
from crane_twin.cli.options import INPUT, events_option
from crane_twin.simulation.disturbances import Disturbances

disturb_option = click.option(
    "--disturb", default="", metavar="LIST", help="Such as slow=0.3,short=0.03,seed=7."
)


@click.command()
@click.argument("tasks_path", metavar="[TASKS]", type=INPUT, required=False)
@click.option(
    "--speed",
    type=float,
    default=1.0,
    metavar="N",
    help="Run at most N times as fast as real time. The outcome stays the same. [default: 1]",
)
@disturb_option
@events_option
@click.option(
    "--plc",
    type=click.Choice(["modbus", "opcua", "s7"], case_sensitive=False),
    help="Run through bridges and soft PLCs that speak this protocol on loopback.",
)
@block_options(journal="one that is deleted at the end")
def sim(
    tasks_path: Path | None,
    speed: float,
    disturb: str,
    plc: str | None,
    events_path: Path | None,
    **options: Any,
) -> None:
    """Run the twin on simulated cranes, each node in its own process.

    With TASKS it ends when they are done; without, it waits for goals until Ctrl-C.
    """
    from crane_twin.ros.bringup.checks import checked_speed
    from crane_twin.ros.bringup.plc_checks import checked_plc_simulation
    from crane_twin.ros.bringup.processes import LOOPBACK_ONLY, simulation
    from crane_twin.ros.bringup.runner import run_graph
    from crane_twin.ros.environment import require_ros

    Disturbances.parse(disturb)
    with tempfile.TemporaryDirectory(prefix="crane_twin-") as folder:
        journal = Path(folder, "journal.sqlite3")
        block = block_from(tasks_path, options, events=events_path, journal=journal)
        if plc:
            processes = checked_plc_simulation(block, checked_speed(speed), disturb, plc)
        else:
            processes = simulation(block, checked_speed(speed), disturb)
        require_ros()
        sys.exit(run_graph(block, processes, LOOPBACK_ONLY))
