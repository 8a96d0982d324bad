"""`crane-twin schedule`."""

from __future__ import annotations

import sys
import time
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.options import table_options
from crane_twin.cli.planned import Outputs, Work, present, print_warnings
from crane_twin.files.reading import problems_in
from crane_twin.files.tasks import save_tasks
from crane_twin.model.errors import InputError
from crane_twin.planning.scheduling.schedule import OBJECTIVES, Progress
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
@click.option(
    "--objective",
    type=click.Choice(list(OBJECTIVES), case_sensitive=False),
    default="makespan",
    show_default=True,
    help="Finish the list soonest, or serve it best: the least sum of priority x (turn time + "
    "3 x lateness).",
)
@options.start_option
@table_options
@options.inventory_options
@options.output_option("--tasks-out", ".csv", ".xlsx", help="Write the new task list.")
@options.output_options
def schedule(
    tasks_path: Path,
    site_path: Path | None,
    time_limit: float,
    seed: int,
    keep_cranes: bool,
    objective: str,
    start: str | None,
    columns: tuple[str, ...],
    date_format: str,
    inventory_path: Path | None,
    tasks_out: Path | None,
    **files: Path | None,
) -> None:
    """Choose the crane and the order of tasks that finish soonest, or serve best.

    Releases, `after` and the list order of tasks that share a stack are kept. Ctrl-C ends the
    search and writes the best result so far.
    """
    began, for_service = time.monotonic(), objective == "service"
    if not time_limit >= 0:
        raise InputError(f"--time-limit must be 0 s or more, not {time_limit:g}")
    outputs = Outputs(**files)
    outputs.check(tasks_path, site_path, inventory_path, tasks_out)
    needs = ("arrival", "due", "priority") if for_service else ()
    work = Work.read(
        options.site_from(site_path),
        tasks_path,
        inventory_path,
        start,
        needs,
        columns=columns,
        date_format=date_format,
    )
    try:
        with problems_in(tasks_path), _ProgressLine(for_service) as show:
            result = search(
                work.site,
                work.tasks,
                time_limit=max(time_limit - (time.monotonic() - began), 0.0),
                seed=seed,
                keep_cranes=keep_cranes,
                progress=show,
                objective=objective,
                inventory=work.inventory,
            )
    except ImportError as error:
        raise InputError(str(error)) from None
    if tasks_out:
        save_tasks(result.tasks, work.site, tasks_out, clock=work.clock)
    if result.interrupted:
        click.echo("Interrupted: this is the best schedule so far.", err=True)
    if tasks_out and not result.predictable:
        print_warnings([f"predict may time {tasks_out} otherwise; --out writes this exact plan"])
    present(work, result.plan, outputs, with_service=for_service)
    if for_service:
        click.echo("\nService: the sum of priority x (turn time + 3 x lateness)", nl=False)
        _print_gain(result.given_service, result.service)
    else:
        _print_gain(result.given_makespan, result.plan.makespan)
        chosen = any(stop.place for crane in result.plan.cranes for stop in crane.stops)
        click.echo(f"Lower bound: {result.lower_bound:.1f} s{' (for these moves)' * chosen}")


def _print_gain(given: float, scheduled: float) -> None:
    gain = max(given - scheduled, 0.0)
    click.echo(f"\nAs given: {given:.1f} s (with each stack used in list order)")
    click.echo(f"Scheduled: {scheduled:.1f} s")
    click.echo(f"Gain: {gain:.1f} s ({gain / given if given else 0:.1%})")


class _ProgressLine:
    """One line that rewrites itself on a terminal; in a log, a new line for each change."""

    def __init__(self, for_service: bool) -> None:
        self._for_service = for_service
        self._terminal, self._shown = sys.stderr.isatty(), ""

    def __enter__(self) -> _ProgressLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal and self._shown:
            click.echo(err=True)

    def __call__(self, progress: Progress) -> None:
        best, given = progress.makespan, progress.given_makespan
        if self._for_service:
            best, given = progress.service, progress.given_service
        state = f"best {best:.1f} s, as given {given:.1f} s"
        state += "" if progress.compiled else " (slow until the search is compiled)"
        line = f"{progress.elapsed:5.1f} s: {state}"
        if self._terminal:
            click.echo(f"\r{line}\x1b[K", nl=False, err=True)
        elif state != self._shown:
            click.echo(line, err=True)
        self._shown = state
