"""`crane-twin study`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.files.tables.writer import write_csv
from crane_twin.model.errors import InputError
from crane_twin.study.estimate import SMALLEST_SAMPLE

_PROGRESS_LINES = 10


@click.command()
@click.option(
    "--out", "folder", type=options.FILE, metavar="DIR", help="Write CSV tables and charts here."
)
@click.option("--seed", default=0, show_default=True, metavar="N", help="Chooses the random lists.")
@click.option(
    "--lists",
    type=click.IntRange(SMALLEST_SAMPLE, 5000),
    default=50,
    show_default=True,
    metavar="N",
    help="Random lists for each of the six mixes of tasks, in each of the nine layouts.",
)
def study(folder: Path | None, seed: int, lists: int) -> None:
    """Repeat the three experiments of Zhao et al. (2022).

    Prints our figures beside the published ones, and what each simpler model's plan does on
    cranes with the full physics.
    """
    from crane_twin.study.experiments import run_study
    from crane_twin.study.tables import comparisons, details, findings

    if folder:
        _make_folder(folder)
    click.echo(f"Running the eight models on random lists, with seed {seed}", err=True)
    results = run_study(seed, lists, _show_progress)
    tables = comparisons(results)
    click.echo("\n\n".join([*map(str, tables), "\n".join(findings(results))]))
    if not folder:
        click.echo("Add --out DIR to write the tables and draw the charts.", err=True)
        return

    from crane_twin.study.charts import save_charts

    for table in *tables, *details(results):
        rows = (list(row.values()) for row in table.rows)
        write_csv(folder / f"{table.name}.csv", list(table.rows[0]), rows)
    save_charts(results, folder)
    click.echo(f"Wrote the tables and charts to {click.format_filename(folder)}", err=True)


def _make_folder(folder: Path) -> None:
    """Fail now, if at all, rather than after the experiments."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{folder}: cannot be used as a folder: {cause}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: cannot be used as a folder: it is read-only")


def _show_progress(done: int, total: int) -> None:
    if done * _PROGRESS_LINES % total < _PROGRESS_LINES:
        click.echo(f"{done / total:4.0%}  {done} of {total} lists", err=True)
