"""`crane-twin plc probe`: every tag's value, and the timing budget."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from crane_twin.cli.live import settings_option
from crane_twin.cli.options import site_option
from crane_twin.cli.plc.options import heading, tags_argument
from crane_twin.control.settings import Settings, parse_settings
from crane_twin.files.site import load_site
from crane_twin.model.names import printable
from crane_twin.plc.commissioning.probe import Report
from crane_twin.plc.commissioning.probe import probe as probe_crane
from crane_twin.plc.commissioning.timing import POLL_PAUSE, Budget, fitting_settings
from crane_twin.plc.readiness import command_problems
from crane_twin.plc.tag_map import load_tag_map


@click.command()
@tags_argument
@site_option
@settings_option
def probe(tags: str, site_path: Path | None, settings: str) -> None:
    """Read every tag, name the likely cause of a wrong value, and time the PLCs.

    Nothing is written. The exit status is 1 if there are problems, which go to standard error.
    """
    site, parsed, maps = load_site(site_path), parse_settings(settings), load_tag_map(tags)
    problems, warnings, reports = [], [], []
    for index, (crane, crane_map) in enumerate(zip(site.cranes, maps, strict=True)):
        report = probe_crane(crane_map, site, index, parsed)
        click.echo(heading(crane, crane_map))
        for line in _lines(report):
            click.echo(printable(f"  {line}"))
        for lack in command_problems(crane_map, site, index, parsed):
            click.echo(f"  For monitor mode only: {lack}")
        problems += [f"{crane.name}: {problem}" for problem in report.problems]
        warnings += [f"{crane.name}: {warning}" for warning in report.warnings]
        reports.append(report)
    first, second = (report.gantry for report in reports)
    if first is not None and second is not None and first >= second:
        problems.append("crane 1 must be at lower x; check their order, offset and direction")
    if budgets := [report.budget for report in reports if report.budget]:
        if fitting := fitting_settings(budgets):
            click.echo(f"Settings that fit: --settings {_timing(fitting)}")
            warnings += _too_tight(parsed, fitting, budgets)
        else:
            problems.append("the PLCs are too slow for any period and timeout")
    for line in [*(f"warning: {warning}" for warning in warnings), *problems]:
        click.echo(printable(line), err=True)
    if problems:
        sys.exit(1)
    click.echo("Every tag reads a believable value.")


def _lines(report: Report) -> Iterator[str]:
    width = max((len(finding.tag.address) for finding in report.findings), default=0)
    for finding in report.findings:
        tag, raw = finding.tag, "?" if finding.raw is None else f"{finding.raw:.10g}"
        line = f"{tag.name:17} {tag.address:{width}}  {tag.type:7} {raw:>16} {finding.value:>14}"
        yield f"{line}  {'wrong' if finding.problem else ''}".rstrip()
    if budget := report.budget:
        yield f"Answer time: {1000 * budget.answer_time:.1f} ms"
        yield f"Requests: {budget.reads} in a poll, {budget.writes} in a command"
        if budget.update_time is None:
            yield "Update rate: unknown without a heartbeat that changes"
        elif budget.update_time:
            yield f"Update rate: every {1000 * budget.update_time:.0f} ms"
        else:
            poll_time = budget.reads * budget.answer_time + POLL_PAUSE
            yield f"Update rate: every {1000 * poll_time:.0f} ms or faster"


def _timing(settings: Settings) -> str:
    return f"period={settings.period:g},timeout={settings.timeout:g}"


def _too_tight(given: Settings, fitting: Settings, budgets: Sequence[Budget]) -> Iterator[str]:
    if any(budget.oldest(given.period) > given.timeout for budget in budgets):
        yield (
            f"with {_timing(given)} the PLCs' watchdogs may run out; use {_timing(fitting)}, "
            f"and set each watchdog to {fitting.timeout:g} s"
        )
