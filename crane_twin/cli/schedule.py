"""`crane-twin schedule`."""

from __future__ import annotations

import gc
import sys
import time
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.summary import print_summary, print_warnings
from crane_twin.files.reading import problems_in
from crane_twin.files.tasks import load_tasks, save_tasks
from crane_twin.model.errors import InputError
from crane_twin.planning.scheduling.schedule import Progress, ScheduleResult
from crane_twin.planning.scheduling.schedule import schedule as search


@click.command()
@options.tasks_argument
@options.site_option
@click.option(
    "--time-limit",
    default=10.0,
    show_default=True,
    metavar="SECONDS",
    help="How long to search.",
)
@click.option("--seed", default=0, show_default=True, metavar="N", help="Vary the search.")
@click.option("--keep-cranes", is_flag=True, help="Keep each task on the crane that it names.")
@options.output_option("--tasks-out", ".csv", help="Write the new task list.")
@options.output_options
def schedule(
    tasks_path: Path,
    site_path: Path | None,
    time_limit: float,
    seed: int,
    keep_cranes: bool,
    tasks_out: Path | None,
    out: Path | None,
    plot: Path | None,
    report: Path | None,
) -> None:
    """Choose the crane and the order of tasks that finish soonest.

    Releases, `after` and the list order of tasks that share a slot are kept. Ctrl-C ends the
    search and writes the best result so far.
    """
    began = time.monotonic()
    if not time_limit >= 0:
        raise InputError(f"--time-limit must be 0 s or more, not {time_limit:g}")
    options.check_outputs([tasks_path, site_path], [tasks_out, out, plot, report])
    site = options.site_from(site_path)
    tasks = load_tasks(tasks_path, site)
    left = max(time_limit - (time.monotonic() - began), 0.0)
    try:
        with problems_in(tasks_path), _ProgressLine() as show:
            result = search(
                site, tasks, time_limit=left, seed=seed, keep_cranes=keep_cranes, progress=show
            )
    except ImportError as error:
        raise InputError(str(error)) from None
    if tasks_out:
        save_tasks(result.tasks, site, tasks_out)
    options.write_outputs(site, result.tasks, result.plan, out, plot, report)
    if result.interrupted:
        click.echo("Interrupted: this is the best schedule so far.", err=True)
    if tasks_out and not result.predictable:
        print_warnings([f"predict may time {tasks_out} otherwise; --out writes this exact plan"])
    print_summary(site, result.tasks, result.plan)
    _print_gain(result)
    gc.freeze()  # Or Python spends a noticeable time on Numba's objects as it exits.


def _print_gain(result: ScheduleResult) -> None:
    given, makespan = result.given_makespan, result.plan.makespan
    gain = max(given - makespan, 0.0)
    click.echo(f"\nAs given: {given:.1f} s (with each slot used in list order)")
    click.echo(f"Scheduled: {makespan:.1f} s")
    click.echo(f"Gain: {gain:.1f} s ({gain / given if given else 0:.1%})")
    click.echo(f"Lower bound: {result.lower_bound:.1f} s")


class _ProgressLine:
    """One line that rewrites itself on a terminal; in a log, a new line for each change."""

    def __init__(self) -> None:
        self._terminal, self._shown = sys.stderr.isatty(), ""

    def __enter__(self) -> _ProgressLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal and self._shown:
            click.echo(err=True)

    def __call__(self, progress: Progress) -> None:
        state = f"best {progress.makespan:.1f} s, as given {progress.given_makespan:.1f} s"
        state += "" if progress.compiled else " (slow until the search is compiled)"
        line = f"{progress.elapsed:5.1f} s: {state}"
        if self._terminal:
            click.echo(f"\r{line}\x1b[K", nl=False, err=True)
        elif state != self._shown:
            click.echo(line, err=True)
        self._shown = state
