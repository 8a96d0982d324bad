"""`crane-twin shift`"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click

from crane_twin.cli.live import block_from, run_options
from crane_twin.cli.options import check_outputs, events_option, plot_option, tasks_argument
from crane_twin.cli.sim import disturb_option
from crane_twin.control.dispatch.planner.rules import columns_needed
from crane_twin.model.names import printable


@click.command()
@tasks_argument
@disturb_option
@events_option
@click.option(
    "--runs",
    type=click.IntRange(1, 100_000),
    default=1,
    metavar="N",
    help="Repeat with N seeds on every core, and show the spread. Files are of the first run.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@run_options
@plot_option
def shift(
    tasks_path: Path,
    disturb: str,
    events_path: Path | None,
    runs: int,
    as_json: bool,
    plot: Path | None,
    **options: Any,
) -> None:
    """Play a task list through the live system in one process, with no ROS.

    Each task is submitted at its arrival. The outcome is that of `sim`, only sooner.
    """
    from crane_twin.files.script import load_script, rereading
    from crane_twin.monitoring.outputs import Outputs
    from crane_twin.monitoring.trace import TraceFile
    from crane_twin.simulation.disturbances import Disturbances
    from crane_twin.simulation.experiment import ShiftResult
    from crane_twin.simulation.shift import Shift, ShiftRun
    from crane_twin.simulation.spread import (
        USUAL_DISTURBANCES,
        Finishes,
        further_runs,
        run_figures,
        spread_table,
    )

    disturb = disturb or (USUAL_DISTURBANCES if runs > 1 else "")
    disturbances = Disturbances.parse(disturb)
    block = block_from(tasks_path, options, events=events_path)
    check_outputs(
        [tasks_path, events_path, options["site_path"], options["inventory_path"]], [plot]
    )
    files = block.given("tasks", "events", "inventory", "start")
    with rereading():
        script = load_script(
            block.site, needs=("arrival", *columns_needed(block.dispatch)), **files
        )
    given = Shift(
        site=block.site,
        script=script,
        settings=block.settings,
        policy=block.policy,
        dispatch=block.dispatch,
        disturbances=disturbances,
    )

    def say(time: float, line: str) -> None:
        when = script.clock.text(time) if script.clock else f"{time:.1f} s"
        click.echo(printable(f"[{when}] {line}"), err=True)

    tracing = closing(TraceFile(Path(block.trace), block.site)) if block.trace else nullcontext()
    outputs = Outputs(**block.given("results", "inventory_out", "report"), plot=str(plot or ""))
    with further_runs(given, runs - 1) as others, tracing as trace:
        run = ShiftRun(given, say, trace)
        record = run.play()
        if as_json:
            for line in outputs.write(record, run.yard):
                click.echo(printable(line), err=True)
        else:
            _print([f"The first of {runs} runs, under {disturb}:"] if runs > 1 else [])
            _print([f"Warning: {run.rule_failure}"] if run.rule_failure else [])
            _print(outputs.conclude(record, run.yard))
        finishes = [Finishes.of(record), *others]
    if as_json:
        spread = {"runs": run_figures(given, finishes)} if runs > 1 else {}
        click.echo(json.dumps({**ShiftResult(run).summary, **spread}, indent=2))
    elif runs > 1:
        _print(["", *spread_table(script.tasks or (), finishes)])
    sys.exit(int(not all(item.succeeded for item in finishes)))


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(printable(line))
