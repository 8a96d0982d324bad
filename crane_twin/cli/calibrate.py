"""`crane-twin calibrate`."""

from __future__ import annotations

import io
import sys
from pathlib import Path

import click

from crane_twin.cli import options
from crane_twin.cli.options import date_format_option
from crane_twin.files.atomic import write_whole
from crane_twin.files.reading import decode, read_bytes, warn
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable
from crane_twin.resources import shipped

_STEPS = 100
_READING = 0.7  # The share of the progress bar that reading takes; fitting takes the rest.


@click.command()
@click.argument("log_path", metavar="LOG", type=options.FILE)
@options.site_option
@click.option(
    "--out",
    type=options.Output(".yaml", ".yml", ".json"),
    metavar="FILE",
    required=True,
    help="Write the calibrated site.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=HEADING",
    help="The log's heading for time, CRANE_gantry, CRANE_trolley, CRANE_hoist or CRANE_loaded. "
    "With a row for each value, its tag.",
)
@click.option(
    "--unit",
    "units",
    multiple=True,
    metavar="NAME=UNIT",
    help="The unit of one of those, such as mm or ms. [default: its heading's, or m and s]",
)
@date_format_option
@click.option("--topic", metavar="NAME", help="A bag's topic of joint states, if it has several.")
@options.output_option("--plot", ".svg", ".png", help="Draw logged runs over predicted ones.")
def calibrate(
    log_path: Path,
    site_path: Path | None,
    out: Path,
    columns: tuple[str, ...],
    units: tuple[str, ...],
    date_format: str,
    topic: str | None,
    plot: Path | None,
) -> None:
    """Fit a site's speeds and stop times to a crane's log.

    LOG is a trace, a historian's table, or a ROS 2 bag of joint states. The new site is the old
    file with only those figures changed that the log supports.
    """
    from crane_twin.calibration import fit
    from crane_twin.calibration.bag_log import is_bag, read_bag_log
    from crane_twin.calibration.report import not_estimated, report
    from crane_twin.calibration.site_text import edited_site
    from crane_twin.calibration.sources import Sources
    from crane_twin.calibration.table_log import read_table_log

    site_path = site_path or shipped("config") / "study_site.yaml"
    options.check_outputs([log_path, site_path], [out, plot])
    if _is_json(out) != _is_json(site_path):
        kind = "JSON" if _is_json(site_path) else "YAML"
        raise InputError(f"{out}: the new site is a copy of {site_path}, so name it as {kind}")
    site = options.site_from(site_path)
    sources = Sources.of(site, columns, units, date_format)
    screen = sys.stderr if sys.stderr.isatty() else io.StringIO()
    with click.progressbar(length=_STEPS, label="Calibrating", file=screen) as bar:

        def advance(share: float) -> None:
            bar.update(round(share * _STEPS) - bar.pos)

        if is_bag(log_path):
            log = read_bag_log(log_path, sources, lambda done: advance(_READING * done), topic)
        else:
            log = read_table_log(log_path, sources, lambda done: advance(_READING * done))
        result = fit.calibrate(site, log, lambda done: advance(_READING + (1 - _READING) * done))
    for remark in (*log.remarks, *result.warnings):
        warn(log_path, remark)
    if not any(finding.estimate for finding in result.findings):
        raise InputError(
            f"{log_path}: has nothing to calibrate from, so {out} was not written",
            *(f"{log_path}: {line}" for line in not_estimated(result)),
        )
    click.echo("\n".join(map(printable, report(result))))
    text, _ = decode(site_path, read_bytes(site_path))
    write_whole(out, edited_site(site_path, text, result.findings))
    changed = sum(finding.changed for finding in result.findings)
    click.echo("\n" + printable(f"Wrote {out}; figures changed: {changed}"))
    if plot:
        from crane_twin.calibration.plot import save_plot

        save_plot(site, result, plot)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"
